"""The verdict, what the other contact coupling would make of it, and the energy balance."""

from collections.abc import Iterator

import numpy as np

from fem import Case, Result
from fem.standstill.case.force import EACH, TOTAL, key_parts
from fem.standstill.result import Extreme
from verification.comparisons.couplings import BothCouplings
from verification.reports.document import Banner, Content, Figure, Notes, Passage, Tabular, Tone
from verification.reports.figures import BLUE, COPPER, RED, Canvas, curve, legend
from verification.reports.run.histories import TIME, draw_limit
from verification.reports.run.summary import finding
from verification.reports.wording import celsius, force_sentences, peak, seconds

TONES: dict[str, Tone] = {"safe": "good", "critical": "bad", "study": "caution"}

_ERROR_BARS = (
    "The ± on a peak is its discretisation error, from solves on other meshes and at "
    "a tighter time tolerance. It leaves out the uncertainty of the inputs and of the model."
)
WHY_COUPLINGS_DIFFER = (
    "The semi-infinite coupling shares the contact's heat as if wire and strip were two endless "
    "solids with heat flowing straight into each, so their real temperatures play no part. "
    "The finite coupling lets heat cross the contact's thermal resistance according to the two "
    "computed temperatures, so the hotter body passes heat to the cooler."
)


def verdict(runs: BothCouplings) -> Passage:
    result, other = runs.own, runs.other
    duration = seconds(result.history["time_s"][-1])
    numbers = (
        ("Wire peak", *peak(result, "wire")),
        ("Time to the wire's limit", _time_to_limit(result), f"in a run of {duration}"),
        ("Strip peak", *peak(result, "strip")),
        (
            "Largest current",
            f"{abs(result.history['current_A']).max():.4g} A",
            "through the contact" if len(result.contacts) == 1 else "shared by the contacts",
        ),
    )
    blocks: list[Content] = [
        Banner(result.verdict, finding(result), TONES[result.verdict], numbers)
    ]
    blocks += force_sentences(result.case.force)
    if result.case.solver.model == "3d":
        blocks.append(Notes([patch_caution(result.case)], "The patch's shape"))
    warnings = list(result.warnings)
    if result.wire.peak_uncertainty_K is not None or result.strip.peak_uncertainty_K is not None:
        blocks.append(_ERROR_BARS)
    if coupling_caution(runs):
        warnings.append(coupling_caution(runs))
    elif other:
        blocks.append(f"{_other_finding(runs)} The verdict is the same.")
    if count := len(result.case.assumed):
        blocks.append(f"The result rests on assumed values ({count}), marked under Inputs.")
    return Passage("Verdict", [*blocks, Notes(warnings, "Warnings")])


def patch_caution(case: Case) -> str:
    length, width = 1e3 * case.contact.length, 1e3 * case.contact.width
    return (
        "The strip's hot spot depends strongly on the patch's shape, which is rarely known. "
        f"Here it is {length:.3g} mm along the wire by {width:.3g} mm across. "
        "The nearer a patch of that area is to a square, the hotter the strip, and the wire too."
    )


def resistances(result: Result) -> Passage | None:
    """At the start, and for the contact that the maps follow."""
    contact = result.case.contacts[result.case.leading_touch.wire]
    wire, strip = result.wire.resistance_ohm, result.strip.resistance_ohm
    if wire is None and strip is None:
        return None
    given = contact.electrical_resistance.first
    rows = [
        (name, "not in this model" if ohms is None else f"{1e3 * ohms:.3g}")
        for name, ohms in (("The wire's own", wire), ("The strip's own", strip))
    ]
    remark = (
        "A body's own is that of the current's narrowing under the contact, without the wire's "
        "length. A measured contact resistance already holds it. "
        + (
            "Their sum was taken off it, as contact.subtract_bodies asks."
            if contact.subtract_bodies
            else "They then heat twice, which is cautious; contact.subtract_bodies takes them off."
        )
    )
    rows.append(("The contact's, as given", f"{1e3 * given:.3g}"))
    return Passage("Electrical resistances", [Tabular(("At the start", "mΩ"), rows, "lr", remark)])


def contacts(result: Result) -> Passage | None:
    def shown(temperature_C: float | None) -> str:
        return "–" if temperature_C is None else celsius(temperature_C)

    rows = [
        (
            f"Wire {each.wire} on strip {each.strip}",
            f"{100 * each.current_fraction:.1f} %",
            *map(shown, (each.wire_highest_C, each.strip_highest_C)),
        )
        for each in result.contacts
    ]
    bridging = min(each.current_fraction for each in result.contacts) < 0
    note = "A negative share goes up, from the strip into the wire." * bridging
    header = ("Contact", "Share of the current", "Wire, at its hottest", "Strip, at its hottest")
    return Passage("The contacts", [Tabular(header, rows, "lrrr", note)]) if len(rows) > 1 else None


