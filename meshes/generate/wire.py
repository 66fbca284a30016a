"""The wire's axis and section, and the line that sweeps a section into a solid. In metres."""

from collections.abc import Sequence

import numpy as np
from skfem import MeshLine1

from meshes.arrays import Mesh
from meshes.errors import MeshError
from meshes.generate.grading import Grading, ticks
from meshes.generate.wire_profile import WireProfile
from meshes.tags import numbered


def wire_axis_mesh(
    arm_length_m: float, zone_length_m: float, *, level: int = 1, zones_m: Sequence[float] = (0.0,)
) -> Mesh:
    """The wire either side of its contact zones, which are left out.

    Regions: `left`, `right`, and `between` zones. Boundaries: `ends`, and `left_root` and
    `right_root` at the first zone, `left_root_2` and `right_root_2` at the second, and so on.

    Args:
        arm_length_m: Of the wire beyond each outermost zone.
        zone_length_m, zones_m: Each zone's length, and their middles.
        level: Each one halves every cell.
    """
    roots = np.add.outer(zones_m, [-zone_length_m / 2, zone_length_m / 2]).ravel()
    grading = Grading(
        roots[None, :], np.full(len(roots), 2e-3), growth=0.8, largest=arm_length_m / 3
    )
    limits = np.r_[roots[0] - arm_length_m, roots, roots[-1] + arm_length_m].reshape(-1, 2)
    stretches = [ticks(pair, grading, level) for pair in limits]
    lasts = np.cumsum([len(stretch) for stretch in stretches]) - 1
    first = np.setdiff1d(np.arange(lasts[-1]), lasts)
    mesh = MeshLine1(np.concatenate(stretches)[None, :], np.array([first, first + 1]))
    # On a line, facets are numbered as the vertices are.
    boundaries = {"ends": np.array([0, lasts[-1]])}
    for zone, last in enumerate(lasts[:-1]):
        boundaries[numbered("left_root", zone)] = np.array([last])
        boundaries[numbered("right_root", zone)] = np.array([last + 1])
    left, right = first < lasts[0], first > lasts[-2]
    regions = {"left": left, "right": right, "between": ~left & ~right}
    return mesh.with_boundaries(boundaries).with_subdomains(
        {name: np.flatnonzero(cells) for name, cells in regions.items() if cells.any()}
    )


def wire_section_mesh(
    radius_m: float, contact_width_m: float, *, level: int = 1, half: bool = False
) -> Mesh:
    """A round section of `radius_m`, standing on the origin in the middle of `contact_width_m`.

    Region: `wire`. Boundaries: `contact`, `rim`, and `symmetry` on the `half` with x ≥ 0.
    Each `level` halves every cell.
    """
    return WireProfile(radius_m).mesh(contact_width_m, level, half=half)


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
