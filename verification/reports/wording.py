"""Numbers, tables and phrases that several commands word alike."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import ceil, log10
from typing import TYPE_CHECKING, Any

import numpy as np

from fem.standstill.outcomes import ENDS

if TYPE_CHECKING:
    from fem import Case, Result
    from fem.standstill.case.force import Force
    from fem.standstill.spreads import Extreme


def seconds(time_s: float) -> str:
    return f"{time_s:.3g} s" if time_s < 100 else f"{time_s:.0f} s"


def celsius(temperature_C: float) -> str:
    return f"{temperature_C:.1f} °C"


def peak(result: Result | Extreme, body: str, *, bar: bool = True) -> tuple[str, str]:
    """How hot and when. A body that failed has a time, and no temperature."""
    found, failure = result.bodies[body], result.failure
    if failure and failure.body == body:
        word = "runs away" if failure.kind == "runaway" else ENDS[body]
        return word, f"at {seconds(failure.time_s)}"
    if found.peak_C is None or found.peak_time_s is None:
        return "unknown", "as the run ended early"
    cut_short = ", as the run ends" if failure and found.peak_time_s == failure.time_s else ""
    value = celsius(found.peak_C)
    if bar and (error := found.peak_uncertainty_K) is not None:
        decimals = min(max(1, ceil(-log10(error or 1))), 3)
        rounded_up = ceil(error * 10**decimals) / 10**decimals
        value = f"{found.peak_C:.{decimals}f} ± {rounded_up:.{decimals}f} °C"
    return value, f"at {seconds(found.peak_time_s)}{cut_short}"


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
    if case.bar:
        extra.append("rigid bar")
    coupling = f"{case.contact.coupling} contact coupling"
    return ", ".join([f"{case.solver.model} model", *extra, coupling, method])


def contact_left_out(case: Case, varied: Iterable[str]) -> str:
    """What a study that changes the keys `varied` does not cover of the contact."""
    keys = {key.lower() for key in varied}
    own = keys & {"contact.electrical_resistance_ohm", "contact.voltage_drop_v"}
    if case.knowledge.tests and not own:
        left_out = "the scatter of the contact's tests, and how its heat may be shared"
    elif case.contact_scatter and not own and "contact.resistance_factor" not in keys:
        left_out = "the scatter of the bench's contacts"
    elif {"contact.coupling", "contact.wire_fraction"} <= keys:
        left_out = "any sharing of the contact's heat but those tried"
    else:
        left_out = "the range of ways in which the contact's heat may be shared"
    return f"This leaves out {left_out}: railtherm run gives a case's range and ceiling."


def aligned(rows: Sequence[Sequence[str]], indent: str = "") -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [(indent + "  ".join(map(str.ljust, cells, widths))).rstrip() for cells in rows]


def significant(value: float, digits: int = 3) -> str:
    """Rounded to that many digits, with no exponent for sizes from 0.0001 to a million."""
    text = f"{value:.{digits}g}"
    return f"{float(text):.0f}" if "e+" in text and abs(float(text)) < 1e6 else text


def number(value: float | None, digits: int = 7) -> str:
    return "–" if value is None else f"{value:.{digits}g}"


def spelt(value: Any, digits: int = 4) -> str:
    items = np.ravel(value).tolist()
    text = ", ".join(
        significant(x, digits) if isinstance(x, float) else str(x).lower() for x in items
    )
    return f"[{text}]" if np.ndim(value) else text
