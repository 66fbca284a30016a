"""A run's tables: its envelope, contacts and resistances, and the evidence for its solve."""

from collections.abc import Iterator

from fem import Case, Result
from fem.display.style import COPPER
from fem.io.documents import key_parts
from fem.standstill.case.force import EACH, TOTAL
from fem.standstill.spreads import Extreme
from verification.reports.document import Figure, Passage, Tabular
from verification.reports.wording import celsius, peak, seconds

_ERROR_BARS = (
    "The ± on a peak is its discretisation error, from solves on other meshes and at "
    "a tighter time tolerance. It leaves out the uncertainty of the inputs and of the model. "
    "The ends of the range are solved on the same mesh, and have no bars of their own."
)
WHY_COUPLINGS_DIFFER = (
    "The semi-infinite coupling shares the contact's heat as if wire and strip were two endless "
    "solids with heat flowing straight into each, so their real temperatures play no part. "
    "The finite coupling lets heat cross the contact's thermal resistance according to the two "
    "computed temperatures, so the hotter body passes heat to the cooler."
)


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
    if result.case.knowledge.given != "tests":  # those that repeat a test are with the range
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
    note = "A negative share goes up, from the strip into the wire." if bridging else ""
    header = ("Contact", "Share of the current", "Wire, at its hottest", "Strip, at its hottest")
    return Passage("The contacts", [Tabular(header, rows, "lrrr", note)]) if len(rows) > 1 else None


def numerical_error(result: Result) -> Passage:
    rows = [(f"{body.capitalize()} peak", " ".join(peak(result, body))) for body in result.bodies]
    barred = any(body.peak_uncertainty_K is not None for body in result.bodies.values())
    caption = _ERROR_BARS if barred else "These peaks have no error bar."
    return Passage("Numerical error", [Tabular(("", "As given"), rows, "lr", caption)])


def energy_balance(result: Result) -> Passage:
    energy = result.energy

    def row(label: str, heat_J: float) -> tuple[str, str, str]:
        share = f"{100 * heat_J / energy.made_J:z.1f} %" if energy.made_J else "–"
        return label, f"{heat_J:z,.1f}".replace(",", "\N{NARROW NO-BREAK SPACE}"), share

    rows = (
        "Heat made",
        row("In the contact's resistance", energy.contact_J),
        row("By Joule heating in the conductors", energy.joule_J),
        row("By the sun", energy.sun_J),
        row("Total", energy.made_J),
        "Where it went",
        row("Stored in the conductors", energy.stored_J),
        row("Lost to the surroundings", energy.lost_J),
    )
    closing = (
        f"The imbalance, |made − stored − lost| / made, is {result.energy_imbalance:.1e}, with "
        "each term computed on its own. It checks the solve, and says nothing of the inputs. "
        f"The solve had {result.unknowns} unknowns (time integration: {result.integration})."
    )
    table = Tabular(("Over the whole run", "Energy, J", "Share of heat made"), rows, "lrr")
    return Passage("Energy balance", [table, closing])


def section(result: Result) -> Passage | None:
    if result.envelope is None:
        return None
    low, high = result.envelope.low, result.envelope.high
    named = {"Most favourable": low, "Least favourable": high}
    if (strip := result.envelope.strip_high) and strip.inputs != high.inputs:
        named["Hottest strip"] = strip
    ends = list(named.values())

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
    chart = result.envelope._chart(result._curve("wire", "The case itself", COPPER))
    figure = Figure.of("envelope", "The wire between the envelope's two cases.", chart, 3.0)
    return Passage("Envelope", [figure, Tabular(("", *named), rows, "l" + "r" * len(ends), how)])


def _forces(result: Result, ends: list[Extreme]) -> Iterator[tuple[str, ...]]:
    """The key of the force that is not the bounded one."""
    contacts = len(result.contacts)
    for key in result.case.envelope if contacts > 1 else ():
        if key_parts(key) == key_parts(EACH):
            yield "Force in all, N", *(f"{end.inputs[key] * contacts:g}" for end in ends)
        elif key_parts(key) == key_parts(TOTAL):
            yield "Force on each contact, N", *(f"{end.inputs[key] / contacts:g}" for end in ends)
