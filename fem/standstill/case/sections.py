"""From a case file's [wire], [strip], [bar] and [ambient] to SI."""

from collections.abc import Sequence
from dataclasses import replace
from math import pi, sqrt
from pathlib import Path
from typing import Any

from fem.errors import InputError
from fem.heat_transfer.exposure import SURFACES, WIND_LAWS, sun_through_cloud
from fem.materials.lookup import resolve_material
from fem.standstill.case.keys import AmbientSection, CaseFile, GrooveSection
from fem.standstill.case.parts import Ambient, Bar, Strip, Wire
from fem.standstill.case.shapes import strip_heights, strip_inserts, wire_shape
from fem.standstill.case.time_tables import SeriesReader

_ASSUMED_ENDS = {
    "wire": (1083.0, "Assumed: copper's melting point, recalled"),
    "bar": (621.0, "Assumed: the solidus of aluminium 6101"),
    "strip": (3600.0, "Assumed: about where carbon sublimes, recalled"),
}
_USUAL_BAR = {"section_mm2": 2200.0, "perimeter_mm": 400.0}
_BAR_WIDTH_SHARE = 0.225
"""Of its perimeter. A usual bar is then a box 90 mm wide and 110 mm high."""
_MOST_CARBON_W_PER_MK = 30.0
_LEAST_CARBON_OHM_M = 5e-7
"""A strip that conducts better than both is taken to be a metal. They lie between the library's
impregnated carbon and its steel."""


def resolve_wire(file: CaseFile, libraries: Sequence[Path], reader: SeriesReader) -> Wire:
    solid, section = _solid(file, "wire", file.wire.surface, libraries, reader), file.wire
    if section.shape == "grooved":
        given = section.groove.model_fields_set if section.groove else set()
        if recalled := [key for key in GrooveSection.model_fields if key not in given]:
            solid["sources"]["shape"] = f"Recalled, and not from a drawing: {', '.join(recalled)}"
            solid["assumed"] += ("shape",)
    shape = wire_shape(section, reader)
    return Wire(**solid, shape=shape, arm_length=section.arm_length_m, surface=section.surface)


def under_tension(wire: Wire, file: CaseFile, reader: SeriesReader) -> Wire:
    """Apart from the rest of the wire, since a table needs the run's length."""
    if (given := file.wire.tension_kN) is None:
        return wire
    return replace(wire, tension_kN=reader.series("wire.tension_kN", given))


def resolve_bar(file: CaseFile, libraries: Sequence[Path], reader: SeriesReader) -> Bar | None:
    if (section := file.bar) is None:
        if file.limits.bar_C is not None:
            reader.warnings.append("limits.bar_C: changes nothing, as the case has no [bar].")
        return None
    _check_what_has_a_bar(file, reader.origin)
    solid = _solid(file, "bar", f"{section.surface} aluminium", libraries, reader)
    if (section.section_mm2 is None) != (section.perimeter_mm is None):
        raise InputError(
            f"{reader.origin}: bar: section_mm2 and perimeter_mm go together. Give both, or "
            "neither for a usual bar."
        )
    area_mm2 = section.section_mm2 or _USUAL_BAR["section_mm2"]
    perimeter_mm = section.perimeter_mm or _USUAL_BAR["perimeter_mm"]
    width_mm = section.width_mm or _BAR_WIDTH_SHARE * perimeter_mm
    filled_in = {} if section.section_mm2 else dict(_USUAL_BAR)
    if section.width_mm is None and file.ambient.sun_W_per_m2 != 0:
        filled_in["width_mm"] = width_mm
    solid["sources"] |= {key: f"{v:g}. Recalled, for a usual bar" for key, v in filled_in.items()}
    solid["assumed"] += tuple(filled_in)
    if perimeter_mm < 0.99 * sqrt(4 * pi * area_mm2):
        raise InputError(
            f"{reader.origin}: bar.perimeter_mm: {perimeter_mm:g} mm is too short to enclose "
            f"{area_mm2:g} mm². Check both."
        )
    if 2 * width_mm >= perimeter_mm:
        raise InputError(f"{reader.origin}: bar.width_mm: is half the perimeter or more. Check it.")
    return Bar(
        **solid,
        area=area_mm2 / 1e6,
        perimeter=perimeter_mm / 1e3,
        breadth=width_mm / 1e3,
        given_clamp=section.clamp_W_per_mK,
        surface=section.surface,
    )


