"""The strip's length × height. Lengths are in metres."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from skfem import MeshQuad1

from meshes.arrays import Array, Mesh
from meshes.errors import MeshError
from meshes.generate.grading import GROWTH, Grading, ticks
from meshes.tags import numbered


def strip_mesh(
    length_m: float,
    height_m: float,
    contact_width_m: float,
    *,
    offset_m: float | Sequence[float] = 0.0,
    level: int = 1,
    half: bool = False,
    inserts_m: Sequence[tuple[float, float, float]] = (),
    growth: float = GROWTH,
    heights_m: Sequence[tuple[float, float]] = (),
) -> Mesh:
    """Rectangles graded towards the contact's edges; x is from the middle, y = 0 on top.

    Region: `strip`. Boundaries: `contact`, `top`, `base` and `ends`.

    Args:
        length_m, height_m, contact_width_m: The strip's sizes, and the contact's along it.
        offset_m: The contact's middle. Further offsets make `contact_2`, and so on.
        level: Each one halves every cell.
        half: Only x ≥ 0, with the boundary `symmetry`.
        inserts_m: Each runs from one x to another, down to a depth, and is of the region `insert`.
        growth: At level 0, a cell's size gains this times its distance from the contact.
        heights_m: For a worn top: places, each with the height that is left there, joined by lines.
            The base stays flat, and y is 0 under the first contact.
    """
    offsets, sizes = np.atleast_1d(offset_m), (length_m, height_m, contact_width_m)
    bends = [place for place, _ in heights_m]
    lines = strip_ticks(*sizes, offset_m, level, half, inserts_m, growth, bends)
    mesh = MeshQuad1.init_tensor(*lines)
    x, y = mesh.p[:, mesh.t].mean(axis=1)
    inserted = np.zeros(mesh.nelements, dtype=bool)
    for left, right, depth in inserts_m:
        inserted |= (left < x) & (x < right) & (y > -depth)
    regions = {"strip": np.flatnonzero(~inserted), "insert": np.flatnonzero(inserted)}

    facets = mesh.boundary_facets()
    x, y = mesh.p[:, mesh.facets[:, facets]].mean(axis=1)
    touching = (y == 0) & (abs(x - offsets[:, None]) < contact_width_m / 2)
    upright = (y < 0) & (y > -height_m)
    on_axis = upright & (x == 0) & half
    boundaries = {
        **{numbered("contact", number): facets for number, facets in enumerate(touching)},
        "top": (y == 0) & ~touching.any(axis=0),
        "base": y == -height_m,
        "ends": upright & ~on_axis,
        "symmetry": on_axis,
    }
    if len(heights_m):
        mesh = _worn(mesh, height_m, heights_m, offsets[0])
    return mesh.with_boundaries(
        {name: facets[chosen] for name, chosen in boundaries.items() if chosen.any()}
    ).with_subdomains({name: cells for name, cells in regions.items() if cells.size})


def _worn(
    mesh: Mesh, height: float, heights: Sequence[tuple[float, float]], contact: float
) -> Mesh:
    """Each upright line of nodes is squeezed to the height that is left."""
    (x, y), profile = mesh.p, np.transpose(heights)
    left, under_the_contact = np.interp(x, *profile), np.interp(contact, *profile)
    return replace(mesh, doflocs=np.array([x, (1 + y / height) * left - under_the_contact]))


def strip_ticks(
    length_m: float,
    height_m: float,
    contact_width_m: float,
    offset_m: float | Sequence[float],
    level: int,
    half: bool,
    inserts_m: Sequence[tuple[float, float, float]],
    growth: float,
    bends: Sequence[float] = (),
) -> tuple[Array, Array]:
    """The x and the y of the lines of `strip_mesh`, rising."""
    offsets = np.atleast_1d(offset_m)
    if contact_width_m <= 0 or abs(offsets).max() + contact_width_m / 2 > length_m / 2 * (
        1 + 1e-12
    ):
        raise MeshError("The contact must lie on the strip, and be wider than zero.")
    if half and offsets.any():
        raise MeshError("A strip with an off-centre contact has no symmetric half.")
    start = 0.0 if half else -length_m / 2
    edges = np.add.outer(offsets, [-contact_width_m / 2, contact_width_m / 2]).ravel()
    smallest = min(contact_width_m, height_m) / 6
    sides, depths = (
        np.reshape(inserts_m, (-1, 3))[:, :2].ravel(),
        [-depth for *_, depth in inserts_m],
    )
    # The current crowds at an insert's corners too, though far less than at the contact.
    corner = min((min(right - left, depth) / 4 for left, right, depth in inserts_m), default=0.0)

    def graded(at_contact: Any, at_inserts: Any, largest: float) -> Grading:
        sizes = np.repeat([smallest, max(corner, smallest)], [len(at_contact), len(at_inserts)])
        return Grading(np.append(at_contact, at_inserts)[None, :], sizes, growth, largest)

    marks = np.clip([start, *edges, *offsets, *sides, *bends, length_m / 2], start, length_m / 2)
    along = ticks(marks, graded(edges, sides, length_m / 3), level)
    return along, ticks([0, *depths, -height_m], graded([0], depths, height_m), level)
