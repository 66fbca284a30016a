"""How many amperes, held from a cold start, for how long."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

from fem.decisions.margins import Solve, first_limit, margin
from fem.decisions.ranges import resistance_factor
from fem.decisions.scope import Inputs, Scope
from fem.errors import InputError
from fem.standstill.case.case import Case
from fem.standstill.case.force import EACH, key_parts
from fem.standstill.case.time_tables import LONGEST_RUN_S, SHORTEST_RUN_S
from fem.standstill.frozen import extremes
from fem.standstill.result import Result

TSI_CURRENTS_A = {"1.5 kV": 300.0, "3 kV": 200.0}
"""At standstill, for each pantograph (Regulation 1301/2014, 4.2.5, as first published)."""

ROUND_DURATIONS_S = (60.0, 300.0, 600.0, 1800.0, 3600.0)

_MOST_DURATIONS = 20
_LEAST_HORIZON_S = 3600.0
_CHART_MULTIPLES = (1.04, 1.25, 2.0, 4.5)
_TRIAL_A = 100.0


@dataclass(frozen=True)
class DurationRating:
    """The largest constant current from a cold start, in the case's worst weather.

    Attributes:
        duration_s: How long it flows.
        current_A: For the case's contact, over its whole envelope.
        hot_contact_current_A: For a contact at the hot end of the bench's scatter, if it has one.
    """

    duration_s: float
    current_A: float
    hot_contact_current_A: float | None


def checked_durations(durations_s: Sequence[float] | None) -> list[float]:
    durations = sorted(set(map(float, durations_s or ROUND_DURATIONS_S)))
    for duration in durations:
        if not SHORTEST_RUN_S <= duration <= LONGEST_RUN_S:
            raise InputError(f"duration: is {duration:g} s. Give seconds, from 1 ms to 31 days.")
    if len(durations) > _MOST_DURATIONS:
        raise InputError(f"duration: the limit is {_MOST_DURATIONS} of them.")
    return durations


class ConstantCurrents:
    """The case under a constant current. Whatever else varies in it is held at its hottest."""

    def __init__(self, case: Case, solve: Solve, likely: Sequence[Inputs]) -> None:
        self._case, self._solve, self._likely = case, solve, likely
        self._amperes, self._held = _held_at_its_hottest(case)
        self._last_scale: float | None = None

    def rating(self, duration_s: float) -> DurationRating:
        """Durations are best asked for in rising order, as each bounds the next from above."""
        scale = self._last_scale = self._scope(duration_s).largest_scale(under=self._last_scale)[0]
        hot = None
        if scatter := self._case.contact_scatter:
            factor = max(scatter.high, 1.0)
            hot = self._scope(duration_s, factor).largest_scale(under=scale or None)[0]
        return DurationRating(duration_s, scale * self._amperes, hot and hot * self._amperes)

    def for_ever(self) -> DurationRating:
        """A month is steady, unless nothing cools the wire: then any heat is too much."""
        if self._case.ambient.h == 0 and not self._case.ambient.radiation:
            return DurationRating(inf, 0.0, 0.0 if self._case.contact_scatter else None)
        month = self.rating(LONGEST_RUN_S)
        return DurationRating(inf, month.current_A, month.hot_contact_current_A)

    def chart(self) -> tuple[list[tuple[float, float]], dict[str, float | None]]:
        """Durations with their currents, and the duration of each of the TSI's currents.

        Each current is run until its limit, so a point needs no search over the current.
        """
        horizon = max(_LEAST_HORIZON_S, self._case.current.duration)
        scope = self._scope(horizon)
        if not (lasting := self._amperes * scope.largest_scale()[0]):
            return [], {}
        stop = {"limits.stop_C": self._case.limits.wire_C + 1}
        currents = [*TSI_CURRENTS_A.values(), *(lasting * each for each in _CHART_MULTIPLES)]
        times = {
            A: scope.first_limit({"current.scale": A / self._amperes, **stop}) for A in currents
        }
        points = [(time, amperes) for amperes, time in times.items() if time]
        tsi = {supply: times[amperes] for supply, amperes in TSI_CURRENTS_A.items()}
        return [*points, (horizon, lasting)], tsi

    def _scope(self, duration_s: float, factor: float = 1.0) -> Scope:
        values = {
            **self._held,
            "current.amperes": self._amperes,
            "current.duration_s": duration_s,
            "current.scale": 1.0,
            "output.interval_s": max(duration_s / 100, 1e-6),
        }

        def solve(variant: Case) -> Result:
            hotter = {"contact.resistance_factor": factor * resistance_factor(variant)}
            variant = variant.with_values(hotter) if factor != 1 else variant
            return min(map(self._solve, self._at_each_thermal_end(variant)), key=_safety)

        return Scope(self._case.with_values(values), solve, _shapes_the_profile, self._likely)

    def _at_each_thermal_end(self, variant: Case) -> list[Case]:
        """Which end of a varying thermal resistance is the hot one depends on the sharing."""
        if variant.contact.thermal_resistance.constant:
            return [variant]
        ends = extremes(self._case.contact.thermal_resistance, self._case.current.duration)
        return [variant.with_values({"contact.thermal_resistance_K_per_W": end}) for end in ends]


def _safety(result: Result) -> tuple[float, float]:
    time = first_limit(result)
    return inf if time is None else time, margin(result)


def _shapes_the_profile(key: str) -> bool:
    section, *rest = key_parts(key)
    return section == "current" and rest != ["left_fraction"]


def _held_at_its_hottest(case: Case) -> tuple[float, dict[str, Any]]:
    """A current to scale, and the constants. A stop may fall in the calmest hour of the run."""
    ambient, contact, duration = case.ambient, case.contact, case.current.duration
    hottest = {
        "ambient.temperature_C": (ambient.temperature_C, max),
        "ambient.wind_m_per_s": (ambient.wind, min),
        "ambient.sun_W_per_m2": (ambient.clear_sun, max),
        EACH: (contact.force, min),
        "contact.voltage_drop_V": (contact.voltage_drop, max),
    }
    held = {
        key: worst(extremes(series, duration))
        for key, (series, worst) in hottest.items()
        if series and not series.constant
    }
    resistance = extremes(contact.electrical_resistance, duration)[1] / (
        resistance_factor(case) or 1
    )
    if contact.voltage_drop and resistance:
        # At this current the greatest drop and the greatest resistance agree, so both bound it.
        share = max(abs(touch.share) for touch in case.layout.touches if touch.wire == 0)
        return extremes(contact.voltage_drop, duration)[1] / (share * resistance), held
    if (
        not contact.electrical_resistance.constant
        and "contact.electrical_resistance_ohm" not in case.sources
    ):
        held["contact.electrical_resistance_ohm"] = resistance
    return _TRIAL_A, held
