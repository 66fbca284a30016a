"""An ATP assessment in words, for the terminal and the report."""

import math

from fem.analytical.atp.coefficient import CLASS_LIMITS
from fem.atp import Assessment
from fem.atp.uncertainty import Uncertainty


def result_sentence(result: Assessment) -> str:
    K, found = result.K_W_per_m2K, result.uncertainty
    if found is None:
        return f"K = {K:.4f} W/m²K. Its uncertainty is unknown, since no instruments are given."
    places = min(max(1 - math.floor(math.log10(found.expanded or 1e-3)), 2), 6)  # two digits of U
    return (
        f"K = {K:.{places}f} ± {found.expanded:.{places}f} W/m²K. The expanded uncertainty U is "
        f"{found.percent:.2f} % of K, with a coverage factor k = {found.coverage_factor:g} for a "
        f"level of confidence of about {found.confidence_percent} %."
    )


def class_word(result: Assessment) -> str:
    return f"Class {result.insulation_class}" if result.insulation_class else "No class"


def class_sentence(result: Assessment) -> str:
    name, found = result.insulation_class, result.uncertainty
    place = f"at most {CLASS_LIMITS[name]:.2f}" if name else f"above {CLASS_LIMITS['IN']:.2f}"
    sentence = f"{class_word(result)}: K is {place} W/m²K"
    if found and found.straddles:
        limits = " and ".join(found.straddles)
        return f"{sentence}, but K ± U straddles the limit of {limits}, so the class is in doubt."
    return f"{sentence}."


def precision_sentence(found: Uncertainty, method: str) -> str:
    place = "within" if found.within_limit else "past"
    return (
        f"U at 95 % or more is {place} the {found.limit_percent:g} % allowed for inside {method}."
    )


def failed_conditions(result: Assessment) -> list[str]:
    return [c.name for c in result.steady.conditions if not c.passed] if result.steady else []


def steady_sentence(result: Assessment) -> str:
    part = result.steady
    if part is None:
        return "Steadiness was not checked: the file gives means, and no log."
    if part.window_s is None:
        return f"Steadiness was not checked: the log has no times. K uses all {len(part.log)} rows."
    start, end = (seconds / 3600 for seconds in part.window_s)
    failed, count = len(failed_conditions(result)), len(part.conditions)
    finding = f"The test fails {failed} of" if failed else "The test meets all"
    used = f"K uses {len(part.log)} rows, from {start:.2f} to {end:.2f} h."
    return f"{finding} {count} conditions. {used}"


def summary(result: Assessment) -> list[str]:
    thickness = "" if result.thickness_m is None else f", with d = {result.thickness_m:.4f} m"
    lines = [
        result_sentence(result),
        class_sentence(result),
        f"W = {result.power_W:.1f} W, ΔT = {result.temperature_difference_K:.2f} K, "
        f"S = {result.surface_m2:.3f} m² by method {result.geometry.method}{thickness}.",
        steady_sentence(result),
    ]
    if found := result.uncertainty:
        lines += [
            precision_sentence(found, result.test.file.method),
            f"Beside the 2017 procedure: signed GUM {found.signed_percent:.2f} %, Monte Carlo "
            f"{found.simulated_percent:.2f} %, older maximum error "
            f"{found.maximum_error_percent:.2f} %.",
        ]
    return lines
