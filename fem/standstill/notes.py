"""What a result rests on, and what its reader should check, in words."""

from collections.abc import Iterator, Mapping

from fem.analytical.heat_transfer.air import air_at
from fem.analytical.heat_transfer.catalogue import CORRELATIONS
from fem.arrays import Array
from fem.inputs.case import Case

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


def assumptions(case: Case, frozen_h: tuple[float, float] | None) -> Iterator[str]:
    contact = case.contact
    yield f"Everything starts at the air's temperature, {case.start_C:g} °C."
    yield _WIRE[case.solver.model]
    yield f"Each arm of the wire is {case.wire.arm_length:g} m long, and insulated at its far end."
    yield (
        f"The contact runs the strip's whole width, so it is {contact.width * 1e3:.3g} mm wide. "
        "Heat crosses it evenly, and the strip's base is at one potential."
    )
    yield from _layout(case)
    yield _COUPLING[contact.coupling]
    yield f"{contact.wire_fraction:.0%} of the contact's heat is released on the wire's side."
    yield "The contact's resistances do not change with its temperature."
    if contact.force and not contact.force.constant and "contact.area_mm2" in case.sources:
        yield "The resistances follow the force, but the area stays, cautiously, at its least."
    if contact.coupling == "semi-infinite" and not contact.thermal_resistance.constant:
        yield "The heat partition advances at the pace of each moment's thermal resistance."
    yield from _air(case, frozen_h)


def cautions(case: Case, history: Mapping[str, Array], stopped_at: float | None) -> Iterator[str]:
    for name, solid in (("wire", case.wire), ("strip", case.strip)):
        coldest = min(case.start_C, history["air_C"].min())
        hottest = history[f"{name}_hottest_C"].max()
        for key, law in solid.material.properties.items():
            if law.span_C and (coldest < law.span_C[0] or hottest > law.span_C[1]):
                yield (
                    f"{name}.material.{key}: given from {law.span_C[0]:g} to {law.span_C[1]:g} °C. "
                    f"The {name} goes outside that range, where the end value was held."
                )
    yield from _wind_range(case)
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


def _wind_range(case: Case) -> Iterator[str]:
    """Checked once, at the strongest wind: in a lull, natural convection takes over."""
    ambient = case.ambient
    if ambient.h is None and (wind := ambient.wind.values.max()) > 0:
        Re = air_at(case.start_C).reynolds(wind, 2 * case.wire.radius)
        for fault in CORRELATIONS[ambient.forced_correlation].check_range({"Re": Re})[1]:
            yield f"ambient.forced_correlation: in the strongest wind, {fault}"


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


def _air(case: Case, frozen_h: tuple[float, float] | None) -> Iterator[str]:
    ambient = case.ambient
    if ambient.h is not None:
        yield f"Every exposed surface convects with the given h of {ambient.h:g} W/m²K."
    elif frozen_h:
        yield (
            f"Convection is frozen at the steady state of the mean load: {frozen_h[0]:.3g} W/m²K "
            f"on the wire and {frozen_h[1]:.3g} W/m²K on the strip."
        )
    else:
        yield "Convection, natural and forced, is computed from each point's own temperature."
    if ambient.h is None:
        yield (
            f"The wire's correlations are {ambient.natural_correlation} in still air and "
            f"{ambient.forced_correlation} in wind. The strip's are those of plates and of a bar."
        )
    if ambient.radiation:
        yield "Both bodies radiate to surroundings at the air's temperature."
    else:
        yield "Radiation is left out, which is cautious."
    if ambient.sun.values.any():
        yield "The sun is overhead: it falls on the wire's diameter and on the strip's top."
