"""The order of the finite elements in space, from steady manufactured solutions."""

from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import product
from math import prod

import numpy as np
from sympy import cos, exp, sin

from fem.solver.current import SolvedCurrent
from fem.solver.steady import solve_steady
from fem.solver.system import System
from verification.checks.domains import DOMAINS, Domain
from verification.checks.manufactured import (
    CONSTANT,
    START_C,
    VARYING,
    Manufactured,
    scaled_coordinates,
)
from verification.checks.norms import NORMS, Norms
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
