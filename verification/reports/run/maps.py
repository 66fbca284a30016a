"""Maps of the four fields in the wire's section and in the strip, whole and at the contact."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, PowerNorm
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FixedLocator, Locator, LogLocator, MaxNLocator
from matplotlib.tri import Triangulation

from fem import Result
from fem.arrays import Array
from fem.standstill.result import Field
from verification.reports.document import Figure, Section
from verification.reports.figures import triangulation
from verification.reports.run.histories import hottest_frame, moment

_ZOOM = 2.5  # the zoom's half-width, in widths of the contact
_DECADES = 4  # the most that a logarithmic scale spans
_READING = (
    "On the right is a zoom on the contact, drawn as a green bar, with a colour scale of its own. "
    "Field and current density are magnitudes on a logarithmic scale; at the contact's very "
    "edges they depend on the mesh."
)


@dataclass(frozen=True)
class _Quantity:
    title: str
    values: Array
    colours: str
    logarithmic: bool = False


def wire(result: Result) -> Section | None:
    field, title = result.fields.get("wire_section"), "Fields in the wire"
    if field is None:
        flat = "The 1d model has one temperature across the wire's section, so there is no map."
        return Section(title, [flat]) if result.case.solver.model == "1d" else None
    draw = partial(
        _draw,
        field=field,
        frame=hottest_frame(result, "wire", field),
        centre=0.0,
        width=1e3 * result.case.contact.width,
        stretch=False,
    )
    caption = (
        f"The wire's section over the contact {moment(result, 'wire', field)}. "
        f"Lengths are in mm, and the potential is zero on the contact. {_READING}"
    )
    return Section(title, [Figure("wire_maps", caption, draw, 7.0)])


def strip(result: Result) -> Section | None:
    field, contact = (
        result.fields.get("strip"),
        result.case.contacts[result.case.leading_touch.wire],
    )
    if field is None:
        return None
    draw = partial(
        _draw,
        field=field,
        frame=hottest_frame(result, "strip", field),
        centre=1e3 * contact.offset,
        width=1e3 * contact.width,
        stretch=True,
    )
    caption = (
        f"The strip {moment(result, 'strip', field)}. On the left its height is stretched, "
        "and so is the low end of each colour scale. "
        f"Lengths are in mm, and the potential is zero on the base. {_READING}"
    )
    return Section("Fields in the strip", [Figure("strip_maps", caption, draw, 7.0)])


def _draw(
    canvas: Canvas, *, field: Field, frame: int, centre: float, width: float, stretch: bool
) -> None:
    mesh = triangulation(field)
    x, y = mesh.x, mesh.y

    reach = _ZOOM * width
    low, high = (-0.1 * reach, 1.2 * reach) if y.mean() > 0 else (-1.2 * reach, 0.1 * reach)
    near = (abs(x - centre) <= 1.05 * reach) & (abs(y) <= 1.25 * reach)

    # A fixed layout, as fitting sixteen axes takes longer than drawing them.
    canvas.set_layout_engine("none")
    for row, quantity in enumerate(_quantities(field, frame)):
        bottom = 0.785 - 0.25 * row
        whole = canvas.add_axes((0.06, bottom, 0.36 if stretch else 0.27, 0.18))
        zoom = canvas.add_axes((0.59 if stretch else 0.55, bottom, 0.31, 0.18))
        canvas.text(0.06, bottom + 0.192, quantity.title, fontweight="bold", size=9)
        if not stretch:
            whole.set_aspect("equal", adjustable="datalim")
        _paint(whole, mesh, quantity, quantity.values, power=0.3 if stretch else 1)
        _paint(zoom, mesh, quantity, quantity.values[near] if near.any() else quantity.values)
        zoom.plot(
            [centre - width / 2, centre + width / 2], [0, 0], "#19c37d", lw=3, solid_capstyle="butt"
        )
        zoom.set(xlim=(centre - reach, centre + reach), ylim=(low, high))


def _quantities(field: Field, frame: int) -> list[_Quantity]:
    electric = np.linalg.norm(field.electric_field_V_per_m[frame], axis=-1)
    current = np.linalg.norm(field.current_density_A_per_m2[frame], axis=-1)
    return [
        _Quantity("Temperature, °C", field.temperature_C[frame], "inferno"),
        _Quantity("Potential, mV", 1e3 * field.potential_V[frame], "viridis"),
        _Quantity("Electric field, V/m", electric, "cividis", logarithmic=True),
        _Quantity("Current density, A/mm²", 1e-6 * current, "magma", logarithmic=True),
    ]


def _paint(
    axes: Axes, mesh: Triangulation, quantity: _Quantity, shown: Array, power: float = 1
) -> None:
    """Colour the mesh on a scale that spans the `shown` values. A low `power` favours the least."""
    axes.grid(False)
    axes.tick_params(labelsize=7)
    axes.locator_params(nbins=4)
    low, high = float(shown.min()), float(shown.max())
    if high - low <= 1e-8 * max(abs(high), 1e-3):
        axes.tricontourf(mesh, np.zeros_like(mesh.x), [-1, 1], colors="#dfe3e8")
        axes.text(0.5, 0.5, f"{high:z.4g} throughout", ha="center", transform=axes.transAxes)
        return

    if quantity.logarithmic:
        low = max(low, high / 10**_DECADES)
    logarithmic = quantity.logarithmic and high > 5 * low
    scale = LogNorm(low, high) if logarithmic else PowerNorm(power, low, high)
    levels = np.asarray(scale.inverse(np.linspace(0, 1, 25)))
    # Values off the scale take its end colours, and bands keep their true place.
    levels_drawn = np.r_[min(low, quantity.values.min()), levels[1:-1], quantity.values.max()]
    key = ScalarMappable(scale, quantity.colours)
    colours = key.to_rgba((levels[:-1] + levels[1:]) / 2)
    axes.tricontourf(mesh, quantity.values, levels_drawn, colors=colours)

    box = axes.get_position(original=True)
    bar = axes.figure.add_axes((box.x1 + 0.01, box.y0, 0.013, box.height))
    steps = (1.0,) if high > 200 * low else (1.0, 2.0, 5.0)
    ticks: Locator = LogLocator(subs=steps) if logarithmic else MaxNLocator(5)
    if power != 1 and not logarithmic:
        decimals = 2 - int(np.floor(np.log10(high - low)))
        ticks = FixedLocator(levels[[2, 9, 16, 23]].round(decimals).tolist())
    axes.figure.colorbar(key, bar, ticks=ticks)
    bar.minorticks_off()
    bar.grid(False)
    bar.tick_params(labelsize=7)
