"""The line along which a section is swept into a solid. Lengths are in metres."""

import numpy as np
from skfem import MeshLine1

from meshes.arrays import Mesh
from meshes.errors import MeshError
from meshes.generate.grading import Grading, ticks


def sweep_mesh(
    length: float, patch_length: float, finest: float, level: int, *, half: bool, growth: float
) -> Mesh:
    """Centred on the contact patch, and graded from cells of size `finest` at its two ends.

    Regions: `patch`, and `beyond` if the line is longer. Boundaries: `right`, and `left`, or
    `symmetry` on the half with z ≥ 0.
    """
    if not 0 < patch_length <= length:
        raise MeshError("The contact patch must be longer than zero, and no longer than the body.")
    edges = patch_length / 2 * np.array([-1.0, 1.0])
    whole = patch_length > length * (1 - 1e-9)
    sizes = np.full(2, length if whole else finest)
    grading = Grading(edges[None, :], sizes, growth, largest=length / 4)
    start = 0.0 if half else -length / 2
    z = ticks(np.clip([start, *edges, 0, length / 2], start, None), grading, level)
    cells = np.arange(len(z) - 1)
    touching = abs(z[1:] + z[:-1]) < patch_length
    regions = {"patch": cells[touching], "beyond": cells[~touching]}
    ends = {"symmetry" if half else "left": np.array([0]), "right": np.array([len(cells)])}
    return (
        MeshLine1(z[None, :], np.array([cells, cells + 1]))
        .with_boundaries(ends)
        .with_subdomains({name: chosen for name, chosen in regions.items() if chosen.size})
    )
