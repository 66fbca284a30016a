"""A run's answer: one verdict over the range, and what would settle it."""

from collections.abc import Iterator, Sequence
from math import ceil

from fem.standstill.answer import Answer
from fem.standstill.answers.idle import starts_too_cold
from fem.standstill.answers.variants import unknowns_of
from fem.standstill.answers.words import basis, conditions
from fem.standstill.answers.words.figures import at_least, listed, temperatures
from fem.standstill.case.case import Case
from fem.standstill.frozen import extremes
from fem.standstill.outcomes import ENDS
from fem.standstill.spreads import Range, RangeEnd
from fem.standstill.tension import breaks_cold

_WORTH_A_WORD_C = 500.0
"""Assumed: about where a part glows."""

BREAKS_COLD = "The wire's tension can break it even when cold."
_STARTS_COLD = (
    "The wire starts at the air's temperature, though an idle wire in this sun is warmer."
)
_LESS_CURRENT = "Less current: railtherm rate finds the largest that is cleared."


def answer_of(
    case: Case, found: Range, contradictions: Sequence[tuple[int, int]], *, only_from_cold: bool
) -> Answer:
    """`only_from_cold` is whether a safe range would not be so from a wire warmed by the sun."""
    question = f"Does {conditions.load(case)} keep {conditions.limits(case)}"
    headline, reason = found.verdict.upper(), finding(case, found)
    start = [_STARTS_COLD] if starts_too_cold(case) else []
    to_settle = list(_to_settle(case, found, contradictions))
    if only_from_cold:
        headline += " ONLY FROM A COLD START"
        reason += " A wire that has stood in this sun is warmer, and is not cleared."
        to_settle.append(_LESS_CURRENT)
    return Answer(
        question=f"{question}, {conditions.weather(case)}? {conditions.parts(case)}",
        headline=qualified(headline, case),
        finding=reason,
        rests_on=(*basis.rests_on(case, contradictions), *start),
        assumed=basis.assumed(case),
        caveats=case.caveats,
        to_settle=tuple(to_settle),
    )


def qualified(headline: str, case: Case) -> str:
    return f"{headline}, on an assumed contact" if basis.on_an_assumed_contact(case) else headline


def span(found: Range) -> str:
    """The wire's peaks, for a range in which no body gives way."""
    assert found.low_peak_C is not None
    assert found.high_peak_C is not None
    low, high = temperatures(found.low_peak_C, found.high_peak_C, found.low.wire.limit_C)
    return f"{high} °C" if low == high else f"{low} to {high} °C"


def finding(case: Case, found: Range) -> str:
    sentences = [BREAKS_COLD] if breaks_cold(case) else []
    sentences += [_of_the_wire(found), *_of_the_others(found)]
    if found.verdict == "study":
        sentences.append("It is not cleared.")
    return " ".join(sentences)


def _gives_way(end: RangeEnd) -> str:
    assert end.failure is not None
    return f"the {end.failure.body} {ENDS[end.failure.body]} after {at_least(end.failure.time_s)}"


def _of_the_wire(found: Range) -> str:
    low, high, limit_C = found.low, found.high, found.low.wire.limit_C
    limit = f"its limit of {limit_C:g} °C"
    if high is None:
        return "How hot the wire may be is not known, as a solve of its range failed."
    if low.peak_C is None:
        return f"Even at best, {_gives_way(low)}."
    if high.failure:
        best = temperatures(low.peak_C, low.peak_C, limit_C)[0]
        return (
            f"At best the wire peaks at {best} °C, against {limit}. At worst, {_gives_way(high)}."
        )
    if low.wire.time_to_limit_s is not None:
        return f"The wire peaks at {span(found)}, over {limit}."
    if high.wire.time_to_limit_s is not None:
        return f"The wire peaks at {span(found)}, on either side of {limit}."
    return f"The wire peaks at {span(found)}, under {limit}."


def _of_the_others(found: Range) -> Iterator[str]:
    for name, end in (("strip", found.strip_high), ("bar", found.bar_high)):
        body = end.bodies[name] if end else None
        if body and body.limit_C is not None and body.peak_C is not None:
            hottest = temperatures(body.peak_C, body.peak_C, body.limit_C)[1]
            side = "under" if body.time_to_limit_s is None else "over"
            yield f"The {name} may reach {hottest} °C, {side} its limit of {body.limit_C:g} °C."
        elif body and body.peak_C is not None and body.peak_C > _WORTH_A_WORD_C:
            yield f"The {name} has no limit, and may reach {ceil(body.peak_C)} °C."


def _to_settle(
    case: Case, found: Range, contradictions: Sequence[tuple[int, int]]
) -> Iterator[str]:
    if breaks_cold(case):
        yield "Lower the tension, or renew the wire."
    elif found.high is None:
        yield "Mend what the warnings name, and run the case again."
    elif found.verdict == "safe":
        if basis.on_an_assumed_contact(case):
            yield "A standstill test of these parts, in place of what is assumed."
    else:
        if found.verdict == "study":
            wire_is_cleared = found.high.wire.time_to_limit_s is None and not found.high.failure
            if wire_is_cleared:
                bar = found.bar_high and found.bar_high.bar
                body = "bar" if bar and bar.time_to_limit_s is not None else "strip"
                yield f"A measurement of the {body}'s temperature at the contact, under this load."
            else:
                yield from narrowing(case, contradictions)
        yield _LESS_CURRENT


def narrowing(case: Case, contradictions: Sequence[tuple[int, int]]) -> Iterator[str]:
    """The measurements that would lower the top of the range."""
    tests, peak_A = case.knowledge.tests, extremes(case.current.amperes, case.current.duration)[1]
    if case.envelope:
        yield f"Narrower bounds on {listed(list(case.envelope))}."
    if "clamp" in unknowns_of(case):
        yield "The clamp's conductance: read the bar beside the wire in a test, and calibrate it."
    if not tests:
        yield "A standstill test of these parts, with the temperature that the wire reached."
    elif contradictions:
        yield "A repeat of the tests that contradict each other."
    elif all(test.wire_C is None for test in tests):
        yield "The temperature that the wire reached in its test."
    elif peak_A and basis.outside_the_known_A(case):
        yield f"A further test of these parts, near {float(f'{peak_A:.2g}'):g} A."
    else:
        yield (
            "Repeats of the test, to show how little they scatter. They say most if they have "
            "this load and weather."
        )
