"""A run's finding in words, the same on the terminal and in the report."""

from math import ceil, log10
from typing import Literal

from fem import Case, Result
from fem.standstill.case.force import Force
from fem.standstill.result import Extreme

Body = Literal["wire", "strip"]
ENDS = {"wire": "melts", "strip": "burns out"}


def seconds(time_s: float) -> str:
    return f"{time_s:.3g} s" if time_s < 100 else f"{time_s:.0f} s"


def celsius(temperature_C: float) -> str:
    return f"{temperature_C:.1f} °C"


def peak(result: Result | Extreme, body: Body) -> tuple[str, str]:
    """How hot and when. A body that failed has a time, and no temperature."""
    found, failure = getattr(result, body), result.failure
    if failure and failure.body == body:
        word = "runs away" if failure.kind == "runaway" else ENDS[body]
        return word, f"at {seconds(failure.time_s)}"
    if found.peak_C is None:
        return "unknown", "as the run ended early"
    cut_short = ", as the run ends" if failure and found.peak_time_s == failure.time_s else ""
    value = celsius(found.peak_C)
    if (bar := found.peak_uncertainty_K) is not None:
        decimals = min(max(1, ceil(-log10(bar or 1))), 3)
        rounded_up = ceil(bar * 10**decimals) / 10**decimals
        value = f"{found.peak_C:.{decimals}f} ± {rounded_up:.{decimals}f} °C"
    return value, f"at {seconds(found.peak_time_s)}{cut_short}"


def finding(result: Result) -> str:
    """The reason for the verdict."""
    sentences = []
    if failure := result.failure:
        when = seconds(failure.time_s)
        event = f"the {failure.body} {ENDS[failure.body]} at {when}, which ends the run."
        runaway = failure.kind == "runaway"
        sentences.append(f"Thermal runaway: {event}" if runaway else event.capitalize())
    for name, body in (("wire", result.wire), ("strip", result.strip)):
        if body.limit_C is None:
            continue
        limit = f"its limit of {body.limit_C:g} °C"
        if body.time_to_limit_s is not None:
            sentences.append(f"The {name} reaches {limit} after {seconds(body.time_to_limit_s)}.")
        elif body.peak_C is not None and not failure and result.stopped_at_s is None:
            left = body.limit_C - body.peak_C
            margin = f"{left:.1f} K" if left >= 0.1 else "less than 0.1 K"
            sentences.append(f"The {name} stays {margin} under {limit}.")
    if result.verdict == "safe" and result.strip.limit_C is None:
        sentences.append("The strip has no limit (limits.strip_C), so only its burning out counts.")
    if result.stopped_at_s is not None:
        sentences.append(
            f"The run ends at {seconds(result.stopped_at_s)}, at the wire's stop temperature: "
            "the rest of the profile is not covered."
        )
    if envelope := result.envelope:
        low, high = (_extreme(end) for end in (envelope.low, envelope.high))
        span = f"The envelope runs from {low} to {high}."
        if (strip := envelope.strip_high) and strip.verdict != envelope.high.verdict != "critical":
            span += (
                f" Where the strip is hottest: {' '.join(peak(strip, 'strip'))} ({strip.verdict})."
            )
        sentences.insert(0, f"{span} For the case's own values:")
    return " ".join(sentences)


def _extreme(end: Extreme) -> str:
    if end.failure:
        return f"a failure of the {end.failure.body} ({end.verdict})"
    return f"a wire at {peak(end, 'wire')[0]} ({end.verdict})"


def newtons(least: float, greatest: float) -> str:
    return f"{least:.5g} N" if least == greatest else f"{least:.5g} to {greatest:.5g} N"


def shared(force: Force | None) -> list[str]:
    """One phrase if there are several contacts, and none otherwise."""
    if force is None or force.contacts == 1:
        return []
    each = newtons(force.each_N, force.greatest_each_N)
    total = newtons(force.total_N, force.greatest_total_N)
    return [f"{each} on each of {force.contacts} contacts, {total} in all"]


def force_sentences(force: Force | None) -> list[str]:
    return [f"The force is {phrase}." for phrase in shared(force)]


def model(case: Case) -> str:
    method = "finite elements" if case.solver.method == "fem" else "the thesis's finite differences"
    layout, extra = case.layout, []
    if len(layout.wire_shares) > 1:
        extra.append("bridging between two wires" if min(layout.wire_shares) < 0 else "two wires")
    if len(layout.strip_shares) > 1:
        extra.append(f"{len(layout.strip_shares)} strips")
    coupling = f"{case.contact.coupling} contact coupling"
    return ", ".join([f"{case.solver.model} model", *extra, coupling, method])


def summary(result: Result) -> list[str]:
    """The lines that `railtherm run` prints."""
    return [
        f"{result.verdict.upper()}. {finding(result)}",
        f"  Wire peak    {' '.join(peak(result, 'wire'))}",
        f"  Strip peak   {' '.join(peak(result, 'strip'))}",
        *(f"  Force        {phrase}" for phrase in shared(result.case.force)),
        f"  Model        {model(result.case)}",
        f"  Solve        {result.unknowns} unknowns, {result.solve_seconds:.2f} s, "
        f"energy imbalance {result.energy_imbalance:.1e}",
    ]
