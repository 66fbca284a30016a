"""The verdict, what the other contact coupling would make of it, and the energy balance."""

from matplotlib.figure import Figure as Canvas

from fem import Case, Result
from verification.comparisons.couplings import BothCouplings
from verification.reports.document import Banner, Block, Figure, Notes, Section, Table, Tone
from verification.reports.figures import BLUE, COPPER, curve, legend
from verification.reports.run.histories import TIME, draw_limit
from verification.reports.words.run import celsius, finding, force_sentences, peak, seconds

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


def verdict(runs: BothCouplings) -> Section:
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
    blocks: list[Block] = [Banner(result.verdict, finding(result), TONES[result.verdict], numbers)]
    blocks += force_sentences(result.case.force)
    if result.case.solver.model == "3d":
        blocks.append(Notes([patch_caution(result.case)], "The patch's shape"))
    warnings = list(result.warnings)
    if result.wire.peak_uncertainty_K is not None or result.strip.peak_uncertainty_K is not None:
        blocks.append(_ERROR_BARS)
    if runs.caution:
        warnings.append(runs.caution)
    elif other:
        blocks.append(f"{runs.other_finding} The verdict is the same.")
    if count := len(result.case.assumed):
        blocks.append(f"The result rests on assumed values ({count}), marked under Inputs.")
    return Section("Verdict", [*blocks, Notes(warnings, "Warnings")])


def patch_caution(case: Case) -> str:
    length, width = 1e3 * case.contact.length, 1e3 * case.contact.width
    return (
        "The strip's hot spot depends strongly on the patch's shape, which is rarely known. "
        f"Here it is {length:.3g} mm along the wire by {width:.3g} mm across. "
        "The nearer a patch of that area is to a square, the hotter the strip, and the wire too."
    )


def resistances(result: Result) -> Section | None:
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
    return Section("Electrical resistances", [Table(("At the start", "mΩ"), rows, "lr", remark)])


def contacts(result: Result) -> Section | None:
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
    return Section("The contacts", [Table(header, rows, "lrrr", note)]) if len(rows) > 1 else None


def couplings(runs: BothCouplings) -> Section:
    title = "The two contact couplings"
    if runs.other is None:
        missing = f"The other coupling could not be solved: {runs.why_missing}"
        return Section(title, [WHY_COUPLINGS_DIFFER, missing])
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

    table = Table(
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
    return Section(title, [WHY_COUPLINGS_DIFFER, table, Figure("couplings", caption, draw, 3.6)])


def energy_balance(result: Result) -> Section:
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
    table = Table(("Over the whole run", "Energy, J", "Share of heat made"), rows, "lrr")
    return Section("Energy balance", [table, closing])


def _time_to_limit(result: Result) -> str:
    time = result.wire.time_to_limit_s
    return "not reached" if time is None else seconds(time)
