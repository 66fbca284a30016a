"""The band between the most and the least favourable cases."""

from collections.abc import Iterator

import numpy as np

from fem import Result
from fem.standstill.case.force import EACH, TOTAL, key_parts
from fem.standstill.result import Extreme
from verification.reports.document import Figure, Passage, Tabular
from verification.reports.figures import BLUE, COPPER, RED, Canvas, curve, legend
from verification.reports.run.histories import TIME, draw_limit
from verification.reports.wording import peak, seconds


def section(result: Result) -> Passage | None:
    if result.envelope is None:
        return None
    low, high = result.envelope.low, result.envelope.high
    named = {"Most favourable": low, "Least favourable": high}
    if (strip := result.envelope.strip_high) and strip.inputs != high.inputs:
        named["Hottest strip"] = strip
    ends = list(named.values())

    def draw(canvas: Canvas) -> None:
        axes, history = canvas.subplots(), result.history
        times = high.time_s[:: 1 + len(high.time_s) // 3000]
        lower, upper = (np.interp(times, end.time_s, end.wire_hottest_C) for end in (low, high))
        axes.fill_between(times, lower, upper, color=COPPER, alpha=0.15, linewidth=0)
        curve(axes, high.time_s, high.wire_hottest_C, "Least favourable", color=RED, lw=1)
        curve(axes, history["time_s"], history["wire_hottest_C"], "The case itself", color=COPPER)
        curve(axes, low.time_s, low.wire_hottest_C, "Most favourable", color=BLUE, lw=1)
        draw_limit(axes, result.wire.limit_C, "Limit")
        axes.set(xlabel=TIME, ylabel="Hottest point of the wire, °C")
        legend(axes)

    times = (end.wire.time_to_limit_s for end in ends)
    rows = [
        *((key, *(f"{end.inputs[key]:g}" for end in ends)) for key in low.inputs),
        *_forces(result, ends),
        ("Wire peak", *(" ".join(peak(end, "wire")) for end in ends)),
        ("Time to the wire's limit", *("not reached" if t is None else seconds(t) for t in times)),
        ("Strip peak", *(" ".join(peak(end, "strip")) for end in ends)),
        ("Verdict", *(end.verdict for end in ends)),
    ]
    how = (
        f"Found by {result.envelope.solves} solves, at the bounds' corners and between them. "
        "Favourable means a low peak in the wire."
    )
    figure = Figure("envelope", "The wire between the envelope's two cases.", draw, 3.0)
    return Passage("Envelope", [figure, Tabular(("", *named), rows, "l" + "r" * len(ends), how)])


def _forces(result: Result, ends: list[Extreme]) -> Iterator[tuple[str, ...]]:
    """The key of the force that is not the bounded one."""
    contacts = len(result.contacts)
    for key in result.case.envelope if contacts > 1 else ():
        if key_parts(key) == key_parts(EACH):
            yield "Force in all, N", *(f"{end.inputs[key] * contacts:g}" for end in ends)
        elif key_parts(key) == key_parts(TOTAL):
            yield "Force on each contact, N", *(f"{end.inputs[key] / contacts:g}" for end in ends)
