"""One frame of a field: along a line, over a plane, or on a solid's surface."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fem.arrays import Array, Indices
from fem.display.charts import titled
from fem.display.shown import choose
from fem.display.tables import text
from fem.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FACES = {
    "triangle": "012",
    "quad": "0123",
    "tetra": "012 013 023 123",
    "wedge": "012 345 0143 1254 2035",
    "hexahedron": "0123 4567 0154 1265 2376 3047",
}
_TRUE_SHAPE = 12  # a plane more slender than this is stretched


def draw_field(
    field: Any,
    quantities: dict[str, Array],
    quantity: str,
    time_s: float | None,
    title: str,
    axes: "Axes | None",
) -> "Axes":
    """`field` has `points_m`, `cells`, `cell_type`, `time_s` and `temperature_C`."""
    from matplotlib.colors import PowerNorm
    from matplotlib.tri import Triangulation

    frame = _frame(field, time_s)
    values = choose(quantities, quantity, "quantity")[frame]
    if values.ndim == 2:
        values, quantity = np.linalg.norm(values, axis=1), f"|{quantity}|"
    when = f" at {field.time_s[frame]:.6g} s" if field.time_s.any() else ""
    axes, points = titled(axes, title + when), 1e3 * field.points_m
    if field.cell_type == "line":
        order = np.argsort(points[:, 0])
        axes.plot(points[order, 0], values[order])
        axes.set(xlabel="Position, mm", ylabel=quantity)
        return axes
    triangles = _outer_triangles(field)
    if points.shape[1] == 3:
        points, triangles = _seen_obliquely(points, triangles)
        axes.set_axis_off()
    x, y = points.T
    stretched = max(np.ptp(x), np.ptp(y)) > _TRUE_SHAPE * min(np.ptp(x), np.ptp(y))
    # A long strip is warm only near its contact, and would be black on an even scale.
    scale = PowerNorm(0.5 if stretched else 1)
    painted = axes.tripcolor(
        Triangulation(x, y, triangles),
        values,
        shading="gouraud",
        cmap="inferno",
        norm=scale,
        rasterized=True,
    )
    axes.set(xlabel="mm", ylabel="mm, not to scale" if stretched else "mm")
    axes.set_aspect("auto" if stretched else "equal")
    axes.figure.colorbar(painted, ax=axes, label=quantity)
    return axes


def _frame(field: Any, time_s: float | None) -> int:
    """The hottest, or else the one asked for: a neighbour could be much cooler."""
    if time_s is None:
        return int(field.temperature_C.max(axis=1).argmax())
    nearest = int(abs(field.time_s - time_s).argmin())
    if not np.isclose(field.time_s[nearest], time_s, rtol=1e-5):
        kept = ", ".join(map(text, field.time_s.tolist()))
        raise InputError(f"time_s: no field was kept at {time_s:g} s. There are: {kept}.")
    return nearest


def _outer_triangles(field: Any) -> Indices:
    """Of the faces that belong to one cell alone."""
    found = []
    for size in (3, 4):
        corners = [list(map(int, f)) for f in _FACES[field.cell_type].split() if len(f) == size]
        if corners:
            faces = field.cells[:, corners].reshape(-1, size)
            _, at, cells = np.unique(np.sort(faces), axis=0, return_index=True, return_counts=True)
            found += [faces[at[cells == 1]][:, [0, k, k + 1]] for k in range(1, size - 1)]
    return np.vstack(found)


def _seen_obliquely(points: Array, triangles: Indices) -> tuple[Array, Indices]:
    """From above, with y upwards. The nearest triangles come last, and so hide the others."""
    right, eye = np.array([0.8, 0, -0.6]), np.array([0.48, 0.6, 0.64])
    depth = (points @ eye)[triangles].mean(axis=1)
    return np.c_[points @ right, points @ np.cross(eye, right)], triangles[np.argsort(depth)]
