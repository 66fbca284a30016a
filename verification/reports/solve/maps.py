"""Maps of a solution's temperature and potential: in its plane, or on its surface."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.patheffects import withStroke
from matplotlib.tri import Triangulation

from fem import Solution
from fem.arrays import Array, Indices
from fem.solver.fields import Field
from verification.reports.document import Content, Figure
from verification.reports.figures import Axes, Canvas

_FACES = {
    "triangle": "012",
    "quad": "0123",
    "tetra": "012 013 023 123",
    "hexahedron": "0123 4567 0154 1265 2376 3047",
}
# Rows: to the right, upwards, and towards the eye.
_VIEW = np.array([[0.866, 0.5, 0.0], [-0.25, 0.433, 0.866], [0.433, -0.75, 0.5]])
_MOST_LABELS = 12
_LONGEST_TRUE_SHAPE = 12


def maps(solution: Solution) -> list[Content]:
    field, problem = solution.fields, solution.problem
    if field is None:
        return []
    extent = np.ptp(field.points_m, axis=0)
    where = f" at {field.time_s[-1]:.4g} s" if problem.transient else ""
    if len(extent) == 3:
        where += ", on the surface, seen from two opposite corners"
        draw, height = partial(_solid, field), 3.0
    else:
        true_shape = extent.max() <= _LONGEST_TRUE_SHAPE * extent.min()
        where += "" if true_shape else ", with the short side stretched"
        draw = partial(_plane, field, problem.probes, true_shape)
        height = float(np.clip(0.6 + 5.7 * extent[1] / extent[0], 1.8, 4.5))
    quantities = [("temperature", "°C", field.temperature_C[-1], "inferno")]
    quantities += [("potential", "V", field.potential_V[-1], "viridis")] * problem.electrical
    return [
        Figure(
            name, f"The {name}{where}.", partial(draw, values, _key(values, colours), unit), height
        )
        for name, unit, values, colours in quantities
    ]


def _key(values: Array, colours: str) -> ScalarMappable:
    low, high = values.min(), values.max()
    margin = 0.5 if high - low <= 1e-10 * max(abs(high), 1e-6) else 0  # a uniform field
    return ScalarMappable(Normalize(low - margin, high + margin), colours)


def _triangles(field: Field) -> Indices:
    """Those of a plane mesh, or of the faces that only one solid cell has."""
    faces = np.vstack([field.cells[:, list(map(int, f))] for f in _FACES[field.cell_type].split()])
    _, first, count = np.unique(np.sort(faces), axis=0, return_index=True, return_counts=True)
    faces = faces[first[count == 1]]
    return faces if faces.shape[1] == 3 else np.vstack([faces[:, :3], faces[:, [0, 2, 3]]])


def _plane(
    field: Field,
    probes: Mapping[str, Sequence[float]],
    true_shape: bool,
    values: Array,
    key: ScalarMappable,
    unit: str,
    canvas: Canvas,
) -> None:
    canvas.set_layout_engine("compressed")
    axes = canvas.subplots()
    low, high = key.get_clim()
    bands = np.linspace(low, high, 25)
    x, y = 1e3 * field.points_m.T
    mesh = Triangulation(x, y, _triangles(field))
    axes.tricontourf(mesh, values, bands, cmap=key.cmap, norm=key.norm)
    for name, point in list(probes.items())[:_MOST_LABELS]:
        _mark(axes, name, 1e3 * point[0], 1e3 * point[1], x.mean())
    axes.set(xlabel="x, mm", ylabel="y, mm", aspect="equal" if true_shape else "auto")
    axes.grid(False)
    canvas.colorbar(key, ax=axes, label=unit, aspect=12)


def _mark(axes: Axes, name: str, x: float, y: float, middle: float) -> None:
    axes.plot(x, y, "o", color="white", markeredgecolor="black", markersize=4, clip_on=False)
    axes.annotate(
        name,
        (x, y),
        (4 if x <= middle else -4, 3),
        textcoords="offset points",
        ha="left" if x <= middle else "right",
        path_effects=[withStroke(linewidth=2, foreground="white")],
    )


def _solid(field: Field, values: Array, key: ScalarMappable, unit: str, canvas: Canvas) -> None:
    triangles, panels = _triangles(field), canvas.subplots(1, 2)
    for axes, side in zip(panels, (1, -1), strict=True):
        view = _VIEW * [[side], [1], [side]]
        x, y, nearness = view @ field.points_m.T
        far_first = triangles[np.argsort(nearness[triangles].mean(axis=1))]
        axes.tripcolor(
            x,
            y,
            far_first,
            values,
            shading="gouraud",
            cmap=key.cmap,
            norm=key.norm,
            rasterized=True,
        )
        reach = 0.12 * max(np.ptp(x), np.ptp(y))
        origin = np.array([x.min(), y.min()]) - reach
        for name, direction in zip("xyz", view[:2].T, strict=True):
            axes.plot(*np.c_[origin, origin + 0.8 * reach * direction], color="black", lw=0.7)
            axes.text(*(origin + 1.15 * reach * direction), s=name, ha="center", va="center")
        axes.set_aspect("equal")
        axes.set_axis_off()
    canvas.colorbar(key, ax=panels, label=unit, shrink=0.8)
