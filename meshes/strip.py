"""The strip's length × height. Lengths are in metres."""

from collections.abc import Sequence

import numpy as np
from skfem import MeshQuad1

from meshes.arrays import Mesh
from meshes.errors import MeshError
from meshes.grading import Grading, ticks
from meshes.tags import numbered

_GROWTH = 1.45


def strip_mesh(
    length: float,
    height: float,
    contact_width: float,
    offset: float | Sequence[float] = 0.0,
    level: int = 1,
    *,
    half: bool = False,
) -> Mesh:
    """Rectangles graded towards the contact's edges; x is from the middle, y = 0 on top.

    Region: `strip`. Boundaries: `contact`, `top`, `base`, `ends`, and `symmetry` on the half
    with x ≥ 0. Further offsets make `contact_2`, and so on.
    """
    offsets = np.atleast_1d(offset)
    if contact_width <= 0 or abs(offsets).max() + contact_width / 2 > length / 2 * (1 + 1e-12):
        raise MeshError("The contact must lie on the strip, and be wider than zero.")
    if half and offsets.any():
        raise MeshError("A strip with an off-centre contact has no symmetric half.")
    start = 0.0 if half else -length / 2
    edges = np.add.outer(offsets, [-contact_width / 2, contact_width / 2]).ravel()
    smallest = min(contact_width, height) / 6
    along = Grading(edges[None, :], np.full(len(edges), smallest), _GROWTH, largest=length / 3)
    down = Grading(np.zeros((1, 1)), np.array([smallest]), _GROWTH, largest=height)
    marks = np.clip([start, *edges, *offsets, length / 2], start, length / 2)
    mesh = MeshQuad1.init_tensor(ticks(marks, along, level), ticks([-height, 0], down, level))

    facets = mesh.boundary_facets()
    x, y = mesh.p[:, mesh.facets[:, facets]].mean(axis=1)
    touching = (y == 0) & (abs(x - offsets[:, None]) < contact_width / 2)
    upright = (y < 0) & (y > -height)
    on_axis = upright & (x == 0) & half
    boundaries = {
        **{numbered("contact", number): facets for number, facets in enumerate(touching)},
        "top": (y == 0) & ~touching.any(axis=0),
        "base": y == -height,
        "ends": upright & ~on_axis,
        "symmetry": on_axis,
    }
    return mesh.with_boundaries(
        {name: facets[chosen] for name, chosen in boundaries.items() if chosen.any()}
    ).with_subdomains({"strip": np.arange(mesh.nelements)})
