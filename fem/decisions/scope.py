"""Every case that a rating answers for: the case's own values, and all of its envelope."""

from collections.abc import Callable, Mapping, Sequence
from math import inf
from typing import Any

from fem.decisions.envelope import BODIES, Variants
from fem.decisions.extremes import Point
from fem.decisions.margins import (
    Solve,
    first_limit,
    largest_safe,
    largest_scale,
    least_force,
    margin,
    stopping,
)
from fem.errors import SolveError
from fem.standstill.case.case import Case
from fem.standstill.case.force import EACH
from fem.standstill.result import Result

Inputs = Mapping[str, float]
Values = Mapping[str, Any]

_MOST_ROUNDS = 30


class Scope:
    """A figure is found for the hot inputs known so far, and the envelope is searched at it.

    Any inputs that pass a limit there join the known ones, until none does. So the hot corner is
    that of the rated current or force, and of whichever body gives way first.
    """

    def __init__(
        self, case: Case, solve: Solve, sought: Callable[[str], bool], likely: Sequence[Inputs]
    ) -> None:
        """The bounds of keys that are `sought` are left out. `likely` inputs are tried first."""
        self.bounds = {key: ends for key, ends in case.envelope.items() if not sought(key)}
        self._case, self._solve = case.with_values({"envelope": None}), solve
        points = dict.fromkeys(tuple(each[key] for key in self.bounds) for each in likely if each)
        self._hot: list[Inputs] = [{}]
        self._hot += [dict(zip(self.bounds, point, strict=True)) for point in points if point]

    def variant(self, inputs: Inputs, values: Values) -> Case:
        return self._case.with_values(values).with_values(inputs)

    def largest_scale(
        self, own: float | None = None, under: float | None = None
    ) -> tuple[float, Inputs]:
        """With the inputs that set it.

        `own` is that of the case's own values, if known, and `under` one a little too large.
        """
        inputs: Inputs = {}
        scale = largest_scale(self._case, self._solve, under) if own is None else own
        for _ in range(_MOST_ROUNDS):
            if not scale or (hotter := self._breach({"current.scale": scale})) is None:
                return scale, inputs
            inputs = hotter
            scale = largest_scale(self.variant(inputs, {}), self._solve, under=scale)
        raise self._unsettled()

    def largest_value(self, key: str, trial: float, most: float) -> float:
        """Of a key that heats the case in proportion. It is infinite if `most` is still safe."""

        def left(value: float) -> float:
            return min(margin(self._solve(self.variant(each, {key: value}))) for each in self._hot)

        for _ in range(_MOST_ROUNDS):
            found = largest_safe(left, trial, most)
            if not 0 < found < inf or self._breach({key: found}) is None:
                return found
        raise self._unsettled()

    def least_force(self) -> tuple[float | None, str]:
        """On each contact; or None, and why."""
        if not self._case.follows_force:
            return None, "The case gives the contact's values, so the force changes nothing."

        def worst(force: float, briefly: bool) -> Result:
            cases = (self.variant(inputs, {EACH: force}) for inputs in self._hot)
            return min((self._solve(stopping(c) if briefly else c) for c in cases), key=margin)

        for _ in range(_MOST_ROUNDS):
            force, note = least_force(worst)
            if force is None or self._breach({EACH: force}) is None:
                return force, note
        raise self._unsettled()

    def first_limit(self, values: Values) -> float | None:
        """The soonest that any of the cases reaches a limit."""
        variants = self._variants(values)
        self._search(variants)
        own = first_limit(self._solve(self.variant({}, values)))
        return min([*_passing(variants).values(), *([] if own is None else [own])], default=None)

    def _variants(self, values: Values) -> Variants:
        """With the known inputs solved."""
        variants = Variants(self.variant({}, values), self.bounds, self._solve)
        for inputs in self._hot[1:]:
            variants.at(tuple(inputs.values()))
        return variants

    def _search(self, variants: Variants) -> None:
        for body in BODIES if self.bounds else ():
            variants.soonest(body)

    def _breach(self, values: Values) -> Inputs | None:
        """Inputs that reach a limit with these values, if any do."""
        variants = self._variants(values)
        if not _passing(variants):
            self._search(variants)
        if not (passing := _passing(variants)):
            return None
        inputs = variants.inputs(min(passing, key=passing.__getitem__))
        if inputs not in self._hot:
            self._hot.append(inputs)
        return inputs

    def _unsettled(self) -> SolveError:
        return SolveError(
            f"{self._case.origin}: envelope: its hottest case kept moving as the rating was "
            "sought. Narrow the bounds, or bound fewer keys."
        )


def _passing(variants: Variants) -> dict[Point, float]:
    """Those that reach a limit, and when."""
    times = {point: first_limit(result) for point, result in variants.tried.items()}
    return {point: time for point, time in times.items() if time is not None}
