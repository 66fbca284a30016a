"""The shape factor of a shell, bracketed from above and below."""

from dataclasses import dataclass, field

import numpy as np

from fem.arrays import Array, Indices
from fem.solver.space import MeshSpace
from fem.solver.threads import one_thread
from meshes.generate.shell import Outline, shell_mesh

# A quadratic cell's nine nodes, as eight triangles about its centre.
_FAN = np.array([[0, 4, 1, 5, 2, 6, 3, 7], [4, 1, 5, 2, 6, 3, 7, 0], [8] * 8])


@dataclass(frozen=True)
class Conduction:
    """The heat flow per unit of length, conductivity and temperature difference."""

    shape_factor: float
    uncertainty: float
    points_m: Array = field(repr=False, compare=False)
    """Of the half with x ≥ 0."""
    triangles: Indices = field(repr=False, compare=False)
    temperature: Array = field(repr=False, compare=False)
    """1 inside and 0 outside."""


def conduct(inner: Outline, outer: Outline) -> Conduction:
    """The middle of the bracket on the finer of two meshes.

    The bracket holds for the meshed outline. The move between the meshes is added to its
    half-width, to allow for the distance between that outline and the true one.
    """
    middles = []
    with one_thread():
        for level in (0, 1):
            space = MeshSpace(shell_mesh(inner, outer, level))
            temperature, through = _unit_drop(space, "inside", "outside")
            _, around = _unit_drop(space, "floor_cut", "roof_cut")
            # Swapping isotherms and flow lines inverts a plane conductance, and elements
            # overestimate both. The mesh is half of the section.
            lower, upper = 2 / around, 2 * through
            middles.append((lower + upper) / 2)
    uncertainty = abs(upper - lower) / 2 + abs(middles[1] - middles[0])
    triangles = space.basis.element_dofs[_FAN].reshape(3, -1).T
    return Conduction(middles[1], uncertainty, space.nodes, triangles, temperature)


def _unit_drop(space: MeshSpace, high: str, low: str) -> tuple[Array, float]:
    """The harmonic field that falls from 1 to 0 between two boundaries, and ∫ |∇u|²."""
    stiffness, held = space.stiffness(1.0), np.zeros(space.size)
    held[space.nodes_on(high)] = 1
    solve = space.pencil(stiffness, stiffness, space.nodes_on(high, low))(0.0)
    nodal = held - solve(stiffness @ held)
    return nodal, float(space.cells.weights @ (space.gradient(nodal) ** 2).sum(axis=0))
