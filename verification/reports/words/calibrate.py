"""A calibration in words, for the terminal and the report alike."""

from itertools import combinations
from math import floor, log10

from fem.decisions.calibration.findings import Calibration, Fitted
from verification.reports.words.run import force_sentences

_STATUS = {
    "determined": "determined",
    "weak": "barely determined",
    "at-bound": "on a bound",
    "confounded": "cannot be told from",
    "no-effect": "has no effect",
}


def finding(each: Fitted) -> str:
    return f"{_STATUS[each.status]} {', '.join(each.confounded_with)}".strip()


def written(each: Fitted) -> tuple[str, str]:
    """The uncertainty to two digits, and the value to the same place."""
    spread = each.standard_uncertainty
    if not spread:
        return f"{each.value:.4g}", "unknown"
    places = 1 - floor(log10(spread))
    if not -3 <= places <= 7:
        digits = max(places + floor(log10(abs(each.value) or spread)), 0)
        return f"{each.value:.{digits}e}", f"{spread:.1e}"
    value, uncertainty = (f"{round(x, places):.{max(places, 0)}f}" for x in (each.value, spread))
    return value, uncertainty


def coefficient(value: float | None) -> str:
    return "unknown" if value is None else f"{value:.3f}"


def closeness(study: Calibration) -> str:
    rms = f"{study.rms_K:.3g} K"
    return f"Reading − model has a root mean square of {rms}, over {study.readings} readings."


def summary(study: Calibration) -> list[str]:
    lines = [
        "{} = {}, standard uncertainty {}: {}".format(key, *written(each), finding(each))
        for key, each in study.fitted.items()
    ]
    lines += [
        f"Correlation of {a} and {b}: {coefficient(study.correlation[a][b])}"
        for a, b in combinations(study.fitted, 2)
    ]
    lines += force_sentences(study.case.force)
    return [*lines, closeness(study), "The uncertainties cover the readings' scatter only."]
