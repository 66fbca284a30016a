"""The range, the ceiling, the ratings and a user's test, against the exact wire."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from math import sqrt
from typing import Any

from fem import Case, Range, Rating, load_case, rate, simulate, with_range
from fem.errors import silenced
from verification.checks import laplace
from verification.checks.study import Family, Study
from verification.checks.verdicts import number_study
from verification.examples import REFERENCE

_H, _AIR_C, _ALLOWED_K = 10.0, 20.0, 70.0
_AMPERES, _DURATION_S, _OHMS = 60.0, 600.0, 0.008
_FILM = 390 / (390 + 10)
_STRIP_OHM = 0.47399e-3
"""The reference strip's own, on which scikit-fem and NGSolve agree."""
_MARGIN_K = 0.2
_LAPLACE = "The fin's Laplace transform, inverted"
_WIRE = {
    "solver.model": "1d",
    "current": {"amperes": _AMPERES, "duration_s": _DURATION_S},
    "contact.thermal_resistance_K_per_W": 1e12,
    "output.interval_s": 60,
}


def _case(values: Mapping[str, Any]) -> Case:
    return load_case(REFERENCE, _WIRE).with_values(values)


def _range(values: Mapping[str, Any]) -> Range:
    with silenced():
        found = with_range(simulate(_case(values), fields=False)).range
    assert found is not None
    return found


def _exact_rise(
    ohms: float = _OHMS,
    amperes: float = _AMPERES,
    duration_s: float = _DURATION_S,
    fraction: float = _FILM,
) -> float:
    """By default with a film's fraction, which is the hottest sharing for a known resistance."""
    values = {
        "contact.electrical_resistance_ohm": ohms,
        "contact.wire_fraction": fraction,
        "current.amperes": amperes,
    }
    return laplace.zone_rise(_case(values), _H, duration_s)


def _ohms_for(rise: float, exact_rise: Callable[[float], float]) -> float:
    """The exact wire's rise is a straight line in the resistance."""
    bare = exact_rise(0.0)
    return _OHMS * (rise - bare) / (exact_rise(_OHMS) - bare)


def _study(
    name: str, found: Callable[[], float | None], exact: Callable[[], float], unit: str
) -> Study:
    return number_study(name, found, exact, unit, _LAPLACE)


def _top(name: str, values: Mapping[str, Any], exact: Callable[[], float]) -> Study:
    return _study(
        f"Top of the range, {name}", lambda: _rise(_range(values).high_peak_C), exact, "K"
    )


def _rise(peak_C: float | None) -> float | None:
    return None if peak_C is None else peak_C - _AIR_C


def _ranges() -> Iterator[Study]:
    yield _top("a known resistance", {}, _exact_rise)
    yield _top(
        "a resistance factor", {"contact.resistance_factor": 1.5}, partial(_exact_rise, 0.012)
    )
    yield _top(
        "a drop with no current",
        {"contact.voltage_drop_V": 0.3},
        partial(_exact_rise, 0.3 / _AMPERES),
    )
    # Above the measured current the resistance is kept, and below it the drop.
    for at_A, ohms in ((40, 0.3 / 40), (90, 0.3 / _AMPERES)):
        measured = {"contact.voltage_drop_V": 0.3, "contact.voltage_drop_at_A": at_A}
        yield _top(f"a drop measured at {at_A} A", measured, partial(_exact_rise, ohms))
    scatter = {
        "low": 0.6,
        "high": 1.4,
        "geometric_deviation": 1.2,
        "tests": 4,
        "source": "Synthetic",
    }
    yield _top("a bench's scatter", {"contact.scatter": scatter}, partial(_exact_rise, 1.4 * _OHMS))
    yield _study(
        "Ceiling of the range",
        lambda: _rise(_range({}).ceiling_peak_C),
        partial(_exact_rise, _OHMS + _STRIP_OHM, fraction=1.0),
        "K",
    )


