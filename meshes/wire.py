"""The wire's axis and its cross-section. Lengths are in metres."""

from math import pi

import numpy as np
from skfem import MeshLine1

from meshes.arrays import Mesh
from meshes.curves import Arc, Curve, Segment
from meshes.errors import MeshError
from meshes.grading import Grading, ticks
from meshes.outline import outline_mesh


def wire_axis_mesh(arm_length: float, zone_length: float, level: int = 1) -> Mesh:
    """The two arms either side of the contact zone, which is centred on 0 and left out.

    Regions: `left`, `right`. Boundaries: `left_root` and `right_root` at the zone, and `ends`.
    """
    grading = Grading(np.zeros((1, 1)), np.array([2e-3]), growth=0.8, largest=arm_length / 3)
    arm = zone_length / 2 + ticks([0, arm_length], grading, level)
    cells = len(arm) - 1
    first = np.r_[np.arange(cells), cells + 1 + np.arange(cells)]
    mesh = MeshLine1(np.r_[-arm[::-1], arm][None, :], np.array([first, first + 1]))
    # On a line, facets are numbered as the vertices are.
    return mesh.with_boundaries(
        {
            "left_root": np.array([cells]),
            "right_root": np.array([cells + 1]),
            "ends": np.array([0, 2 * cells + 1]),
        }
    ).with_subdomains({"left": np.arange(cells), "right": cells + np.arange(cells)})


def wire_section_mesh(
    radius: float, contact_width: float, level: int = 1, *, half: bool = False
) -> Mesh:
    """A round section standing on the origin, which is the middle of the contact.

    Region: `wire`. Boundaries: `contact`, `rim`, and `symmetry` on the half with x ≥ 0.
    """
    if not 0 < contact_width < 2 * radius:
        raise MeshError("The contact must be narrower than the wire, and wider than zero.")
    centre, radii, bottom = (0.0, radius), (radius, radius), -pi / 2
    edge = contact_width / (2 * radius)
    outline: list[Curve] = [
        Arc("contact", centre, radii, bottom, bottom + edge),
        Arc("rim", centre, radii, bottom + edge, bottom + pi),
    ]
    if half:
        outline.append(Segment("symmetry", (0.0, 2 * radius), (0.0, 0.0)))
    else:
        outline.append(Arc("rim", centre, radii, bottom + pi, bottom + 2 * pi - edge))
        outline.append(Arc("contact", centre, radii, bottom - edge, bottom))
    x, y = outline[0].at(np.ones(1))[:, 0]
    edges = np.array([[x, -x], [y, y]])
    grading = Grading(edges, np.full(2, contact_width / 6), growth=1.1, largest=radius)
    return outline_mesh([outline], grading, level, "wire")
