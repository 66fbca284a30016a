"""Maps of the fields in the wire and in the strip, whole and at the contact."""

from functools import partial

import numpy as np
from matplotlib.tri import Triangulation

from fem import Case, Result
from fem.display.maps import triangulation
from fem.display.painting import Shading
from fem.standstill.outcomes import Body
from verification.reports.document import Content, Figure, Passage
from verification.reports.run.histories import hottest_frame, moment, nearest_frame
from verification.reports.run.views import ROW_IN, Box, View, draw_rows, quantities
from verification.reports.wording import seconds

_SECTIONS: dict[Body, str] = {"wire": "wire_section", "strip": "strip"}
_ZOOM = 2.5  # the zoom's half-width, in widths of the contact
_LOW_END = 0.3  # the power of a colour scale that favours its low end
_READING = (
    "On the right is a zoom on the contact, drawn as a green bar, with a colour scale of its own."
)
_MAGNITUDES = (
    "The same views and time. Field and current density are magnitudes on a logarithmic scale; at "
    "the contact's very edges they depend on the mesh."
)
_ROWS = 2  # in one figure, since a taller one would leave gaps in a printed report


def wire(result: Result) -> Passage | None:
    field, title = result.fields.get("wire_section"), "Fields in the wire"
    if field is None:
        flat = "The 1d model has one temperature across the wire's section, so there is no map."
        return Passage(title, [flat]) if result.case.solver.model == "1d" else None
    solid = result.case.solver.model == "3d"
    cut = "Cut across the wire, through the middle of the patch,"
    cut = cut if solid else "The wire's section over the contact"
    earth = "at the wire's right end" if solid else "on the contact"
    caption = (
        f"{cut} {moment(result, 'wire', field)}. "
        f"Lengths are in mm, and the potential is zero {earth}. {_READING}"
    )
    rows = quantities(field, hottest_frame(result, "wire", field))
    further = [_along_wire(result, "wire")] if solid else []
    return Passage(title, [*_across(result, "wire", caption, rows), *further])


def strip(result: Result) -> Passage | None:
    case, field = result.case, result.fields.get("strip")
    if field is None:
        return None
    solid = case.solver.model == "3d"
    cut = ", cut along its length and so across the wire, through the middle of the patch,"
    caption = (
        f"The strip{cut * solid} {moment(result, 'strip', field)}. On the left its height is "
        "stretched, and so is the low end of each colour scale. "
        f"Lengths are in mm, and the potential is zero on the base. {_READING}{_outlined(case)}"
    )
    rows = quantities(field, hottest_frame(result, "strip", field))
    further = [_along_wire(result, "strip"), _top_face(result)] if solid else []
    return Passage("Fields in the strip", [*_across(result, "strip", caption, rows), *further])


def at_chosen_times(result: Result) -> Passage | None:
    chosen, end = sorted(set(result.case.output.map_times_s or ())), result.history["time_s"][-1]
    if not chosen or not result.fields:
        return None
    blocks: list[Content] = []
    if late := [seconds(time) for time in chosen if time > end]:
        blocks.append(f"The run ended at {seconds(end)}, so there is no map at {', '.join(late)}.")
    if result.case.solver.method != "fem":
        blocks.append("The finite differences keep few maps, so these are the nearest in time.")
    for body, name in _SECTIONS.items():
        if field := result.fields.get(name):
            frames = sorted({nearest_frame(field, time) for time in chosen if time <= end})
            rows = [
                Shading(f"At {field.time_s[k]:.7g} s, °C", field.temperature_C[k], "inferno")
                for k in frames
            ]
            caption = f"The {body}'s temperature, in the views above. Each has its own colours."
            view = _view(result, body)
            blocks += [
                _figure(f"{body}_at_times-{k // _ROWS + 1}", caption, view, rows[k : k + _ROWS])
                for k in range(0, len(rows), _ROWS)
            ]
    return Passage("Maps at the chosen times", blocks)