def _check_what_has_a_bar(file: CaseFile, origin: str) -> None:
    if file.solver.model == "3d":
        raise InputError(f"{origin}: solver.model: '3d' has no bar. Use '2.5d' or '1d'.")
    if file.ambient.convection == "frozen" and file.ambient.h_W_per_m2K is None:
        raise InputError(
            f"{origin}: ambient.convection: 'frozen' takes the h of a free wire, which would cool "
            "one under a bar too well. Use 'local'."
        )


def resolve_strip(file: CaseFile, libraries: Sequence[Path], reader: SeriesReader) -> Strip:
    solid, section = _solid(file, "strip", None, libraries, reader), file.strip
    if section.lost_height_mm > section.height_mm - 0.1:
        raise InputError(f"{reader.origin}: strip.lost_height_mm: leaves nothing of the strip.")
    if inserts := strip_inserts(section, libraries, reader):
        solid["sources"] |= {
            f"inserts.material.{k}": v for k, v in inserts.material.sources.items()
        }
        solid["assumed"] += tuple(f"inserts.material.{key}" for key in inserts.material.assumed)
    heights = strip_heights(section, reader.origin)
    return Strip(
        **solid,
        length=section.length_mm / 1e3,
        height=max(
            (h for _, h in heights), default=(section.height_mm - section.lost_height_mm) / 1e3
        ),
        heights=heights,
        width=section.width_mm / 1e3,
        inserts=inserts,
    )


def resolve_ambient(section: AmbientSection, reader: SeriesReader) -> Ambient:
    wind = reader.series("ambient.wind_m_per_s", section.wind_m_per_s)
    if section.h_W_per_m2K is not None and wind.values.any():
        reader.warnings.append(
            "ambient.wind_m_per_s: changes nothing, as ambient.h_W_per_m2K is given. "
            "Remove h to compute it from the wind."
        )
    for key in ("forced_correlation", "natural_correlation", "wind_law"):
        # Results stored by 0.1.0 name Hilpert, its default, whether or not there is wind.
        if getattr(section, key) in (AmbientSection.model_fields[key].default, "hilpert"):
            continue
        if section.h_W_per_m2K is not None:
            reader.warnings.append(
                f"ambient.{key}: changes nothing, as ambient.h_W_per_m2K is given. "
                "Remove h to compute it."
            )
        elif key != "natural_correlation" and not wind.values.any():
            reader.warnings.append(f"ambient.{key}: has no wind to act on. Give wind_m_per_s.")
    clear_sun = reader.series("ambient.sun_W_per_m2", section.sun_W_per_m2)
    return Ambient(
        temperature_C=reader.series("ambient.temperature_C", section.temperature_C),
        h=section.h_W_per_m2K,
        frozen=section.convection == "frozen",
        forced_correlation=section.forced_correlation or WIND_LAWS[section.wind_law].correlation,
        natural_correlation=section.natural_correlation,
        wind=wind,
        wind_law=section.wind_law,
        wind_angle_deg=section.wind_angle_deg,
        wind_angle_given="wind_angle_deg" in section.model_fields_set,
        clear_sun=clear_sun,
        sun=clear_sun.scaled(float(sun_through_cloud(1.0, section.cloud_fraction))),
        radiation=section.radiation,
    )


def _solid(
    file: CaseFile, name: str, finish: str | None, libraries: Sequence[Path], reader: SeriesReader
) -> dict[str, Any]:
    """What the conductors have alike, with the source of each value that is filled in.

    With no `finish`, it is carbon's. A metal then has the wire's, as it may be as bright.
    """
    section = getattr(file, name)
    material = resolve_material(
        section.material, reader.folder, libraries, reader.origin, f"{name}.material"
    )
    is_a_metal = material.resistivity(20.0) < _LEAST_CARBON_OHM_M
    is_a_metal &= material.conductivity(20.0) > _MOST_CARBON_W_PER_MK
    surface = SURFACES[finish or (file.wire.surface if is_a_metal else "carbon")]
    sources = {f"material.{key}": source for key, source in material.sources.items()}
    assumed = [f"material.{key}" for key in material.assumed]
    values = {"melting_point_C": material.melting_point_C}
    if material.melting_point_C is None:
        values["melting_point_C"], sources["material.melting_point_C"] = _ASSUMED_ENDS[name]
        assumed.append("material.melting_point_C")
    used = {"emissivity": file.ambient.radiation, "absorptivity": file.ambient.sun_W_per_m2 != 0}
    for key in used:
        values[key] = getattr(section, key)
        if values[key] is None:
            values[key] = getattr(surface, key)
            if used[key]:
                sources[key] = f"{values[key]:g}. {surface.source}"
                assumed.append(key)
    credited = {"sources": sources, "assumed": tuple(assumed)}
    return {"material": material, "wear": getattr(section, "wear", "new"), **credited, **values}
