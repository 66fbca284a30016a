"""The one style of every figure. Matplotlib is slow to load, so only drawing imports it."""

import gc
import io
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from fem.arrays import Array
from fem.errors import ignoring

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure
    from matplotlib.tri import Triangulation

    from fem.solver.fields import Field
else:
    Axes = Figure = Triangulation = Any

Canvas: TypeAlias = Figure
Drawing = Callable[[Canvas], None]

WIDTH_IN = 7.2
FEW_POINTS = 30
_DPI = 170
COLOURS = ("#c55a11", "#1f5f9e", "#2a8a6b", "#7b4fa3", "#667080", "#b3261e")
COPPER, BLUE, GREEN, PURPLE, GREY, RED = COLOURS

_STYLE: dict[str, Any] = {
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "axes.xmargin": 0,
    "figure.constrained_layout.use": True,
    "font.size": 8.5,
    "grid.color": "#e4e7eb",
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "pdf.fonttype": 42,
    "savefig.dpi": _DPI,
    # Users' text stays text.
    "text.parse_math": False,
}
# Matplotlib's settings are the whole process's, so figures are drawn one at a time.
_DRAWING = threading.RLock()


def picture(draw: Drawing, height_in: float, suffix: str) -> bytes:
    """A drawing as a PNG or PDF file, whatever the user's own matplotlib settings."""
    import matplotlib.figure
    import matplotlib.style
    from matplotlib.rcsetup import cycler

    file = io.BytesIO()
    style = matplotlib.style.context(
        ["default", _STYLE, {"axes.prop_cycle": cycler(color=COLOURS)}]
    )
    with _DRAWING, _uncollected(), style, ignoring("Glyph .* missing from font"):
        figure = matplotlib.figure.Figure(figsize=(WIDTH_IN, height_in), dpi=_DPI)
        draw(figure)
        for axes in figure.axes:
            _label_log_axes(axes)
        if suffix == "png":
            _write_png(figure, file)
        else:
            figure.savefig(file, format=suffix, metadata={"CreationDate": None})
    return file.getvalue()


@contextmanager
def _uncollected() -> Iterator[None]:
    """A figure is many small objects that all stay alive, and the collector would search them."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _write_png(figure: Figure, file: io.BytesIO) -> None:
    """`savefig` would draw everything twice, and pack a fourth channel that is all opaque."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    pixels, size = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
    image = Image.frombytes("RGB", size, pixels, "raw", "RGBX")
    image.save(file, "png", dpi=(_DPI, _DPI), compress_level=3)


def _label_log_axes(axes: Axes) -> None:
    """Matplotlib's own labels are mathematical text, which the style turns off."""
    from matplotlib.ticker import LogFormatter

    class _Plain(LogFormatter):
        """Labels the ticks that its parent would, in the major ticks' spelling."""

        def __call__(self, x: float, pos: int | None = None) -> str:
            return f"{x:g}" if super().__call__(x, pos) else ""

    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() in ("log", "symlog"):
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(_Plain(labelOnlyBase=False))


def curve(axes: Axes, x: Array, y: Array, label: str = "", **style: Any) -> None:
    """Plot a history of any length. A short one shows its points, as the lines are only joins."""
    axes.plot(*thinned(x, y), label=label, marker="." if len(x) < FEW_POINTS else "", **style)


def legend(axes: Axes) -> None:
    """Beside the plot, where it hides no data."""
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0)


def triangulation(field: "Field") -> Triangulation:
    """Of a plane field, in mm."""
    from matplotlib.tri import Triangulation

    triangles = field.cells
    if field.cell_type == "quad":
        triangles = np.vstack([field.cells[:, [0, 1, 2]], field.cells[:, [0, 2, 3]]])
    x, y = 1e3 * field.points_m[:, :2].T
    return Triangulation(x, y, triangles)


def thinned(x: Array, y: Array, bins: int = 1500) -> tuple[Array, Array]:
    """Keep both ends, and the least and greatest point in each of `bins` even spans of rising x."""
    if len(x) <= 2 * bins:
        return x, y
    starts = np.unique(np.searchsorted(x, np.linspace(x[0], x[-1], bins, endpoint=False)))
    kept = {0, len(x) - 1}
    for start, span in zip(starts, np.split(y, starts[1:]), strict=True):
        kept |= {start + span.argmin(), start + span.argmax()}
    return x[sorted(kept)], y[sorted(kept)]
