"""What a result rests on, and what its reader should check, in words."""

from collections.abc import Iterator, Mapping
from math import cosh, sqrt

import numpy as np

from fem.arrays import Array
from fem.heat_transfer.correlations.air import air_at
from fem.heat_transfer.correlations.catalogue import CORRELATIONS
from fem.heat_transfer.exposure import WIND_LAWS
from fem.standstill.air import convection_laws
from fem.standstill.case.case import Case
from fem.standstill.case.parts import PERFECT_CLAMP, Bar, Wire
from fem.standstill.frozen import extremes, frozen_h, lags_behind_the_air
from fem.standstill.library.laws import NAMES
from fem.standstill.tension import breaks_cold
from fem.standstill.wire import bar_share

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
    case: Case, frozen_h: Mapping[str, float] | None, own_ohm: float = 0.0
) -> Iterator[str]:
    contact = case.contact
    yield f"Everything starts at the air's temperature, {case.start_C:g} °C."
    yield _WIRE[case.solver.model]
    yield f"Each arm of the wire is {case.wire.arm_length:g} m long, and insulated at its far end."
    yield from _shapes(case)
    yield from _bar(case)
    yield from _load(case)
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
    yield from _bases(case)
    if contact.voltage_drop and not case.knowledge.measured_at_A:
        yield (
            "Each contact makes its voltage drop times its own current, through every change of "
            "the profile as written. Where that profile is scaled, as in a rating, the hotter "
            "reading holds: the resistance is kept for more current, and the drop for less."
        )
    if contact.force and not contact.force.constant and case.knowledge.from_library:
        yield "The resistances follow the force. The area stays at its least, the most crowded."
    if contact.coupling == "semi-infinite" and not contact.thermal_resistance.constant:
        yield "The heat partition advances at the pace of each moment's thermal resistance."
    yield from air_assumptions(case, frozen_h)


def _bar(case: Case) -> Iterator[str]:
    if not (bar := case.bar):
        return
    known = "" if bar.given_clamp else ", which is assumed for air in its jaws"
    clamp = "perfect" if bar.clamp >= PERFECT_CLAMP else f"{bar.clamp:g} W/K for each metre{known}"
    yield (
        f"Each wire has a bar of its own, with one temperature across its section. It carries "
        f"{bar_share(case):.0%} of the current along the line, and its clamp is {clamp}."
    )
    yield (
        f"The bar has the h of a cylinder {1e3 * bar.diameter_in_air:.3g} mm across, unless h is "
        "given. The wire keeps its own air and sun all round."
    )
    yield "The current is even across the bar. An alternating one would heat it more."


def _load(case: Case) -> Iterator[str]:
    keys, cycle = case.current_keys, case.current.cycle
    if keys.line_V:
        yield (
            f"The power is drawn at {keys.line_V:g} V, with a power factor of "
            f"{keys.power_factor or 1:g}. A lower voltage takes more current."
        )
    if cycle:
        yield "Every cycle is on the same place of the same wire, and with the same strip."
    if cycle and cycle.skipped_s:
        yield (
            f"The cycles settle, so only {cycle.count:,} are solved and shown. The last stands for "
            "the last that was asked for, and the energy is that of those solved."
        )


def _bases(case: Case) -> Iterator[str]:
    bases = case.knowledge.from_library
    if found := [f"{name} is {bases[key]}" for key, name in NAMES.items() if bases.get(key)]:
        yield f"The contact's {'; its '.join(found)}."
    if scatter := case.contact_scatter:
        yield (
            f"The {scatter.tests} tests behind the electrical resistance scatter by a factor of "
            f"{scatter.geometric_deviation:.3g}. Nine in ten further tests should lie from "
            f"{scatter.low:.2f} to {scatter.high:.2f} times its value."
        )


def cautions(
    case: Case, peaks_C: Mapping[str, float], history: Mapping[str, Array], stopped_at: float | None
) -> Iterator[str]:
    if breaks_cold(case):
        yield "wire.tension_kN: can break this section even when cold, so no current is cleared."
    for name, solid, *_ in case.conductors:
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
    yield from near_the_limit(case, peaks_C)
    yield from _near_an_insert(case)
    if case.bar and 0 < np.ptp(case.layout.wire_offsets) < case.bar.breadth:
        yield (
            "second_wire.offset_mm: each wire is given a bar of its own, and these two would "
            "overlap. If one bar holds both wires, give each half of its section and perimeter."
        )
    stop_C = case.limits.stop_C
    if stopped_at is not None and stop_C is not None and stop_C < case.limits.wire_C:
        yield (
            f"limits.stop_C: the run stopped at {stopped_at:.4g} s, below the wire's limit. "
            "The verdict says nothing of the rest of the profile."
        )


def near_the_limit(case: Case, peaks_C: Mapping[str, float]) -> Iterator[str]:
    """The cautions that depend on how near a peak comes to its limit."""
    yield from air_cautions(case, peaks_C)
    yield from _short_arms(case, peaks_C)


