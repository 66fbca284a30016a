"""The order of the finite elements in three dimensions. The solids are short and mildly graded."""

from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from skfem import MeshLine1, MeshTet1

from fem.arrays import Array
from meshes import strip_mesh, wire_section_mesh
from verification.checks.domains import Domain, box_normal
from verification.checks.in_space import space_studies
from verification.checks.study import Family

_RADIUS, _SIDE = 5.836e-3, 0.02
_BOX = (0.0, -_SIDE, 0.0), (_SIDE, 0.0, _SIDE)


def _axis(cells: int, level: int) -> Any:
    along = np.linspace(0, 1, cells * 2**level + 1)
    ends = {"left": np.array([0]), "right": np.array([len(along) - 1])}
    return MeshLine1.init_tensor(_SIDE * along * (3 + along) / 4).with_boundaries(ends)


def _wire_normal(points: Array) -> Array:
    x, y, z = points
    ends = np.isclose(z, _SIDE) - 1.0 * np.isclose(z, 0)
    return np.array([x / _RADIUS * (ends == 0), (y / _RADIUS - 1) * (ends == 0), ends])


def _tetrahedra(level: int) -> Any:
    ticks = np.linspace(0, _SIDE, 5 * 2**level + 1)
    sides = {
        "base": lambda x: np.isclose(x[1], -_SIDE),
        "rest": lambda x: ~np.isclose(x[1], -_SIDE),
    }
    return MeshTet1.init_tensor(ticks, ticks - _SIDE, ticks).with_boundaries(sides)


_WIRE, _STRIP, _CUBE = (
    Domain(
        "swept wire",
        lambda level: wire_section_mesh(_RADIUS, 8e-3, level=level),
        {1: (1, 2, 3), 2: (0, 1, 2)},
        (-_RADIUS, 0.0, 0.0),
        (_RADIUS, 2 * _RADIUS, _SIDE),
        _wire_normal,
        ("right",),
        partial(_axis, 3),
    ),
    Domain(
        "swept strip",
        lambda level: strip_mesh(2 * _SIDE, _SIDE, _SIDE, level=level, half=True),
        {1: (1, 2, 3), 2: (0, 1, 2)},
        *_BOX,
        partial(box_normal, *_BOX),
        ("base",),
        partial(_axis, 2),
    ),
    Domain(
        "tetrahedra",
        _tetrahedra,
        {1: (1, 2), 2: (0, 1)},
        *_BOX,
        partial(box_normal, *_BOX),
        ("base",),
    ),
)

FAMILY = Family(
    "solids",
    "Manufactured solutions: order in 3D",
    "The problems of the plane studies, with fields that vary in all three directions. The curved "
    "wire section is swept into prisms and the strip into bricks, and both are solved as in a 3D "
    "run. A cube of tetrahedra is solved as a user's own mesh is, for the potential and for heat "
    "alone. The solids are shorter and less graded than a run's, so that the orders show "
    "on small meshes.",
    lambda: chain(
        space_studies(_WIRE), space_studies(_STRIP), space_studies(_CUBE, ("Potential", "Heat"))
    ),
)
