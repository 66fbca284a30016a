"""From a case file's keys to the shape of the wire's section, and to the strip's inserts."""

from collections.abc import Sequence
from itertools import pairwise
from math import pi, radians, sqrt
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fem.errors import InputError
from fem.io.checksums import note_read
from fem.materials.lookup import resolve_material
from fem.standstill.case.keys import GrooveSection, StripSection, WireSection
from fem.standstill.case.parts import Inserts, WireShape
from fem.standstill.case.time_tables import SeriesReader
from meshes.errors import MeshError
from meshes.generate.wire_profile import Groove, WireProfile, depth_for, groove_for

if TYPE_CHECKING:
    from meshes.generate.own_section import OwnSection

RECALLED_DIAMETERS_MM = {80.0: 10.6, 100.0: 12.0, 107.0: 12.3, 120.0: 13.2, 150.0: 14.8}
_LEAST_STEP_MM, _STEEPEST_WEAR = 0.0999, 1.0
_PROFILE_KEYS = ("groove", "lost_area_percent", "remaining_height_mm")


def wire_shape(section: WireSection, reader: SeriesReader) -> WireShape:
    place = f"{reader.origin}: wire"
    if section.section_mesh is not None:
        return _own(section, reader, place)
    if section.section_mm2 is None:
        raise InputError(f"{place}.section_mm2: missing. Give the new wire's section.")
    area, groove = section.section_mm2 / 1e6, None
    radius = sqrt(area / pi)
    if section.shape == "grooved":
        radius, groove = _grooved(section.section_mm2, section.groove or GrooveSection(), place)
    elif section.groove:
        raise InputError(f"{place}.groove: the wire is round. Set wire.shape = 'grooved'.")
    elif section.tilt_deg:
        reader.warnings.append("wire.tilt_deg: changes nothing, as the wire is round.")

    key, worn = "tilt_deg", 0.0
    if section.lost_area_percent is not None:
        key, worn = "lost_area_percent", depth_for(radius, area * section.lost_area_percent / 100)
    if (height := section.remaining_height_mm) is not None:
        if key == "lost_area_percent":
            raise InputError(
                f"{place}: has both lost_area_percent and remaining_height_mm. Keep one."
            )
        key, worn = "remaining_height_mm", 2 * radius - height / 1e3
        if worn < -1e-9:
            raise InputError(f"{place}.{key}: is more than the new wire's {2e3 * radius:.4g} mm.")
    try:
        return WireProfile(radius, groove, max(worn, 0.0), radians(section.tilt_deg))
    except MeshError as error:
        raise InputError(f"{place}.{key}: leaves no valid section: {error}") from None


def strip_inserts(
    section: StripSection, libraries: Sequence[Path], reader: SeriesReader
) -> Inserts | None:
    if (given := section.inserts) is None:
        return None
    place, offsets = f"{reader.origin}: strip.inserts", sorted(given.offsets_mm)
    if max(map(abs, offsets)) + given.length_mm / 2 > section.length_mm / 2:
        raise InputError(f"{place}.offsets_mm: an insert passes the strip's end. Move it inwards.")
    if any(after - before < given.length_mm for before, after in pairwise(offsets)):
        raise InputError(f"{place}.offsets_mm: two inserts overlap. Keep them length_mm apart.")
    depth = (given.depth_mm or section.height_mm) - section.lost_height_mm
    if not 0 < depth <= section.height_mm - section.lost_height_mm:
        raise InputError(
            f"{place}.depth_mm: counts from the new strip's top, so it lies between "
            "strip.lost_height_mm and strip.height_mm."
        )
    key = "strip.inserts.material"
    material = resolve_material(given.material, reader.folder, libraries, reader.origin, key)
    boxes = (
        ((x - given.length_mm / 2) / 1e3, (x + given.length_mm / 2) / 1e3, depth / 1e3)
        for x in offsets
    )
    return Inserts(material, tuple(boxes))


def strip_heights(section: StripSection, origin: str) -> tuple[tuple[float, float], ...]:
    """In metres, from one end of the strip to the other; or none, if its top is flat."""
    if section.heights_mm is None:
        return ()
    place, end = f"{origin}: strip.heights_mm", section.length_mm / 2
    if section.lost_height_mm or section.inserts:
        other = "inserts" if section.inserts else "lost_height_mm"
        raise InputError(f"{place}: cannot go with strip.{other}. Keep one.")
    places, heights = np.transpose(section.heights_mm)
    if np.diff(places).min() < _LEAST_STEP_MM:
        raise InputError(f"{place}: list the places in rising order, 0.1 mm or more apart.")
    if abs(places).max() > end:
        raise InputError(
            f"{place}: {places[abs(places).argmax()]:g} mm is off the strip. Places count from its "
            f"middle, from {-end:g} to {end:g} mm."
        )
    if heights.max() > section.height_mm:
        raise InputError(
            f"{place}: {heights.max():g} mm is more than the new strip's {section.height_mm:g} mm. "
            "Give the height that is left."
        )
    if abs(np.diff(heights) / np.diff(places)).max() > _STEEPEST_WEAR:
        raise InputError(
            f"{place}: its top slopes by over 45°. Write each point as [place, height]."
        )
    whole = np.union1d(places, [-end, end])
    return tuple(
        zip((whole / 1e3).tolist(), (np.interp(whole, places, heights) / 1e3).tolist(), strict=True)
    )


def _grooved(section_mm2: float, given: GrooveSection, place: str) -> tuple[float, Groove]:
    diameter = given.diameter_mm or RECALLED_DIAMETERS_MM.get(section_mm2)
    if diameter is None:
        usual = ", ".join(f"{each:g}" for each in RECALLED_DIAMETERS_MM)
        raise InputError(f"{place}.groove.diameter_mm: missing. Only {usual} mm² have a default.")
    groove = Groove(given.neck_mm / 1e3, 0.0, given.upper_flank_deg, given.lower_flank_deg)
    try:
        return diameter / 2e3, groove_for(diameter / 2e3, section_mm2 / 1e6, groove)
    except MeshError as error:
        raise InputError(
            f"{place}.groove: gives no section of {section_mm2:g} mm²: {error}"
        ) from None


def _own(section: WireSection, reader: SeriesReader, place: str) -> "OwnSection":
    from meshes import read_mesh
    from meshes.generate.own_section import OwnSection

    extra = [key for key in _PROFILE_KEYS if getattr(section, key) is not None]
    if (
        extra := extra
        + ["shape"] * (section.shape != "round")
        + ["tilt_deg"] * bool(section.tilt_deg)
    ):
        raise InputError(
            f"{place}.{extra[0]}: the shape is that of section_mesh. Remove one of them."
        )
    try:
        if isinstance(given := section.section_mesh, str):
            path = reader.folder / given.replace("\\", "/")
            note_read(path)
            shape = OwnSection.of(read_mesh(path, unit=section.section_mesh_unit))
        else:
            shape = OwnSection.from_document(given or {})
    except MeshError as error:
        raise InputError(f"{place}.section_mesh: {error}") from None
    area = shape.area * 1e6
    if not 0.1 <= area <= 1e4:
        raise InputError(
            f"{place}.section_mesh: its area is {area:.3g} mm². Check section_mesh_unit."
        )
    if section.section_mm2 and abs(area / section.section_mm2 - 1) > 0.01:
        reader.warnings.append(f"wire.section_mm2: is not used. The mesh has {area:.4g} mm².")
    return shape