def _view(result: Result, body: Body) -> View:
    case, mesh = result.case, triangulation(result.fields[_SECTIONS[body]])
    if body == "wire":
        return View(mesh, *_bar_and_zoom("wire", 0, 1e3 * case.contact.width), stretch=False)
    contact = case.contacts[case.leading_touch.wire]
    inserts = [(left, right, -depth, 0.0) for left, right, depth in _inserts(case)]
    level = 1e3 * float(case.strip_top(contact.offset))
    boxes = _bar_and_zoom("strip", 1e3 * contact.offset, 1e3 * contact.width, level)
    return View(mesh, *boxes, power=_LOW_END, inserts=inserts)


def _across(result: Result, body: Body, caption: str, rows: list[Shading]) -> list[Figure]:
    view = _view(result, body)
    return [
        _figure(f"{body}_maps", caption, view, rows[:_ROWS]),
        _figure(f"{body}_currents", _MAGNITUDES, view, rows[_ROWS:]),
    ]


def _along_wire(result: Result, body: Body) -> Figure:
    field, length = result.fields[f"{body}_along_wire"], 1e3 * result.case.contact.length
    mesh = triangulation(field)
    reach = length if body == "wire" else min(length, 1.04 * mesh.x.max())
    depth = min(1.2 * reach, float(np.ptp(mesh.y)))
    heights = (-depth / 12, depth) if body == "wire" else (-depth, depth / 12)
    level = 0.0 if body == "wire" else float(mesh.y.max())
    bar = -length / 2, length / 2, level, level
    zoom = -reach, reach, level + heights[0], level + heights[1]
    view = View(mesh, bar, zoom, power=1 if body == "wire" else _LOW_END)
    cut = {
        "wire": "Upright cut along the wire",
        "strip": "The strip, cut across its width and so along the wire",
    }
    caption = (
        f"{cut[body]}, through the middle of the patch, {moment(result, body, field)}. Lengths are "
        "in mm, and heights are not to scale. The zoom is on the patch, drawn as a green bar."
        + (" On the left, the low end of the colours is stretched." if body == "strip" else "")
    )
    temperature, *_, current = quantities(field, hottest_frame(result, body, field))
    return _figure(f"{body}_along_wire", caption, view, [temperature, current])


def _top_face(result: Result) -> Figure:
    case, field = result.case, result.fields["strip_solid"]
    x, y, z = 1e3 * field.points_m.T
    top = np.flatnonzero(y > 1e3 * case.strip_top(x / 1e3) - 1e-9 * np.ptp(y))
    middle, edge = 1e3 * case.contact.offset, 1e3 * case.strip.width / 2
    across, along = 1e3 * case.contact.width / 2, 1e3 * case.contact.length / 2
    reach = min(2 * along, edge)
    view = View(
        Triangulation(x[top], z[top]),
        contact=(middle - across, middle + across, -along, along),
        zoom=(middle - 8 * across, middle + 8 * across, -reach, reach),
        power=_LOW_END,
        inserts=[(left, right, -edge, edge) for left, right, _ in _inserts(case)],
        whole=(middle - 2.06 * edge, middle + 2.06 * edge, -edge, edge),
    )
    caption = (
        f"The strip's top face round the patch, {moment(result, 'strip', field)}. The wire runs "
        "up the page, and lengths are in mm. The left is to scale, with the low end of its colours "
        f"stretched; the zoom is not, and outlines the patch in green.{_outlined(case)}"
    )
    values = field.temperature_C[hottest_frame(result, "strip", field), top]
    return _figure("strip_top", caption, view, [Shading("Temperature, °C", values, "inferno")])


def _figure(name: str, caption: str, view: View, rows: list[Shading]) -> Figure:
    return Figure(name, caption, partial(draw_rows, view=view, rows=rows), ROW_IN * len(rows))


def _bar_and_zoom(body: Body, centre: float, width: float, level: float = 0.0) -> tuple[Box, Box]:
    reach = _ZOOM * width
    heights = (-0.1 * reach, 1.2 * reach) if body == "wire" else (-1.2 * reach, 0.1 * reach)
    bar = (centre - width / 2, centre + width / 2, level, level)
    return bar, (centre - reach, centre + reach, level + heights[0], level + heights[1])


def _inserts(case: Case) -> list[list[float]]:
    boxes = case.strip.inserts.boxes if case.strip.inserts else ()
    return [[1e3 * length for length in box] for box in boxes]


def _outlined(case: Case) -> str:
    return " Inserts are outlined in blue." if case.strip.inserts else ""
