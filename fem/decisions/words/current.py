"""A rating's answer: one cleared current, and what would raise it."""

from collections.abc import Sequence

from fem.decisions.words import basis, conditions, verdict
from fem.decisions.words.figures import downwards, duration
from fem.standstill.answer import Answer
from fem.standstill.case.case import Case
from fem.standstill.tension import breaks_cold


def answer_of(
    case: Case, scale: float, cleared: Case, body: str, contradictions: Sequence[tuple[int, int]]
) -> Answer:
    """`cleared` is the `case` at its cleared `scale`, where `body` nears its limit."""
    held = conditions.held(case)
    load = f"What peak, in its profile over {duration(case.current.duration)},"
    load = f"What current {held}" if held else load
    peak = f"{downwards(scale * case.current.unscaled_peak)} A"
    if not scale:
        headline = "NO CURRENT IS CLEARED"
        finding = "A limit is reached with no current at all."
        finding = verdict.BREAKS_COLD if breaks_cold(case) else finding
    else:
        headline = verdict.qualified(f"CLEARED: {peak}", case)
        typed = held or f"at the profile's peak (current.scale = {downwards(scale)})"
        own = "is" if case._file.current.scale <= scale else "is not"
        finding = (
            f"That is {typed}. At worst, the {body} then just stays under its limit. "
            f"The case's own load, {conditions.load(case)}, {own} cleared."
        )
    return Answer(
        question=(
            f"{load} keeps {conditions.limits(case)}, {conditions.weather(case)}? "
            f"{conditions.parts(case)}"
        ),
        headline=headline,
        finding=finding,
        rests_on=basis.rests_on(cleared, contradictions),
        assumed=basis.assumed(case),
        caveats=case.caveats,
        to_settle=tuple(verdict.narrowing(cleared, contradictions)) if scale else (),
    )
