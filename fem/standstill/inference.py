"""The contact resistance that repeats each of a user's tests, under one sharing of the heat."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf
from typing import Any, Literal, get_args

import numpy as np

from fem.errors import InputError, SolveError, silenced
from fem.io.documents import key_parts
from fem.io.series import Series
from fem.memo import Memo
from fem.standstill.carrying import widening
from fem.standstill.case.case import Case, restated
from fem.standstill.case.force import force_key
from fem.standstill.case.heat import AgainstCurrent, with_law
from fem.standstill.case.keys import StandstillTest
from fem.standstill.case.parts import PERFECT_CLAMP
from fem.standstill.case.tested import CLAMP, tested_force
from fem.standstill.evidence import Evidence, Reading
from fem.standstill.result import Result

Surface = Literal["given", "oxidised", "bright"]

_LEAST_ARM_M, _LEAST_ARM_OF_A_BAR_M = 1.0, 3.0
"""A shorter arm would keep in heat that the tested wire lost, and so flatter the contact."""
_USUAL_W_PER_K = 0.4
"""About what a contact wire takes for each kelvin of rise. It only starts the search."""
_NEAR, _VERY_NEAR = 1e-2, 2e-4
"""As shares of the rise: how near a solve must be for a parabola, or a line, to give the rest."""
_MOST_SOLVES = 40
_AIR_LAWS = ("radiation", "wind_law", "forced_correlation", "natural_correlation")


class UnrepeatableError(SolveError):
    """A body would give way before the wire reached a test's reading."""


class Inference:
    """Repeats tests with the model, and remembers what it found."""

    def __init__(self, solve: Callable[[Case], Result]) -> None:
        self._solve = solve
        self._found: Memo[tuple[float, float, float] | None] = Memo(256)

    def as_given(self, case: Case) -> Case:
        """The case, with the resistance that repeats its tests if nothing else gives it one."""
        if not case.awaits_its_tests:
            return case
        self._refuse_impossible_tests(case)
        return with_inferred(case, self.evidence(case).as_read)

    def evidence(
        self, case: Case, surface: Surface = "given", clamp: float | None = None
    ) -> Evidence:
        """Under the case's own sharing, if the tests had this surface and this clamp."""
        numbers = range(len(case.knowledge.tests))
        readings = (self._reading(case, number, surface, clamp) for number in numbers)
        return Evidence(tuple(readings), case.knowledge.exponents)

    def _refuse_impossible_tests(self, case: Case) -> None:
        for number, test in enumerate(case.knowledge.tests):
            if not any(self._reading(case, number, each).most for each in get_args(Surface)):
                raise InputError(
                    f"{case.origin}: contact.tests.{number}: the wire would pass "
                    f"{test.reading_C:g} °C with no heat from the contact. Check the test's "
                    'figures. If its air moved, say so: set = { "ambient.wind_m_per_s" = 0.5 }.'
                )

    def _reading(
        self, case: Case, number: int, surface: Surface, clamp: float | None = None
    ) -> Reading:
        test, tested = case.knowledge.tests[number], tested_case(case, number)
        # As given, a test's own unknown clamp is the one that makes the contact worst.
        tested = with_clamp(
            tested, clamp or (None if has_an_unknown_clamp(case) else PERFECT_CLAMP)
        )
        cooler, hotter, _ = widening(tested, case, number)
        low, read, high = self._resistances(with_surface(tested, surface), test)
        passed = test.wire_C is None
        return Reading(
            amperes=test.amperes * abs(tested.leading_touch.share),
            least=0.0 if passed else cooler * low,
            seen=(0.0 if passed else cooler * read, hotter * read),
            most=hotter * high,
        )

    def _resistances(self, tested: Case, test: StandstillTest) -> tuple[float, float, float]:
        """Those that give the reading less its scatter, the reading, and the reading plus it."""

        def search() -> tuple[float, float, float] | None:
            rise = test.reading_C - test.air_C
            through_A = test.amperes * tested.leading_touch.share
            curve = _RiseCurve(partial(self._rise, tested), _USUAL_W_PER_K * rise / through_A**2)
            found = []
            for side in (0, 1, -1):
                if (ohms := curve.resistance_for(rise * (1 + side * test.scatter))) is None:
                    return None
                found.append(ohms)
            return min(found), found[0], max(found)

        # The document holds the test itself, and so its reading.
        if found := self._found.get(json.dumps(tested.to_document(), default=repr), search):
            return found
        raise UnrepeatableError(
            "contact.tests: no resistance repeats a test before the wire or the strip gives way. "
            "Check the test's figures, and the contact's area."
        )

    def _rise(self, tested: Case, ohms: float) -> float:
        """The highest at the wire's top. It is infinite if a body gives way."""
        with silenced():
            result = self._solve(with_inferred(tested, partial(np.full_like, fill_value=ohms)))
        return inf if result.failure else float(result.history["wire_top_C"].max()) - tested.start_C


def with_inferred(case: Case, ohms_at: AgainstCurrent) -> Case:
    """With a resistance in Ω against the current, in place of any that the case gives."""
    unit = Series.of(case.knowledge.factor)
    contacts = (
        replace(
            each, nominal_resistance=unit, voltage_drop=None, subtract_bodies=False, guessed=True
        )
        for each in case.contacts
    )
    followed = (with_law(c, ohms_at, n, case.layout, case.current) for n, c in enumerate(contacts))
    return replace(case, contacts=tuple(followed))


