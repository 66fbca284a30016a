"""The set-up, drawn to scale."""

from functools import partial

import numpy as np

from fem import Case, Result
from fem.arrays import Array
from fem.display.style import BLUE, COPPER, GREEN, Axes, Canvas
from fem.standstill.case.parts import Bar
from verification.reports.document import Figure, Passage
from verification.reports.pictures import WIDTH_IN

_HEIGHT_IN = 2.7
_CARBON, _ALUMINIUM = "#8b939e", "#c9d4e0"


def section(result: Result) -> Passage:
    case = result.case
    strip, contact = case.strip, case.contacts[case.leading_touch.wire]
    caption = (
        f"Each view is to its own scale. A strip (grey) is {1e3 * strip.length:g} mm long, "
        f"{1e3 * strip.width:g} mm wide and {1e3 * strip.height:g} mm high. A wire of "
        f"{1e6 * case.wire.area:.4g} mm² runs on for {case.wire.arm_length:g} m on each side. "
        f"The contact, over the white mark, is {1e3 * contact.width:.3g} mm across the wire and "
        f"{1e3 * contact.length:.3g} mm along it.{' Inserts are blue.' * bool(strip.inserts)}"
    )
    if strip.heights:
        caption += (
            f" The strip is worn to {1e3 * float(strip.height_at(contact.offset)):.3g} mm there."
        )
    if bar := case.bar:
        caption += (
            f" The bar (pale) has {1e6 * bar.area:.4g} mm², and is drawn as a hollow box of its "
            f"perimeter, {1e3 * bar.perimeter:.4g} mm. Its true outline is not modelled."
        )
    return Passage("The set-up", [Figure("set_up", caption, partial(_draw, result), _HEIGHT_IN)])


def _draw(result: Result, canvas: Canvas) -> None:
    canvas.set_layout_engine("none")
    case, cells = result.case, _wire_cells(result)
    low, high = cells.min(axis=(0, 1)), cells.max(axis=(0, 1))
    half, depth = 1e3 * case.strip.length / 2, 1e3 * case.strip.height
    top = high[1] + (1e3 * case.bar.height if case.bar else 0)
    front = _view(canvas, "Along the wire", (0, 0.64, 1, 0.36), (-half, half, -depth, top))
    _front(front, case, cells)

    contact = case.contacts[case.leading_touch.wire]
    middle, reach = 1e3 * contact.offset, max(high[0] - low[0], 1e3 * contact.width)
    level, below = 1e3 * float(case.strip_top(contact.offset)), min(depth, high[1] / 4)
    window = middle - reach, middle + reach, level - below, level + high[1]
    zoom = _view(canvas, "At the contact", (0.64, 0, 0.36, 0.62), window)
    _front(zoom, case, cells)
    ends = middle + 1e3 * contact.width * np.array([-0.5, 0.5])
    zoom.plot(ends, [level, level], color=GREEN, lw=3, solid_capstyle="butt")
    zoom.plot(middle, level - below / 2, "^", color="white", ms=5)

    places, width = 1e3 * np.array(case.layout.strip_places), 1e3 * case.strip.width
    arm = 1e3 * case.wire.arm_length + width / 2
    left, right = places[0] - arm, places[-1] + arm
    plan = _view(canvas, "From above", (0, 0, 0.6, 0.62), (left, right, -half, half))
    for place in places:
        _box(plan, (place - width / 2, place + width / 2, -half, half), _CARBON)
    for offset in 1e3 * np.array(case.layout.wire_offsets):
        if case.bar:
            edge = 500 * case.bar.breadth
            _box(plan, (left, right, offset - edge, offset + edge), _ALUMINIUM)
        _box(plan, (left, right, offset + low[0], offset + high[0]), COPPER)


def _wire_cells(result: Result) -> Array:
    """The corners of each cell of the wire's section, in mm from the middle of the contact."""
    if field := result.fields.get("wire_section"):
        return np.asarray(1e3 * field.points_m[field.cells, :2])
    mesh = result.case.wire.shape.mesh(result.case.contact.width, 1)
    return np.asarray(1e3 * mesh.p.T[mesh.t.T])


def _front(axes: Axes, case: Case, cells: Array) -> None:
    from matplotlib.collections import PolyCollection

    strip = case.strip
    places = np.union1d([x for x, _ in strip.heights], [-strip.length / 2, strip.length / 2])
    base = -float(strip.height_at(case.contact.offset))
    axes.fill_between(1e3 * places, 1e3 * base, 1e3 * case.strip_top(places), color=_CARBON, lw=0)
    for left, right, depth in strip.inserts.boxes if strip.inserts else ():
        _box(axes, (1e3 * left, 1e3 * right, -1e3 * depth, 0), BLUE)
    for offset in case.layout.wire_offsets:
        foot = 1e3 * np.array([offset, float(case.strip_top(offset))])
        if case.bar:
            _bar(axes, case.bar, foot[0], foot[1] + 0.7 * cells[:, :, 1].max())
        axes.add_collection(PolyCollection(list(cells + foot), color=COPPER, lw=0.3), autolim=False)


def _bar(axes: Axes, bar: Bar, middle: float, foot: float) -> None:
    half, wall = 500 * bar.breadth, 1e3 * bar.area / bar.perimeter
    box = np.array([middle - half, middle + half, foot, foot + 1e3 * bar.height])
    _box(axes, tuple(box), _ALUMINIUM)
    _box(axes, tuple(box + wall * np.array([1, -1, 1, -1])), "white")


def _box(axes: Axes, box: tuple[float, ...], colour: str) -> None:
    left, right, low, high = box
    axes.fill([left, right, right, left], [low, low, high, high], color=colour, lw=0)


def _view(canvas: Canvas, title: str, place: tuple[float, ...], window: tuple[float, ...]) -> Axes:
    """Axes with one scale both ways, between a title and a scale bar. `window` is in mm."""
    x, y, width, height = place
    left, right, low, high = window
    canvas.text(x + 0.01, y + height - 0.06, title, fontweight="bold", size=9)
    axes = canvas.add_axes((x + 0.01, y + 0.08, width - 0.02, height - 0.17))
    size_in = np.array([(width - 0.02) * WIDTH_IN, (height - 0.17) * _HEIGHT_IN])
    across, up = 1.02 * size_in * max((right - left) / size_in[0], (high - low) / size_in[1])
    axes.set_xlim((left + right - across) / 2, (left + right + across) / 2)
    axes.set_ylim((low + high - up) / 2, (low + high + up) / 2)
    axes.set_axis_off()
    axes.set_title("", y=1)
    decade = 10 ** np.floor(np.log10(across / 4))
    bar = max(step * decade for step in (1, 2, 5) if step * decade <= across / 4)
    end = x + 0.01 + (width - 0.02) * bar / across
    level = [y + 0.04] * 2
    axes.plot([x + 0.01, end], level, "k|-", lw=1, transform=canvas.transFigure, clip_on=False)
    canvas.text(end + 0.01, y + 0.04, f"{bar:g} mm", va="center", size=8)
    return axes
