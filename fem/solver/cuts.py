"""A swept solid's cells, and plane cuts through its fields."""

from dataclasses import replace

import numpy as np

from fem.arrays import Array, Indices
from fem.solver.fields import Field, straight_cells
from fem.solver.swept import SweptSpace

_VALUES = ("temperature_C", "potential_V", "electric_field_V_per_m", "current_density_A_per_m2")


def solid_cells(space: SweptSpace) -> tuple[str, Indices]:
    """Each of the section's straight cells, between each two layers of nodes."""
    name, plane = straight_cells(space.section)
    x, y = space.section.nodes[:, plane]
    clockwise = (x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum(axis=1) < 0
    plane = np.where(clockwise[:, None], plane[:, ::-1], plane) * space.axis.size
    layers = _layers(space)
    faces = [plane[:, None, :] + ends[None, :, None] for ends in (layers[:-1], layers[1:])]
    cells = np.concatenate(faces, axis=-1).reshape(-1, 2 * plane.shape[1])
    return "wedge" if name == "triangle" else "hexahedron", cells


def cut_across(space: SweptSpace, solid: Field) -> Field:
    """The section at z = 0."""
    layer = abs(space.axis.nodes[0]).argmin()
    values = {key: _grid(space, solid, key)[:, :, layer] for key in _VALUES}
    name, cells = straight_cells(space.section)
    return replace(solid, points_m=space.section.nodes.T, cells=cells, cell_type=name, **values)


def cut_along(space: SweptSpace, solid: Field, x: float) -> Field:
    """The upright plane at this x. Its coordinates are z and y, and its vectors' parts z, y, x."""
    corners, (xs, ys) = straight_cells(space.section)[1], space.section.nodes
    ends = np.array([corners.ravel(), np.roll(corners, -1, axis=1).ravel()])
    gaps = np.round((xs[ends] - x) / np.ptp(xs), 12)
    crossing = (gaps[0] * gaps[1] <= 0) & (gaps[0] != gaps[1])
    ends, weights = (
        ends[:, crossing],
        abs(gaps[::-1, crossing]) / abs(gaps[:, crossing]).sum(axis=0),
    )
    heights = (weights * ys[ends]).sum(axis=0)
    distinct = np.unique((heights / np.ptp(ys)).round(10), return_index=True)[1]
    ends, weights, layers = ends[:, distinct], weights[:, distinct], _layers(space)

    def sampled(key: str) -> Array:
        values = np.einsum("ep,fepl...->fpl...", weights, _grid(space, solid, key)[:, ends])
        values = values[:, :, layers].reshape(len(values), -1, *values.shape[3:])
        return np.asarray(values[..., ::-1] if values.ndim == 3 else values)

    z, y = np.meshgrid(space.axis.nodes[0, layers], heights[distinct])
    first = np.arange(z.size).reshape(z.shape)[:-1, :-1].reshape(-1, 1)
    cells = first + np.array([0, 1, len(layers) + 1, len(layers)])
    points, values = np.c_[z.ravel(), y.ravel()], {key: sampled(key) for key in _VALUES}
    return replace(solid, points_m=points, cells=cells, cell_type="quad", **values)


def section_means(space: SweptSpace, solid: Field) -> Field:
    """Along the axis, with each vector's part along it."""
    mean = space.section.cells.mean
    values = {key: np.einsum("s,fsl...->fl...", mean, _grid(space, solid, key)) for key in _VALUES}
    values = {key: each[..., 2:] if each.ndim == 3 else each for key, each in values.items()}
    name, cells = straight_cells(space.axis)
    return replace(solid, points_m=space.axis.nodes.T, cells=cells, cell_type=name, **values)


def some_frames(field: Field, frames: list[int]) -> Field:
    return replace(field, **{key: getattr(field, key)[frames] for key in ("time_s", *_VALUES)})


def _layers(space: SweptSpace) -> Indices:
    return np.argsort(space.axis.nodes[0])


def _grid(space: SweptSpace, solid: Field, key: str) -> Array:
    values: Array = getattr(solid, key)
    return values.reshape(len(values), space.section.size, space.axis.size, *values.shape[2:])
