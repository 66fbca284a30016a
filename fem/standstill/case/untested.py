"""Where a case leaves what the contact library's tests covered, and what to give instead."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from fem.errors import InputError
from fem.io.series import Series
from fem.materials.lookup import Material, resolve_material
from fem.standstill.case.force import GivenForce
from fem.standstill.case.keys import CURRENT_FORMS, CaseFile
from fem.standstill.case.parts import Layout, Supply
from fem.standstill.library.laws import AREA, ELECTRICAL, NAMES, THERMAL, ForceLaw

_ROUND_OFF = 1 + 1e-9
_OFF_THE_MIDDLE_M = 0.1
"""Halfway to the 200 mm at which the thesis tested."""
_SAME_GRADE_WITHIN = 0.1
"""Copper within its standard differs from the data sheet's by 7 % in resistivity."""

# The least and greatest of any pairing: Tables 3.6 and 3.11, Table 3.10 and its reduction by a
# field, and section 2.6.1.1.
_PUBLISHED = {AREA: (2.2, 14.2), THERMAL: (70.0, 599.0), ELECTRICAL: (0.016, 0.042)}
_BY_THE_FIELD = {THERMAL: (0.0, 16.0)}


def lines_to_paste(keys: Sequence[str], coupling: str) -> str:
    ranges = _PUBLISHED | (_BY_THE_FIELD if coupling == "finite" else {})
    names = ", ".join(f'"{key}"' for key in keys)
    lines = (
        "Or paste these, which span the thesis's other pairings and need not hold for yours:",
        "# under [contact]",
        *(f"{key} = {sum(ranges[key]) / 2:g}" for key in keys),
        f"assumed = [{names}]",
        "# at the end of the file",
        "[envelope]",
        *(f'"contact.{key}" = [{ranges[key][0]:g}, {ranges[key][1]:g}]' for key in keys),
    )
    return "\n".join(lines)


def outside_the_tests(
    file: CaseFile,
    laws: Mapping[str, ForceLaw],
    force: GivenForce | None,
    current: Supply,
    layout: Layout,
) -> Iterator[str]:
    """At most one warning each for the force, the current, the offset, the wear and the alloy."""
    if not laws or force is None:
        return
    yield from _force(laws, force, current.duration)
    if law := laws.get(ELECTRICAL):
        yield from _current(file, law, current, layout)
        yield from _offset(law, layout)
        if law.least_N:
            yield (
                "strip.material: plain carbon's contact is assumed to be impregnated carbon's. The "
                f"thesis found them alike at {law.least_N:g} N, with new copper wire on new strips."
            )
        if law.as_copper:
            yield (
                "wire.material: no test gives this alloy's contact resistance. It is assumed to "
                "be copper's, times the ratio of their resistivities."
            )
    yield from _wear(file)


def worn_off_the_middle(file: CaseFile, layout: Layout) -> Iterator[str]:
    """Whatever gives the contact's values, as a test made elsewhere says nothing of this place."""
    wire, strip = file.wire, file.strip
    wire_is_worn = wire.wear != "new" or wire.lost_area_percent or wire.remaining_height_mm
    strip_is_worn = strip.wear != "new" or strip.heights_mm
    offsets = zip(("contact", "second_wire"), layout.wire_offsets, strict=False)
    section, offset = max(offsets, key=lambda each: abs(each[1]))
    if wire_is_worn and strip_is_worn and abs(offset) * _ROUND_OFF >= _OFF_THE_MIDDLE_M:
        yield (
            f"{section}.offset_mm: a worn wire off the middle of a worn strip is the thesis's "
            "worst case. At 200 mm, 11 of its 12 tests were stopped for overheating. The range may "
            "not cover that: test these parts at this place."
        )
    if strip.heights_mm and strip.wear == "new":
        yield (
            "strip.heights_mm: the strip is worn, but strip.wear is 'new', so its contact is taken "
            "to be a new strip's. Set strip.wear = 'worn'."
        )