def couplings(runs: BothCouplings) -> Passage:
    title = "The two contact couplings"
    if runs.other is None:
        missing = f"The other coupling could not be solved: {runs.why_missing}"
        return Passage(title, [WHY_COUPLINGS_DIFFER, missing])
    both = (runs.own, runs.other)
    hot_ends = [peak(run.envelope.high, "wire")[0] for run in both if run.envelope]

    def draw(canvas: Canvas) -> None:
        upper, lower = canvas.subplots(2, sharex=True, height_ratios=(3, 2))
        for run, colour, dashes in zip(both, (COPPER, BLUE), ("-", "--"), strict=True):
            time, name = run.history["time_s"], run.case.contact.coupling
            curve(upper, time, run.history["wire_hottest_C"], name, color=colour, ls=dashes)
            curve(lower, time, run.history["wire_power_W"], name, color=colour, ls=dashes)
        draw_limit(upper, runs.own.wire.limit_C, "Wire's limit")
        upper.set(ylabel="Hottest point of the wire, °C")
        lower.set(xlabel=TIME, ylabel="Into the wire, W")
        legend(upper)

    table = Tabular(
        ("", f"{runs.own.case.contact.coupling} (this case)", runs.other.case.contact.coupling),
        [
            ("Verdict", *(run.verdict for run in both)),
            ("Wire peak", *(" ".join(peak(run, "wire")) for run in both)),
            ("Time to the wire's limit", *map(_time_to_limit, both)),
            *([("The envelope's hottest wire", *hot_ends)] if hot_ends else []),
            ("Strip peak", *(" ".join(peak(run, "strip")) for run in both)),
        ],
        align="lrr",
        caption="No measurement at hand decides between the two, so both are shown.",
    )
    caption = "The wire's temperature, and the heat it takes from the contact, under each coupling."
    return Passage(title, [WHY_COUPLINGS_DIFFER, table, Figure("couplings", caption, draw, 3.6)])


def energy_balance(result: Result) -> Passage:
    energy = result.energy

    def row(label: str, heat_J: float) -> tuple[str, str, str]:
        share = f"{100 * heat_J / energy.made_J:z.1f} %" if energy.made_J else "–"
        return label, f"{heat_J:z,.1f}".replace(",", "\N{NARROW NO-BREAK SPACE}"), share

    rows = (
        "Heat made",
        row("In the contact's resistance", energy.contact_J),
        row("By Joule heating in the wire and the strip", energy.joule_J),
        row("By the sun", energy.sun_J),
        row("Total", energy.made_J),
        "Where it went",
        row("Stored in the wire and the strip", energy.stored_J),
        row("Lost to the surroundings", energy.lost_J),
    )
    closing = (
        f"The imbalance, |made − stored − lost| / made, is {result.energy_imbalance:.1e}, with "
        "each term computed on its own. It checks the solve, and says nothing of the inputs. "
        f"The solve had {result.unknowns} unknowns (time integration: {result.integration})."
    )
    table = Tabular(("Over the whole run", "Energy, J", "Share of heat made"), rows, "lrr")
    return Passage("Energy balance", [table, closing])


def _time_to_limit(result: Result) -> str:
    time = result.wire.time_to_limit_s
    return "not reached" if time is None else seconds(time)


def coupling_caution(runs: BothCouplings) -> str:
    """Empty unless the coupling decides the verdict, or whether the wire passes its limit."""
    if runs.other and runs.verdicts_differ:
        depends = f"The verdict depends on the contact coupling, and could be {runs.other.verdict}."
        return f"{depends} {_other_finding(runs)}"
    if runs.one_wire_passes_its_limit:
        return f"The wire's outcome depends on the contact coupling. {_other_finding(runs)}"
    return ""


def _other_finding(runs: BothCouplings) -> str:
    assert runs.other is not None
    envelope = runs.other.envelope
    hottest = envelope.high if envelope else runs.other
    time = hottest.wire.time_to_limit_s
    limit = "stays under its limit" if time is None else f"reaches its limit after {seconds(time)}"
    wire = " ".join(peak(hottest, "wire"))
    coupling = runs.other.case.contact.coupling
    subject = "the envelope's hottest wire" if envelope else "the wire"
    return f"With the {coupling} contact coupling instead, {subject} {limit} (peak: {wire})."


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
