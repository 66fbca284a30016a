"""From a case file's [wire], [strip] and [ambient] to SI."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fem.errors import InputError
from fem.heat_transfer.exposure import SURFACES, WIND_LAWS, sun_through_cloud
from fem.materials.lookup import resolve_material
from fem.standstill.case.keys import AmbientSection, CaseFile, GrooveSection
from fem.standstill.case.parts import Ambient, Strip, Wire
from fem.standstill.case.shapes import strip_inserts, wire_shape
from fem.standstill.case.time_tables import SeriesReader

_ASSUMED_ENDS = {
    "wire": (1083.0, "Assumed: copper's melting point, recalled"),
    "strip": (3600.0, "Assumed: about where carbon sublimes, recalled"),
}


def resolve_wire(file: CaseFile, libraries: Sequence[Path], reader: SeriesReader) -> Wire:
    solid, section = _solid(file, "wire", file.wire.surface, libraries, reader), file.wire
    if section.shape == "grooved":
        given = section.groove.model_fields_set if section.groove else set()
        if recalled := [key for key in GrooveSection.model_fields if key not in given]:
            solid["sources"]["shape"] = f"Recalled, and not from a drawing: {', '.join(recalled)}"
            solid["assumed"] += ("shape",)
    shape = wire_shape(section, reader)
    return Wire(**solid, shape=shape, arm_length=section.arm_length_m, surface=section.surface)


def resolve_strip(file: CaseFile, libraries: Sequence[Path], reader: SeriesReader) -> Strip:
    solid, section = _solid(file, "strip", "carbon", libraries, reader), file.strip
    if section.lost_height_mm > section.height_mm - 0.1:
        raise InputError(f"{reader.origin}: strip.lost_height_mm: leaves nothing of the strip.")
    if inserts := strip_inserts(section, libraries, reader):
        solid["sources"] |= {
            f"inserts.material.{k}": v for k, v in inserts.material.sources.items()
        }
        solid["assumed"] += tuple(f"inserts.material.{key}" for key in inserts.material.assumed)
    return Strip(
        **solid,
        length=section.length_mm / 1e3,
        height=(section.height_mm - section.lost_height_mm) / 1e3,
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
    file: CaseFile, name: str, finish: str, libraries: Sequence[Path], reader: SeriesReader
) -> dict[str, Any]:
    """What the wire and the strip have alike, with the source of each value that is filled in."""
    section, surface = getattr(file, name), SURFACES[finish]
    material = resolve_material(
        section.material, reader.folder, libraries, reader.origin, f"{name}.material"
    )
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
    return {"material": material, "wear": section.wear, **credited, **values}
