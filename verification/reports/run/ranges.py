"""The range and the ceiling in words, the same on the terminal and in the report."""

from fem import Result
from fem.standstill.result import Range, RangeEnd
from verification.reports.wording import ENDS, celsius, seconds

_OVER = {"scatter": "the bench's scatter", "sharing": "the sharing of the contact's heat"}


def hot(end: RangeEnd | None) -> str:
    """The wire's peak, or what comes in its place."""
    if end is None:
        return "not known"
    if end.failure:
        return f"the {end.failure.body} {ENDS[end.failure.body]} at {seconds(end.failure.time_s)}"
    assert end.wire.peak_C is not None
    return celsius(end.wire.peak_C)


def span(found: Range) -> str:
    low, high = found.low_peak_C, found.high_peak_C
    if low is None:
        return f"at best, {hot(found.low)}"
    if high is None:
        return f"{celsius(low)} or more" + (f"; at worst, {hot(found.high)}" if found.high else "")
    return f"{low:.1f} to {celsius(high)}"


def covered(result: Result) -> str:
    assert result.range
    unknowns = " and ".join(_OVER[each] for each in result.range.over)
    return f"over {unknowns}" + ", at each end of the envelope" * bool(result.envelope)


def headline(result: Result) -> str:
    """The reason for the range's verdict."""
    found, limit = result.range, f"its limit of {result.wire.limit_C:g} °C"
    assert found
    if found.high is None:
        return "How hot the wire may be is not known, as a solve of its range failed."
    if found.low.failure:
        return f"Even at best, {hot(found.low)}."
    if found.high.failure:
        return (
            f"The wire peaks at {hot(found.low)} at best, against {limit}. "
            f"At worst, {hot(found.high)}."
        )
    peaks = f"The wire may peak at {span(found)}"
    if found.low.wire.time_to_limit_s is not None:
        return f"{peaks}, all of it over {limit}."
    if found.high.wire.time_to_limit_s is not None:
        return f"{peaks}, on either side of {limit}: it is not cleared."
    rest = {
        "safe": "",
        "critical": " But the strip reaches its own.",
        "study": " But the strip may reach its own, or the run was stopped: it is not cleared.",
    }
    return f"{peaks}, all of it under {limit}.{rest[found.verdict]}"


def ceiling(found: Range) -> str:
    largest = ", at the top of the scatter" * ("scatter" in found.over)
    return f"if the wire took all the heat of contact and strip{largest}"


def to_settle(result: Result) -> str | None:
    """The one measurement that would decide a range which straddles the limit."""
    found = result.range
    if not found or found.verdict != "study" or found.high is None:
        return None
    if (envelope := result.envelope) and envelope.low.verdict != envelope.high.verdict:
        keys = ", ".join(result.case.envelope)
        return f"Measure what the envelope bounds ({keys}), as its own ends disagree."
    if found.low.verdict == found.high.verdict and result.strip.limit_C is not None:
        return "Measure the strip's temperature at the contact, at this current and force."
    if "scatter" in found.over:
        return (
            "Measure the voltage drop from wire to strip, at this current and force. Give it as "
            "contact.voltage_drop_V; railtherm rate finds the largest that is safe."
        )
    return (
        "Measure the wire's temperature over the contact, at a known current. "
        "railtherm calibrate --fit contact.wire_fraction then finds the wire's share of the heat."
    )
