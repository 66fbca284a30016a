"""The fields that a solve must find: smooth, but with jumps at contacts and flat on terminals."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fem.arrays import Array
from fem.problem.joints import Joints
from fem.problem.problem import Problem
from fem.solver.spaces.jointed import contacts_of
from fem.solver.spaces.quadrature import Quadrature
from fem.solver.spaces.seam import Seam
from fem.solver.spaces.sites import Site
from fem.solver.spaces.space import MeshSpace
from meshes.cells import element_of, shape_functions
from meshes.refinement import halved_with
from verification.checks.own_problem.formulas import Formula


@dataclass(frozen=True)
class Exact:
    """`factor` times a formula, plus an `offset`. Both are nodal, so the elements hold them.

    If it is `interpolated`, the elements hold all of it, and a solve has no error in space.
    """

    formula: Formula
    space: MeshSpace
    factor: Array
    offset: Array
    interpolated: bool = False
    frozen_at: float | None = None
    """A time whose values it keeps."""

    def nodal(self, time: float) -> Array:
        smooth = self.formula.value(self.space.nodes, self._when(time))
        return np.asarray(self.factor * smooth + self.offset)

    def at(self, where: Quadrature, time: float) -> Array:
        if self.interpolated:
            return where.at(self.nodal(time))
        smooth = self.formula.value(where.points, self._when(time))
        return where.at(self.factor) * smooth + where.at(self.offset)

    def slope(self, time: float) -> Array:
        """At the cells' points."""
        return self._slope(self.space.cells, self.space.gradient, time)

    def slope_on(self, site: Site, time: float) -> Array:
        return self._slope(site.where, site.gradient, time)

    def _slope(self, where: Quadrature, gradient: Callable[[Array], Array], time: float) -> Array:
        if self.interpolated:
            return gradient(self.nodal(time))
        when = self._when(time)
        return (
            where.at(self.factor) * self.formula.slope(where.points, when)
            + gradient(self.factor) * self.formula.value(where.points, when)
            + gradient(self.offset)
        )

    def rate(self, time: float) -> Array:
        """At the cells' points. Only an interpolated field is left to change."""
        if self.frozen_at is not None:
            return np.zeros(len(self.space.cells.weights))
        return self.space.cells.at(self.factor * self.formula.rate(self.space.nodes, time))

    def times(self, scale: float) -> "Exact":
        return replace(self, factor=scale * self.factor, offset=scale * self.offset)

    def _when(self, time: float) -> float:
        return time if self.frozen_at is None else self.frozen_at


class Patterns(NamedTuple):
    """Functions from 0 to 1 that are linear in each cell of the coarsest mesh.

    Attributes:
        thermal_jump, electrical_jump: 1 on one side of a contact, and 0 on the other.
        terminals: 1 on each terminal that has a single potential.
    """

    thermal_jump: Array
    electrical_jump: Array
    terminals: Array

    @classmethod
    def on(cls, problem: Problem, space: MeshSpace, coarsest: int) -> "Patterns":
        """At the nodes of the problem's `space`. They are the same functions on every level."""
        coarse = Joints(replace(problem, level=coarsest, order=1))
        mesh, corners = coarse.space.mesh, coarse.space.basis.element_dofs
        electrical = coarse.electrical if problem.electrical else coarse.thermal
        terminals = np.zeros(electrical.size)
        for name, boundary in problem.boundaries.items():
            if boundary.equipotential:
                terminals[electrical.with_ties(coarse.electrode_nodes(name))] = 1
        nodal = _one_side(coarse.thermal), _one_side(electrical) * (1 - terminals), terminals
        at_corners = np.array([each[corners] for each in nodal])
        for _ in range(coarsest, problem.level):
            mesh, at_corners = halved_with(mesh, at_corners)
        blends, _ = shape_functions(element_of(mesh, 1), space.basis.elem.doflocs.T)
        found = np.zeros((len(nodal), space.size))
        found[:, space.basis.element_dofs] = np.einsum("kn,fkc->fnc", blends, at_corners)
        return cls(*found)


def _one_side(space: MeshSpace) -> Array:
    """Where a vertex has several nodes, 1 at all but the one that the first region has.

    Where the sides' nodes differ and the contact resists, 1 on its first side.
    """
    mesh, corners = space.mesh, space.leaders[space.basis.element_dofs]
    region = np.zeros(mesh.nelements)
    for number, cells in enumerate(mesh.subdomains.values()):
        region[cells] = number
    rank = np.tile(region * mesh.nelements + np.arange(mesh.nelements), len(corners))
    of_node, of_vertex = np.full(space.size, np.inf), np.full(mesh.nvertices, np.inf)
    np.minimum.at(of_node, corners.ravel(), rank)
    np.minimum.at(of_vertex, mesh.t.ravel(), rank)
    side = np.zeros(space.size)
    side[corners] = of_node[corners] > of_vertex[mesh.t]
    for seam in contacts_of(space):
        if isinstance(seam, Seam) and np.all(np.isfinite(seam.conductance)):
            side[space.leaders[seam.first.load(1.0) > 1e-9 * seam.first.weights.max()]] = 1
    return np.asarray(side[space.leaders])