def with_surface(case: Case, surface: Surface) -> Case:
    """Unless it is `given`, the bodies radiate, and a wire of unknown surface has this one."""
    if surface == "given":
        return case
    finish = {"wire.surface": surface} if case.wire.surface == "unknown" else {}
    finish |= {"bar.surface": surface} if case.bar and case.bar.surface == "unknown" else {}
    return case.with_values({"ambient.radiation": True, **finish})


def has_an_unknown_clamp(case: Case) -> bool:
    return case.bar is not None and case.bar.given_clamp is None


def with_clamp(case: Case, clamp: float | None) -> Case:
    """If it has a bar whose clamp is unknown."""
    return restated(case, {CLAMP: clamp}) if clamp and has_an_unknown_clamp(case) else case


def tested_case(case: Case, number: int) -> Case:
    """One of a case's tests as a case of its own. It keeps the job's sharing and model."""
    test = case.knowledge.tests[number]
    model, ambient = case.solver.model, case.ambient
    alone = test.model_dump(exclude_none=True, exclude={"set", "source"})
    of_a_bar = any(key_parts(key)[0] == "bar" and v is not False for key, v in test.set.items())
    least_arm_m = _LEAST_ARM_OF_A_BAR_M if case.bar or of_a_bar else _LEAST_ARM_M
    values: dict[str, Any] = {
        **dict.fromkeys(("title", "caveats", "assumed", "envelope", "distributions", "limits")),
        "contact.tests": [alone],
        "contact.resistance_factor": None,
        "wire.arm_length_m": max(case.wire.arm_length, least_arm_m),
        "wire.tension_kN": None,
        "current": {"amperes": test.amperes, "duration_s": test.duration_s},
        "ambient": {
            "temperature_C": test.air_C,
            **{law: getattr(ambient, law) for law in _AIR_LAWS},
        },
        # One mesh for every level of the job, so that a refinement study sees one contact.
        "solver": {"model": model, "level": 0 if model == "3d" else 1},
        "output": {"interval_s": max(test.duration_s / 100, 1e-6)},
        **({} if any(map(force_key, test.set)) else tested_force(case.given_force)),
    }
    stated = {key: None if _absent(key, value) else value for key, value in test.set.items()}
    stated.pop("wire.tension_kN", None)
    try:
        with silenced():
            return case.with_values(values | stated)
    except InputError as error:
        raise InputError(f"{error} This is from contact.tests.{number}.") from None


def _absent(key: str, value: Any) -> bool:
    """TOML has no null, so `second_wire = false` says that the test had one wire."""
    return value is False and "." not in key


class _RiseCurve:
    """The wire's rise against the contact's resistance: all but straight, so few solves serve."""

    def __init__(self, rise_at: Callable[[float], float], first_guess: float) -> None:
        self._rise_at = rise_at
        self._rises = {ohms: rise_at(ohms) for ohms in (0.0, first_guess)}

    def resistance_for(self, rise: float) -> float | None:
        """0 if the wire rises so far with no heat from the contact; None if it never does."""
        if self._rises[0.0] == inf:
            return None
        if rise <= self._rises[0.0]:
            return 0.0
        while len(self._rises) < _MOST_SOLVES:
            known = [(ohms, found) for ohms, found in self._rises.items() if found < inf]
            nearest = sorted(known, key=lambda point: abs(point[1] - rise))[:3]
            estimate = self._bracketed(_inverse_interpolation(nearest, rise), rise)
            if abs(nearest[0][1] - rise) <= rise * (_NEAR if len(nearest) == 3 else _VERY_NEAR):
                return estimate
            if estimate in self._rises or self._gives_way_first(rise):
                break
            self._rises[estimate] = self._rise_at(estimate)
        return None

    def _gives_way_first(self, rise: float) -> bool:
        """Whether the rise is far out of reach, even at a resistance that is too much."""
        failed = min((ohms for ohms, found in self._rises.items() if found == inf), default=inf)
        sound = max((ohms for ohms, found in self._rises.items() if found < inf), default=0.0)
        return failed < 1.3 * sound and self._rises[sound] * (failed / sound) ** 3 < rise

    def _bracketed(self, estimate: float, rise: float) -> float:
        """The estimate, or else the middle of what is known to hold the answer."""
        under = max(ohms for ohms, found in self._rises.items() if found <= rise)
        over = min((ohms for ohms, found in self._rises.items() if found > rise), default=inf)
        if under <= estimate <= over:
            return estimate
        return 2 * under if over == inf else (under + over) / 2


def _inverse_interpolation(points: list[tuple[float, float]], rise: float) -> float:
    """Lagrange's polynomial of the resistance against the rise. One point gives no estimate."""
    ohms, rises = np.transpose(points)
    if len(set(rises)) < max(len(points), 2):
        return -inf
    others = (np.delete(rises, n) for n in range(len(points)))
    weights = [
        np.prod((rise - rest) / (own - rest)) for own, rest in zip(rises, others, strict=True)
    ]
    return float(np.dot(weights, ohms))