def _verdicts() -> Iterator[Study]:
    def is_right(limit_C: Callable[[], float], right: str) -> float:
        return float(_range({"limits.wire_C": limit_C()}).verdict == right)

    for where, limit_C, right in (
        ("just over its top", lambda: _AIR_C + _exact_rise() + _MARGIN_K, "safe"),
        ("just under its top", lambda: _AIR_C + _exact_rise() - _MARGIN_K, "study"),
        ("at the rise with no contact heat", lambda: _AIR_C + _exact_rise(0.0), "critical"),
    ):
        name = f"Range with a limit {where}, is {right}"
        compute = partial(is_right, limit_C, right)
        yield Study(name, compute, expected=1, tolerance=0, source=_LAPLACE)


def _ratings() -> Iterator[Study]:
    @cache
    def rating() -> Rating:
        with silenced():
            return rate(_case({}), durations_s=[60])

    def amperes(duration_s: float, fraction: float = _FILM) -> float:
        """The rise goes as the current's square."""
        return _AMPERES * sqrt(_ALLOWED_K / _exact_rise(duration_s=duration_s, fraction=fraction))

    def ohms() -> float:
        return _ohms_for(_ALLOWED_K, partial(_exact_rise, fraction=1.0))

    for name, found, exact, unit in (
        ("Cleared current", lambda: rating().cleared_peak_current_A, lambda: amperes(600), "A"),
        (
            "Cleared current for a minute",
            lambda: rating().ratings[0].cleared_current_A,
            lambda: amperes(60),
            "A",
        ),
        (
            "Cleared current for ever",
            lambda: rating().cleared_continuous_current_A,
            lambda: amperes(31 * 86_400),
            "A",
        ),
        ("Rating as given", lambda: rating().peak_current_A, lambda: amperes(600, 0.5), "A"),
        (
            "Rating as given, for a minute",
            lambda: rating().ratings[0].current_A,
            lambda: amperes(60, 0.5),
            "A",
        ),
        ("Largest resistance", lambda: rating().largest_resistance_ohm, ohms, "Ω"),
        ("Largest drop", lambda: rating().largest_voltage_drop_V, lambda: _AMPERES * ohms(), "V"),
    ):
        yield _study(name, found, exact, unit)


def _tests() -> Iterator[Study]:
    """The test is the exact wire's own rise. Nothing radiates, and the sharing is the case's."""

    def found(amperes: float, duration_s: float, end: str) -> float | None:
        reading_C = _AIR_C + _exact_rise(fraction=0.5)
        test = {
            "amperes": _AMPERES,
            "duration_s": _DURATION_S,
            "air_C": _AIR_C,
            "wire_C": reading_C,
        }
        values = {
            "contact.tests": [{**test, "set": {"ambient.h_W_per_m2K": _H}}],
            "contact.sharing": "calibrated",
            "current": {"amperes": amperes, "duration_s": duration_s},
        }
        dull = _case({"wire.emissivity": 0, "strip.emissivity": 0}).with_values(values)
        with silenced():
            spread = with_range(simulate(dull, fields=False)).range
        return _rise(getattr(spread, f"{end}_peak_C"))

    def exact(amperes: float, duration_s: float, of_the_rise: float, keeps_drop: bool) -> float:
        as_tested = partial(_exact_rise, fraction=0.5)
        ohms = _ohms_for(of_the_rise * as_tested(), as_tested)
        return as_tested(ohms * _AMPERES / amperes if keeps_drop else ohms, amperes, duration_s)

    for job, end, of_the_rise, keeps_drop in (
        ((120.0, 60.0), "high", 1.12, False),
        ((120.0, 60.0), "low", 0.88, True),
        ((30.0, 3600.0), "high", 1.12, True),
    ):
        name = f"From a test at {_AMPERES:g} A, the {end} end at {job[0]:g} A for {job[1]:g} s"
        yield _study(
            name, partial(found, *job, end), partial(exact, *job, of_the_rise, keeps_drop), "K"
        )


def _studies() -> Iterator[Study]:
    for group in (_ranges, _verdicts, _ratings, _tests):
        yield from group()


FAMILY = Family(
    "answers",
    "The range, the ceiling and the ratings",
    "The reference case's 1d wire carries a constant current, and no heat crosses its contact. So "
    "under either coupling it keeps its own fraction of the heat, and its rise is known exactly. "
    "The hottest variant has a film's fraction, and the ceiling has all the heat. The ratings "
    "follow, as the rise goes as the current's square. A study of a verdict has the value 1 if the "
    "range gives the verdict in its name.",
    _studies,
)
