"""How many amperes, held constant, for how long."""

from collections.abc import Iterable, Sequence
from functools import partial
from math import inf
from typing import Any

from fem.errors import InputError
from fem.io.documents import key_parts
from fem.standstill.answers.margins import first_limit, largest_scale
from fem.standstill.answers.members import Inputs, Member, Members, SolveVariant
from fem.standstill.answers.scope import Scope, safety
from fem.standstill.answers.variants import Variant, VariantsOf, cool_variants
from fem.standstill.case.case import Case, restated
from fem.standstill.case.force import EACH
from fem.standstill.case.time_tables import LONGEST_RUN_S, SHORTEST_RUN_S
from fem.standstill.frozen import extremes
from fem.standstill.result import Result

TSI_CURRENTS_A = {"1.5 kV": 300.0, "3 kV": 200.0}
"""At standstill, for each pantograph (Regulation 1301/2014, 4.2.5, as first published)."""

ROUND_DURATIONS_S = (60.0, 300.0, 600.0, 1800.0, 3600.0)

Curve = list[tuple[float, float]]
"""Durations in s, each with a current in A."""

_MOST_DURATIONS = 20


def checked_durations(durations_s: Sequence[float] | None) -> list[float]:
    durations = sorted(set(map(float, durations_s or ROUND_DURATIONS_S)))
    for duration in durations:
        if not SHORTEST_RUN_S <= duration <= LONGEST_RUN_S:
            raise InputError(f"duration: is {duration:g} s. Give seconds, from 1 ms to 31 days.")
    if len(durations) > _MOST_DURATIONS:
        raise InputError(f"duration: the limit is {_MOST_DURATIONS} of them.")
    return durations


class ConstantCurrents:
    """Some variants of a case under a constant current, with all else held at its hottest."""

    def __init__(
        self, case: Case, solve: SolveVariant, variants: VariantsOf, likely: Sequence[Member]
    ) -> None:
        self._case = case
        self._solve_one, self._variants, self._likely = solve, variants, list(likely)
        # A drop that is given with no current belongs to the profile's peak, so that is scaled.
        self._amperes = case.current.unscaled_peak
        self._scales: dict[float, float] = {}

    def current_A(self, duration_s: float) -> float:
        """Durations are best asked for in rising order, as each bounds the next from above."""
        if duration_s not in self._scales:
            shorter = [scale for each, scale in self._scales.items() if each < duration_s]
            scope = self._scope(duration_s)
            self._scales[duration_s], member = scope.largest_scale(min(shorter, default=None))
            self._likely = [member, *self._likely[1:]]
        return self._scales[duration_s] * self._amperes

    def continuous_A(self) -> float:
        """A month is steady, unless nothing cools the wire: then any heat is too much."""
        ambient = self._case.ambient
        return 0.0 if ambient.h == 0 and not ambient.radiation else self.current_A(LONGEST_RUN_S)

    def time_s(self, amperes: float, horizon_s: float) -> float | None:
        """How soon a current brings any member to a limit. None if not within the horizon."""
        return self._scope(horizon_s).first_limit(self._until_a_limit(amperes))

    def critical(self, multiples: Iterable[float], horizon_s: float, coolest: Inputs) -> Curve:
        """Where every cool member has reached a limit: at multiples of the current that lasts.

        `coolest` are the envelope's values at its cool end.
        """
        if not self.current_A(horizon_s):
            return []
        case = self._held(horizon_s).with_values({"envelope": None})
        inputs = {key: value for key, value in coolest.items() if not _shapes_the_profile(key)}

        def tried(values: dict[str, Any]) -> Members:
            members = Members(case.with_values(values), {}, self._solve)
            for place in ({}, inputs):
                members.at(place, cool_variants)
            return members

        # Which member is the coolest changes with the current, so it is chosen twice.
        lasting = self.current_A(horizon_s)
        for _ in range(2):
            near = tried({"current.scale": lasting / self._amperes})
            member, _ = max(near.tried.items(), key=lambda each: safety(each[1]))
            solve = partial(self._solve, variant=member.variant)
            lasting = self._amperes * largest_scale(near.case_at(member.inputs), solve)
        curve = []
        for amperes in (lasting * each for each in multiples):
            times = [first_limit(run) for run in tried(self._until_a_limit(amperes)).tried.values()]
            if None not in times and (last_s := max(time or 0.0 for time in times)):
                curve.append((last_s, amperes))
        return sorted(curve)

    def _scope(self, duration_s: float) -> Scope:
        case = self._held(duration_s)
        return Scope(case, self._solve, self._variants, _shapes_the_profile, self._likely)

    def _held(self, duration_s: float) -> Case:
        """The case under a constant current. A longer duration looks further into its tables."""
        profile = {
            "current.amperes": self._amperes,
            "current.duration_s": duration_s,
            "current.scale": 1.0,
            "current.repeat": None,
            "current.rest_s": None,
            "output": {"interval_s": max(duration_s / 100, 1e-6)},
        }
        window_s = max(duration_s, self._case.current.duration)
        return _held_at_its_hottest(self._case, window_s).with_values(profile)

    def _until_a_limit(self, amperes: float) -> dict[str, Any]:
        stop_C = self._case.limits.wire_C + 1
        return {"current.scale": amperes / self._amperes, "limits.stop_C": stop_C}

    def _solve(self, case: Case, variant: Variant) -> Result:
        """Which end of a varying thermal resistance is the hot one depends on the sharing."""
        if case.contact.thermal_resistance.constant:
            return self._solve_one(case, variant)
        window_s = max(case.current.duration, self._case.current.duration)
        ends = extremes(case.contact.thermal_resistance, window_s)
        cases = (restated(case, {"contact.thermal_resistance_K_per_W": end}) for end in ends)
        return min((self._solve_one(each, variant) for each in cases), key=safety)


def _shapes_the_profile(key: str) -> bool:
    section, *rest = key_parts(key)
    return section == "current" and rest != ["left_fraction"]


def _held_at_its_hottest(case: Case, window_s: float) -> Case:
    """A stop may fall in the calmest hour of the run."""
    ambient, contact = case.ambient, case.contact

    def held(hottest: dict[str, Any]) -> dict[str, float]:
        return {
            key: worst(extremes(series, window_s))
            for key, (series, worst) in hottest.items()
            if series and not series.constant
        }

    heat: dict[str, Any] = {"contact.voltage_drop_V": (contact.voltage_drop, max)}
    if not case.force_sets_the_heat and case.knowledge.given in ("resistance", "library"):
        given = contact.nominal_resistance.scaled(1 / (case.knowledge.factor or inf))
        heat = {"contact.electrical_resistance_ohm": (given, max)}
    around = {
        "ambient.temperature_C": (ambient.temperature_C, max),
        "ambient.wind_m_per_s": (ambient.wind, min),
        "ambient.sun_W_per_m2": (ambient.clear_sun, max),
        EACH: (contact.force, min),
    }
    heat["wire.tension_kN"] = case.wire.tension_kN, max
    return restated(case, held(heat)).with_values(held(around))
