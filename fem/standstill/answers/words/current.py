"""A rating's answer: one cleared current, and what would raise it."""

from collections.abc import Sequence

from fem.io.documents import key_parts
from fem.standstill.answer import Answer
from fem.standstill.answers.idle import starts_too_cold
from fem.standstill.answers.words import basis, conditions, verdict
from fem.standstill.answers.words.figures import downwards
from fem.standstill.case.case import Case
from fem.standstill.tension import breaks_cold

_ENDINGS = {"strip": "burning out", "bar": "melting"}


def answer_of(
    case: Case,
    cleared: Case,
    *,
    scale: float,
    body: str,
    own_is_cleared: bool,
    contradictions: Sequence[tuple[int, int]],
) -> Answer:
    """`cleared` is the `case` at its cleared `scale`, where `body` nears its limit."""
    # Where the envelope bounds the current, only a scale says what is cleared.
    bounded = any(key_parts(key)[0] == "current" for key in case.envelope)
    held = None if bounded else conditions.held(case)
    load = f"What peak, in its profile over {conditions.length(case)},"
    load = f"What current {held}" if held else load
    if not scale:
        headline = "NO CURRENT IS CLEARED"
        finding = "A limit is reached with no current at all."
        finding = verdict.BREAKS_COLD if breaks_cold(case) else finding
    else:
        peak = f"{downwards(scale * case.current.unscaled_peak)} A"
        headline = verdict.qualified(f"CLEARED: {peak}", case)
        typed = held or f"at the profile's peak (current.scale = {downwards(scale)})"
        if starts_too_cold(case):
            typed += ", from a wire that the sun has already warmed"
        limit_C = getattr(case.limits, f"{body}_C")
        limit = f"short of {_ENDINGS[body]}" if limit_C is None else f"under {limit_C:g} °C"
        own = "is" if own_is_cleared else "is not"
        finding = (
            f"That is {typed}. At worst, the {body} then stays just {limit}. "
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
