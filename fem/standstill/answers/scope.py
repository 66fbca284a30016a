"""Every case that a rating answers for: some variants of the contact, over the whole envelope."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from math import inf
from typing import Any

from fem.errors import SolveError
from fem.standstill.answers.margins import (
    Solve,
    first_limit,
    largest_safe,
    largest_scale,
    least_force,
    margin,
    stopping,
)
from fem.standstill.answers.members import Member, Members, SolveVariant
from fem.standstill.answers.severity import urgency
from fem.standstill.answers.variants import AS_GIVEN, VariantsOf
from fem.standstill.case.case import Case
from fem.standstill.case.force import EACH
from fem.standstill.result import Result

Values = Mapping[str, Any]

_MOST_ROUNDS = 30


class Scope:
    """A figure is found for the hot members known so far, and the whole set is searched at it.

    Any member that passes a limit there joins the known ones, until none does. So the hot one is
    that of the rated current or force, and of whichever body gives way first.
    """

    def __init__(
        self,
        case: Case,
        solve: SolveVariant,
        variants: VariantsOf,
        sought: Callable[[str], bool] = lambda _: False,
        likely: Sequence[Member] = (),
    ) -> None:
        """The bounds of keys that are `sought` are left out. `likely` members are tried first."""
        self._bounds = {key: ends for key, ends in case.envelope.items() if not sought(key)}
        self._case = case.with_values({"envelope": None})
        self._solve, self._variants = solve, variants
        self._hot = list(dict.fromkeys(map(self._within_bounds, likely))) or [Member()]

    def case_of(self, member: Member, values: Values) -> Case:
        return self._case.with_values({**values, **member.inputs})

    def largest_scale(self, under: float | None = None) -> tuple[float, Member]:
        """With the member that sets it. `under` is a scale that may be a little too large."""
        member = self._hot[0]
        for _ in range(_MOST_ROUNDS):
            scale = largest_scale(self.case_of(member, {}), self._solver(member), under)
            if not scale or (hotter := self._breach({"current.scale": scale})) is None:
                return scale, member
            member, under = hotter, scale
        raise unsettled(self._case)

    def largest_value(
        self, values_of: Callable[[float], Values], trial: float, most: float
    ) -> float:
        """Of a number that heats the case about in proportion, through the keys of `values_of`.

        It is infinite if `most` is still safe.
        """

        def left(value: float) -> float:
            member = self._hot[-1]
            return margin(self._solver(member)(self.case_of(member, values_of(value))))

        for _ in range(_MOST_ROUNDS):
            found = largest_safe(left, trial, most)
            if not found or self._breach(values_of(min(found, most))) is None:
                return found
            trial = min(found, most)
        raise unsettled(self._case)

    def least_force(self, forces_N: tuple[float, float]) -> tuple[float | None, str]:
        """On each contact, between two forces; or None. The remark may be empty."""

        def worst(force: float, briefly: bool) -> Result:
            def solved(member: Member) -> Result:
                case = self.case_of(member, {EACH: force})
                return self._solver(member)(stopping(case) if briefly else case)

            return min(map(solved, self._hot), key=margin)

        for _ in range(_MOST_ROUNDS):
            force, note = least_force(worst, forces_N)
            if force is None or self._breach({EACH: force}) is None:
                return force, note
        raise unsettled(self._case)

    def first_limit(self, values: Values) -> float | None:
        """The soonest that any member reaches a limit."""
        members = self._members(values)
        self._search(members)
        times = map(first_limit, members.tried.values())
        return min((time for time in times if time is not None), default=None)

    def _solver(self, member: Member) -> Solve:
        return lambda case: self._solve(case, member.variant)

    def _within_bounds(self, member: Member) -> Member:
        """A likely member may come from another scope, with other keys and other variants."""
        inputs = member.inputs
        values = tuple((key, inputs[key]) for key in self._bounds if key in inputs)
        kept = Member(values if len(values) == len(self._bounds) else ())
        fits = member.variant in self._variants(self.case_of(kept, {}))
        return kept._replace(variant=member.variant if fits else AS_GIVEN)

    def _members(self, values: Values) -> Members:
        """With the known hot ones solved."""
        members = Members(self._case.with_values(values), self._bounds, self._solve)
        for member in self._hot:
            members.result(member)
        return members

    def _search(self, members: Members) -> None:
        members.search(
            self._variants, [partial(urgency, name=each.name) for each in self._case.conductors]
        )

    def _breach(self, values: Values) -> Member | None:
        """The member that passes a limit furthest with these values, if any does."""
        members = self._members(values)
        if min(map(margin, members.tried.values())) > 0:
            self._search(members)
        worst = min(members.tried, key=lambda member: safety(members.tried[member]))
        if margin(members.tried[worst]) > 0:
            return None
        self._hot = [*(member for member in self._hot if member != worst), worst]
        return worst


def unsettled(case: Case) -> SolveError:
    return SolveError(
        f"{case.origin}: envelope: its hottest case kept moving as the rating was sought. "
        "Narrow the bounds, or bound fewer keys."
    )


def safety(result: Result) -> tuple[float, float]:
    """The least for the run that reaches a limit soonest, or else comes nearest to one."""
    time = first_limit(result)
    return inf if time is None else time, margin(result)
