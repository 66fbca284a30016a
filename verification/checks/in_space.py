"""The order of the finite elements in space, from steady manufactured solutions."""

from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import chain, product
from math import prod
from typing import Any

import numpy as np
from skfem import MeshLine1, MeshTet1
from sympy import cos, exp, sin

from fem.arrays import Array
from fem.solver.current import SolvedCurrent
from fem.solver.steady import solve_steady
from fem.solver.system import System
from meshes import strip_mesh, wire_section_mesh
from verification.checks.domains import DOMAINS, Domain, box_normal
from verification.checks.manufactured import (
    CONSTANT,
    NORMS,
    START_C,
    VARYING,
    Manufactured,
    Norms,
    scaled_coordinates,
)
from verification.checks.study import ORDER_TOLERANCE, Errors, Family, Study

_ELEMENTS = {1: "linear", 2: "quadratic"}
_TOLERANCES = {1: 1e-9, 2: 1e-9, 3: 1e-6}
"""Of the iterations, by dimension: far below the finest mesh's error."""
_QUANTITIES = {
    "Potential": ("potential", "U"),
    "Heat": ("heat", "T"),
    "Coupled heat": ("coupled", "T"),
    "Coupled potential": ("coupled", "U"),
}
LARGEST_ERRORS = {(1, "L2"): 2e-3, (1, "H1"): 1e-1, (2, "L2"): 2e-4, (2, "H1"): 1e-2}


def space_studies(domain: Domain, quantities: Iterable[str] = _QUANTITIES) -> Iterator[Study]:
    """Every element and norm on one domain."""

    @cache
    def exact(problem: str) -> Manufactured:
        axes = scaled_coordinates(domain)
        # Neither field is a polynomial or has a symmetry. U makes as much heat as is conducted.
        T = 70 + 40 * prod(sin(1.1 * x + 0.4) for x in axes) + 10 * exp(sum(axes) / 2)
        U = 0.06 * prod(cos(0.9 * x - 0.5) for x in axes) + 0.02 * axes[-1]
        if problem == "heat":
            return Manufactured(domain, CONSTANT, T)
        return Manufactured(domain, VARYING, T, U)

    @cache
    def norms(order: int, level: int) -> Norms:
        return Norms(domain.space(level, order))

    @cache
    def solved(problem: str, order: int, level: int) -> dict[str, dict[str, float]]:
        if problem == "potential":
            return _potential_errors(exact("coupled"), norms(order, level))
        return _heat_errors(exact(problem), norms(order, level))

    def errors(problem: str, field: str, order: int, norm: str) -> Errors:
        levels = domain.levels[order]
        found = [solved(problem, order, level)[field][norm] for level in levels]
        return [2.0**-level for level in levels], found

    for quantity, order, norm in product(quantities, domain.levels, NORMS):
        yield Study(
            f"{quantity}, {domain.name}: {_ELEMENTS[order]}, {norm}",
            partial(errors, *_QUANTITIES[quantity], order, norm),
            expected=order + (norm == "L2"),
            tolerance=ORDER_TOLERANCE,
            source="Theory: elements of degree p converge at order p + 1 in L2 and p in H1",
            largest_error=LARGEST_ERRORS[order, norm],
        )


def _potential_errors(exact: Manufactured, norms: Norms) -> dict[str, dict[str, float]]:
    """The resistivity varies from place to place, as at the exact temperature."""
    space, tolerance = norms.space, _TOLERANCES[len(exact.domain.low)]
    resistivity = exact.laws.material.resistivity(exact.temperature(space.cells.points, 0)[0])
    # A swept matrix is exact only for a coefficient that separates, so there it preconditions.
    assembled = np.asarray(resistivity.mean()) if exact.domain.axis else resistivity
    current = exact.current(space, assembled, exact.domain.held_nodes(space))
    return {"U": norms.errors(current.potential(resistivity, tolerance), exact.potential)}


def _heat_errors(exact: Manufactured, norms: Norms) -> dict[str, dict[str, float]]:
    body, tolerance = exact.body(norms.space), _TOLERANCES[len(exact.domain.low)]
    temperature = START_C + solve_steady(System({"body": body}), tolerance=tolerance)
    errors = {"T": norms.errors(temperature, exact.temperature)}
    resistivity = body.medium.resistivity(body.space.cells.at(temperature))
    for current in body.currents:
        assert isinstance(current, SolvedCurrent)
        errors["U"] = norms.errors(current.potential(resistivity, tolerance), exact.potential)
    return errors


FAMILY = Family(
    "space",
    "Manufactured solutions: order in space",
    "A smooth temperature and potential are chosen, and sympy derives the sources that make them "
    "exact. The core solves for the potential alone, for heat alone, and for both with Joule "
    "heating and with conductivity and resistivity that vary with temperature. The meshes are "
    "those of a standstill run: the graded wire axis, the curved wire section and the graded "
    "strip. Each has a boundary with given values, and others with convection and a given flux. "
    "Errors are relative to the exact field's norm, and H1 is the norm of the gradient. Sizes are "
    "relative to level 0.",
    lambda: (study for domain in DOMAINS for study in space_studies(domain)),
)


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

SOLIDS_FAMILY = Family(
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
