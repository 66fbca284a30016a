"""What two segments of a line, or two triangles of a plane, have in common, for many pairs."""

import numpy as np

from meshes.arrays import Array, Indices

_SLIVER = 1e-13
"""Of the smaller of a pair. A common part that is no larger is round-off."""


def common_parts(first: Array, second: Array) -> tuple[Indices, Array]:
    """The common parts as segments or triangles, and the pair that each belongs to.

    All of these have the shape (pair, corner, coordinate).
    """
    pairs: Indices
    if first.shape[2] == 1:
        start = np.maximum(first.min(axis=1), second.min(axis=1))
        end = np.minimum(first.max(axis=1), second.max(axis=1))
        pairs, parts = np.arange(len(first)), np.stack([start, np.maximum(start, end)], axis=1)
    else:
        pairs, parts = _as_triangles(*_clipped(first, second))
    least = _SLIVER * np.minimum(measures(first), measures(second))
    kept = measures(parts) > least[pairs]
    return pairs[kept], parts[kept]


def measures(simplices: Array) -> Array:
    """The length of each segment, or the area of each triangle."""
    edges = simplices[:, 1:] - simplices[:, :1]
    if edges.shape[2] == 1:
        return abs(edges[:, 0, 0])
    return abs(_cross(edges[:, 0], edges[:, 1])) / 2


def _clipped(window: Array, polygon: Array) -> tuple[Array, Indices]:
    """By Sutherland and Hodgman: each side of the window cuts away what lies beyond it.

    A polygon's corners fill the start of its row, and the counts say how many there are.
    """
    turn = np.sign(_cross(window[:, 1] - window[:, 0], window[:, 2] - window[:, 0]))
    rows, counts = np.arange(len(window))[:, None], np.full(len(window), 3)
    for side in range(3):
        start, end = window[:, side, None], window[:, side - 2, None]
        depth = turn[:, None] * _cross(end - start, polygon - start)
        slots = np.arange(polygon.shape[1])
        following, used = (slots + 1) % np.maximum(counts, 1)[:, None], slots < counts[:, None]
        next_depth = depth[rows, following]
        crosses = used & (np.sign(depth) * np.sign(next_depth) < 0)
        share = depth / np.where(crosses, depth - next_depth, 1)
        crossing = polygon + share[:, :, None] * (polygon[rows, following] - polygon)
        shape = len(window), 2 * len(slots)
        corners = np.stack([polygon, crossing], axis=2).reshape(*shape, 2)
        kept = np.stack([used & (depth >= 0), crosses], axis=2).reshape(shape)
        counts = kept.sum(axis=1)
        order = np.argsort(~kept, axis=1, kind="stable")[:, : max(counts.max(initial=0), 3)]
        polygon = corners[rows, order]
    return polygon, counts


def _as_triangles(polygons: Array, counts: Indices) -> tuple[Indices, Array]:
    """Each convex polygon as a fan from its first corner."""
    pairs, blades = np.nonzero(np.arange(2, polygons.shape[1]) < counts[:, None])
    corners = np.column_stack([0 * blades, blades + 1, blades + 2])
    return pairs, polygons[pairs[:, None], corners]


def _cross(first: Array, second: Array) -> Array:
    return np.asarray(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])
