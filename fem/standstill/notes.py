"""What a result rests on, and what its reader should check, in words."""

from collections.abc import Iterator, Mapping
from math import cosh, sqrt

from fem.arrays import Array
from fem.standstill.air_notes import air_assumptions, air_cautions
from fem.standstill.case.case import Case

_CALM_H = 5.0
"""In W/m²K: what still air gives a contact wire that is only a few kelvin above it."""

_WIRE = {
    "1d": "The wire is two fins, joined by an isothermal zone as long as the strip is wide.",
    "2.5d": "The wire is two fins, joined by a meshed cross-section as long as the strip is wide.",
    "3d": "The wire and the strip are solids.",
}
_COUPLING = {
    "semi-infinite": "The contact's heat divides as between two semi-infinite bodies, whatever "
    "temperatures the wire and the strip reach.",
    "finite": "Heat crosses the contact in proportion to the difference between the two bodies' "
    "mean temperatures over it.",
}


def assumptions(
    case: Case, frozen_h: tuple[float, float] | None, own_ohm: float = 0.0
) -> Iterator[str]:
    contact = case.contact
    yield f"Everything starts at the air's temperature, {case.start_C:g} °C."
    yield _WIRE[case.solver.model]
    yield f"Each arm of the wire is {case.wire.arm_length:g} m long, and insulated at its far end."
    yield from _shapes(case)
    if own_ohm:
        measured = (
            f"A measured contact resistance holds the bodies' own, here {own_ohm * 1e3:.3g} mΩ"
        )
        counted = "which is counted twice, cautiously. contact.subtract_bodies takes it off"
        yield f"{measured}, {'which was taken off it' if contact.subtract_bodies else counted}."
    yield from _layout(case)
    yield _COUPLING[contact.coupling]
    yield f"{contact.wire_fraction:.0%} of the contact's heat is released on the wire's side."
    yield "The contact's resistances do not change with its temperature."
    if contact.force and not contact.force.constant and "contact.area_mm2" in case.sources:
        yield "The resistances follow the force. The area stays at its least, the most crowded."
    if contact.coupling == "semi-infinite" and not contact.thermal_resistance.constant:
        yield "The heat partition advances at the pace of each moment's thermal resistance."
    yield from air_assumptions(case, frozen_h)


def cautions(
    case: Case, peaks_C: Mapping[str, float], history: Mapping[str, Array], stopped_at: float | None
) -> Iterator[str]:
    for name, solid in (("wire", case.wire), ("strip", case.strip)):
        coldest = min(case.start_C, history["air_C"].min())
        hottest = peaks_C[name]
        for key, law in solid.material.properties.items():
            if law.span_C and (coldest < law.span_C[0] or hottest > law.span_C[1]):
                yield (
                    f"{name}.material.{key}: given from {law.span_C[0]:g} to {law.span_C[1]:g} °C. "
                    f"The {name} goes outside that range, where the end value was held."
                )
    melts_C = case.strip.inserts.material.melting_point_C if case.strip.inserts else None
    if melts_C is not None and peaks_C["strip"] >= melts_C:
        yield f"strip.inserts: the strip passes their melting point, {melts_C:g} °C. See its maps."
    yield from air_cautions(case, peaks_C)
    yield from _short_arms(case, peaks_C)
    yield from _near_an_insert(case)
    lowest = history["strip_contact_C"].min()
    if case.contact.coupling == "semi-infinite" and lowest < history["air_C"].min() - 1:
        yield (
            f"contact.coupling: after the current falls, the semi-infinite coupling cools the "
            f"strip's contact to {lowest:.0f} °C, below the air. That cannot happen: it draws heat "
            "whatever the temperatures. The finite coupling has no such fault."
        )
    stop_C = case.limits.stop_C
    if stopped_at is not None and stop_C is not None and stop_C < case.limits.wire_C:
        yield (
            f"limits.stop_C: the run stopped at {stopped_at:.4g} s, below the wire's limit. "
            "The verdict says nothing of the rest of the profile."
        )


def _short_arms(case: Case, peaks_C: Mapping[str, float]) -> Iterator[str]:
    """A short arm keeps the contact's heat in, but lets a cooler contact draw off its own.

    On a steady fin, the end falls short by its excess over the root, divided by cosh mL − 1.
    """
    wire, number = case.wire, case.layout.touches.index(case.leading_touch) + 1
    peak_C, contact_C = peaks_C["wire"], peaks_C[f"contact_{number}_wire_C"]
    excess, margin, rise = peak_C - contact_C, case.limits.wire_C - peak_C, peak_C - case.start_C
    h = _CALM_H if case.ambient.h is None else case.ambient.h
    conductance = float(wire.material.conductivity(case.start_C)) * wire.area
    decays = wire.arm_length * sqrt(h * wire.shape.convex_perimeter / conductance)
    if margin > 0 and excess > max(margin * (cosh(min(decays, 50)) - 1), 0.01 * rise):
        yield (
            f"wire.arm_length_m: the wire is {excess:.2g} K hotter elsewhere than at the contact, "
            "which cools so short an arm. A longer wire may pass the limit. Try 10 m."
        )


def _near_an_insert(case: Case) -> Iterator[str]:
    """Heat spreads about as far as the strip is high."""
    sides = [x for box in (case.strip.inserts.boxes if case.strip.inserts else ()) for x in box[:2]]
    gaps = [abs(x - offset) for x in sides for offset in case.layout.wire_offsets]
    if case.contact.coupling == "semi-infinite" and gaps and min(gaps) < case.strip.height:
        yield (
            f"strip.inserts: an edge is {min(gaps) * 1e3:.3g} mm from the contact's middle. The "
            "semi-infinite coupling knows only the material under that point, so its result jumps "
            "at the edge. Use contact.coupling = 'finite'."
        )


def _shapes(case: Case) -> Iterator[str]:
    contact, shape = case.contact, case.wire.shape
    size = f"{contact.length * 1e3:.3g} mm along the wire by {contact.width * 1e3:.3g} mm across"
    yield f"The contact is {size}. Heat crosses it evenly. The strip's base is at one potential."
    if case.solver.model == "3d":
        yield (
            "The strip's hot spot depends strongly on that patch's shape, which is rarely known: "
            "the nearer the patch is to a square, the hotter it is."
        )
    if not case.wire.round_and_new:
        flat = (
            f", with a flat {width * 1e3:.3g} mm wide"
            if (width := getattr(shape, "flat_width", 0))
            else ""
        )
        yield (
            f"The wire's section is {shape.area * 1e6:.4g} mm² and {shape.perimeter * 1e3:.4g} mm "
            f"in perimeter{flat}. Only its convex outline, {shape.convex_perimeter * 1e3:.4g} mm, "
            f"is cooled, with the h of a cylinder {case.wire.diameter_in_air * 1e3:.3g} mm across. "
            "The contact's area and resistances do not follow from this shape."
        )
    if case.strip.inserts:
        yield "The inserts run the strip's whole width, in perfect contact with it."


def _layout(case: Case) -> Iterator[str]:
    layout, leading = case.layout, case.leading_touch
    if min(layout.wire_shares) < 0:
        yield (
            "The whole current bridges from the first wire to the second, through the strip and "
            "the conductor under its base. The train draws none."
        )
    if len(layout.touches) > 1:
        yield "Every contact has the same area, and keeps its share of the current throughout."
        yield (
            f"Peaks and heat flows cover all the wires and strips. Curves and maps follow wire "
            f"{leading.wire + 1} on strip {leading.strip + 1}, which makes the most heat."
        )