def _short_arms(case: Case, peaks_C: Mapping[str, float]) -> Iterator[str]:
    """A short arm keeps the contact's heat in, but lets a cooler contact draw off its own.

    On a steady fin, the end falls short by its excess over the root, divided by cosh mL − 1.
    """
    wire, number = case.wire, case.layout.touches.index(case.leading_touch) + 1
    peak_C, contact_C = peaks_C["wire"], peaks_C[f"contact_{number}_wire_C"]
    excess, margin, rise = peak_C - contact_C, case.limits.wire_C - peak_C, peak_C - case.start_C
    h = _CALM_H if case.ambient.h is None else case.ambient.h
    fins: list[tuple[Wire | Bar, float]] = [(wire, wire.shape.convex_perimeter)]
    fins += [(case.bar, case.bar.perimeter)] if case.bar else []
    decays = wire.arm_length * min(
        sqrt(h * perimeter / (float(fin.material.conductivity(case.start_C)) * fin.area))
        for fin, perimeter in fins
    )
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
    if case.strip.heights:
        left = 1e3 * float(case.strip.height_at(contact.offset))
        yield (
            f"The strip is worn to {left:.3g} mm under the contact, alike across its width. Its h "
            "is that of its greatest height. The contact's values do not follow from this shape."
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


_NEGLIGIBLE = 1e-3
"""As a share of the rise."""
_WIND_LAWS = {
    "cigre": "Its angle counts by CIGRE TB 601's law for a smooth conductor, on the strip too, and "
    "h is the larger of natural and forced convection.",
    "thesis": "Its angle counts by the thesis's law, and natural and forced convection are "
    "blended. In a light or slanting wind, that runs cooler than CIGRE TB 601 and IEEE 738.",
}


def air_assumptions(case: Case, frozen: Mapping[str, float] | None) -> Iterator[str]:
    ambient = case.ambient
    if ambient.h is not None:
        yield f"Every exposed surface convects with the given h of {ambient.h:g} W/m²K."
    else:
        yield from _computed_h(case, frozen)
    if ambient.radiation:
        yield "The bodies radiate to surroundings at the air's temperature."
    else:
        yield "Radiation is left out, which is cautious for a body warmer than its surroundings."
    if ambient.sunny:
        yield "The sun is overhead: it falls on the wire's breadth and on the strip's top."
    else:
        yield "There is no sun, which is not cautious for a wire in the open by day."


def air_cautions(case: Case, peaks_C: Mapping[str, float]) -> Iterator[str]:
    if case.ambient.h is not None:
        return
    if case.ambient.wind.values.any():
        yield from _wind_range(case)
        yield from _assumed_cross_wind(case, peaks_C)
    if case.ambient.frozen and not case.ambient.temperature_C.constant:
        yield from _warming_air(case, peaks_C)


def _computed_h(case: Case, frozen: Mapping[str, float] | None) -> Iterator[str]:
    ambient = case.ambient
    if frozen:
        each = (f"{h:.3g} W/m²K on the {name}" for name, h in frozen.items())
        calmest = extremes(ambient.wind, case.current.duration)[0]
        yield (
            f"Convection is frozen at {' and '.join(each)}. These hold in the run's calmest "
            f"wind, {calmest:.3g} m/s, and at a "
            "smaller rise than each body has on the way to its peak, so the peaks err on the hot "
            "side. The times to a limit may not."
        )
    else:
        yield "Convection, natural and forced, is computed from each point's own temperature."
    yield (
        f"The wire's correlations are {ambient.natural_correlation} in still air and "
        f"{ambient.forced_correlation} in wind. The strip's are those of plates and of a bar."
    )
    if ambient.wind.values.any():
        best = "" if ambient.wind_angle_given else ", which is assumed and cools the wire most"
        yield (
            f"The wind blows at {ambient.wind_angle_deg:g}° to the wire{best}. "
            f"{_WIND_LAWS[ambient.wind_law]}"
        )


def _wind_range(case: Case) -> Iterator[str]:
    """Checked once, at the strongest wind: in a lull, natural convection takes over."""
    ambient = case.ambient
    Re = air_at(case.start_C).reynolds(ambient.wind.values.max(), case.wire.diameter_in_air)
    for fault in CORRELATIONS[ambient.forced_correlation].check_range({"Re": Re})[1]:
        yield f"ambient.forced_correlation: in the strongest wind, {fault}"


def _assumed_cross_wind(case: Case, peaks_C: Mapping[str, float]) -> Iterator[str]:
    """Said where the verdict may hang on it: a rise grows at most as h falls."""
    share = float(WIND_LAWS[case.ambient.wind_law].on_wire(0.0))
    wire_C, air_C = peaks_C["wire"], extremes(case.ambient.temperature_C, case.current.duration)[0]
    worst_C = air_C + (wire_C - air_C) / share
    if not case.ambient.wind_angle_given and wire_C < case.limits.wire_C <= worst_C:
        yield (
            "ambient.wind_angle_deg: not given, so the wind is taken across the wire, where it "
            f"cools most. Along the wire it gives {share:.0%} of that h, and the wire may then "
            "pass its limit. Give the angle, or 0 if it is not known."
        )


def _warming_air(case: Case, peaks_C: Mapping[str, float]) -> Iterator[str]:
    lags = lags_behind_the_air(case, frozen_h(case, convection_laws(case)))
    for name, _, limit_C, _ in case.conductors:
        peak_C, lag = peaks_C[name], lags[name]
        if lag > _NEGLIGIBLE * (peak_C - case.start_C):
            decisive = limit_C is not None and peak_C < limit_C <= peak_C + lag
            yield (
                f"ambient.convection: warming air heats the {name}, and then the low frozen h is "
                f"not cautious. Its peak may be up to {lag:.2g} K too cool"
                f"{', which could pass its limit' if decisive else ''}. Use 'local'."
            )