def other_grades(materials: Mapping[str, Material], libraries: Sequence[Path]) -> Iterator[str]:
    """Of the parts that take a library's contact by their material's name, but differ from it."""
    for part, material in materials.items():
        try:
            named = resolve_material(material.name, Path(), libraries, "library", part)
        except InputError:
            continue  # only the contact library knows this name, so there is nothing to compare
        for key in ("resistivity_ohm_m", "conductivity_W_per_mK", "density_kg_per_m3"):
            own, usual = (float(each.properties[key](20.0)) for each in (material, named))
            if abs(own - usual) > _SAME_GRADE_WITHIN * usual:
                yield (
                    f"{part}.material.{key}: is {own:.3g}, and that of {material.name} is "
                    f"{usual:.3g}. The library's contact is not this grade's, and does not follow "
                    "its properties. Give a test or a voltage drop."
                )
                break


def _force(laws: Mapping[str, ForceLaw], force: GivenForce, duration: float) -> Iterator[str]:
    ranges = {key: law.tested_N for key, law in laws.items()}
    left = {key: ends for key, ends in ranges.items() if _outside(force.each, *ends, duration)[0]}
    if not left:
        return
    low, high = max(ends[0] for ends in left.values()), min(ends[1] for ends in left.values())
    share, furthest = _outside(force.each, low, high, duration)
    where = f" on each of {force.contacts} contacts" if force.contacts > 1 else ""
    names = " and ".join(", ".join(NAMES[key] for key in left).rsplit(", ", 1))
    tested = f"{low:g} N" if low == high else f"{low:g} to {high:g} N"
    yield (
        f"{force.key}: {furthest:g} N{where} is outside the tested range, {tested}, "
        f"so the library extrapolates the {names}{_for(share)}."
    )


def _current(file: CaseFile, law: ForceLaw, current: Supply, layout: Layout) -> Iterator[str]:
    if law.tested_A is None or file.contact.current_exponent is not None:
        return
    through = current.amperes.scaled(max(abs(touch.share) for touch in layout.touches))
    share, greatest = _outside(through, 0, law.tested_A[1], current.duration)
    if share:
        form = next(form for form in CURRENT_FORMS if getattr(file.current, form) is not None)
        scaled = ", with current.scale" if file.current.scale != 1 else ""
        yield (
            f"current.{form}{scaled}: {greatest:.4g} A through one contact is beyond the "
            f"{law.tested_A[1]:g} A of the library's tests{_for(share)}. The top of the range "
            "assumes that its resistance stays the same."
        )


def _offset(law: ForceLaw, layout: Layout) -> Iterator[str]:
    offsets = zip(("contact", "second_wire"), layout.wire_offsets, strict=False)
    section, offset = max(offsets, key=lambda each: abs(each[1]))
    if law.tested_offset_mm is not None and 1e3 * abs(offset) > law.tested_offset_mm * _ROUND_OFF:
        yield (
            f"{section}.offset_mm: {1e3 * offset:g} mm is beyond the library's tests, which "
            f"reach {law.tested_offset_mm:g} mm from the strip's middle."
        )


def _wear(file: CaseFile) -> Iterator[str]:
    wire = file.wire
    key = next((k for k in ("lost_area_percent", "remaining_height_mm") if getattr(wire, k)), None)
    if key and wire.wear == "new":
        yield (
            f"wire.{key}: the wire is worn, but wire.wear is 'new', so the library gives a new "
            "wire's contact. Set wire.wear = 'worn'."
        )
    elif key and not file.libraries:
        yield (
            f"wire.{key}: may lie outside the library's tests, which do not say how worn their "
            "wire was. It changes the section, and not the contact."
        )


def _for(share: float) -> str:
    return "" if share > 1 - 1e-9 else f" for {float(f'{100 * share:.2g}'):g} % of the run"


def _outside(series: Series, low: float, high: float, duration: float) -> tuple[float, float]:
    """The share of the run that lies outside two bounds, and the furthest value."""
    low, high = low / _ROUND_OFF, high * _ROUND_OFF
    times = np.unique(np.r_[0, duration, series.times].clip(0, duration))
    values = series.across(times)
    least, most = values.min(axis=0), values.max(axis=0)
    inside = np.divide(
        np.maximum(np.minimum(most, high) - np.maximum(least, low), 0),
        most - least,
        out=1.0 * ((low <= least) & (most <= high)),
        where=most > least,
    )
    furthest = least.min() if least.min() < low else most.max()
    return float(np.diff(times) @ (1 - inside) / duration), float(furthest)
