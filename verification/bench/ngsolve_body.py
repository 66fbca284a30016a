"""A body assembled by NGSolve on a graded box: half the plane strip, or a quarter of a solid.

x runs across the contact, y down from it, and z along the wire. The round wire is such a box in
polar coordinates, with x the arc on its rim, so that its shape is exact.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, log
from typing import Any

import ngsolve as ng
import numpy as np
from netgen import meshing
from scipy import sparse

from fem.arrays import Array, Indices, Sparse
from fem.materials.lookup import Material
from fem.solver.linear import Pencil, Solver, direct_pencil

_SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
_CORNERS: dict[int, Sequence[tuple[int, ...]]] = {
    1: [(0,), (1,)],
    2: _SQUARE,
    3: [(*corner, z) for z in (0, 1) for corner in _SQUARE],
}


def graded(edge: float, end: float, first: float, ratio: float) -> Array:
    """Ticks from 0 to `end`, whose distances from the contact's `edge` grow by about `ratio`."""

    def away(length: float) -> Array:
        if length < 1.5 * first:
            return np.array([length] if length else [])
        return first * (length / first) ** np.linspace(0, 1, ceil(log(length / first, ratio)) + 1)

    return np.concatenate([edge - away(edge)[::-1], [edge], edge + away(end - edge)])


def _cells(nodes: Indices) -> Indices:
    def shifted(corner: tuple[int, ...]) -> Indices:
        return nodes[tuple(slice(1, None) if far else slice(-1) for far in corner)].ravel()

    return np.column_stack([shifted(corner) for corner in _CORNERS[nodes.ndim]])


def box_mesh(ticks: Sequence[Array], contact: Sequence[float]) -> Any:
    """Boundaries: `contact`, the rest of the `top`, and the far faces `x`, `y` and `z`."""
    dimension, grid = len(ticks), np.meshgrid(*ticks, indexing="ij")
    nodes = np.arange(grid[0].size).reshape(grid[0].shape)
    points = np.column_stack([each.ravel() for each in grid])
    mesh = meshing.Mesh(dim=dimension)
    mesh.AddPoints(points)
    top = _cells(nodes[:, 0])
    touching = (np.delete(points[top].mean(axis=1), 1, axis=1) < contact).all(axis=1)
    regions = {"body": _cells(nodes), "contact": top[touching], "top": top[~touching]}
    regions |= {"xyz"[axis]: _cells(np.moveaxis(nodes, axis, 0)[-1]) for axis in range(dimension)}
    for name, cells in regions.items():
        own = dimension - (name != "body")
        mesh.AddElements(own, mesh.AddRegion(name, own), cells.astype(np.int32), base=0)
    return ng.Mesh(mesh)


@dataclass(frozen=True)
class Shape:
    mesh: Any
    extent: float
    """What takes an integral over the mesh to one over the whole body."""
    ground: str
    cooled: str
    faces: float = 0.0
    """The area in the air for each unit of volume, of the faces that a plane mesh leaves out."""
    radius: float | None = None


class Assembled:
    """`loads` are a watt through the contact and the Joule heat of 1 A. Vertices come first."""

    def __init__(
        self, shape: Shape, material: Material, h: float, start_C: float, order: int, banded: bool
    ) -> None:
        self._space = space = ng.H1(shape.mesh, order=order, dirichlet=shape.ground)
        self._banded, self.size = banded, int(space.ndof)
        u, v = space.TnT()
        squeeze = 1 - ng.y / shape.radius if shape.radius else 1.0

        def slopes(a: Any, b: Any) -> Any:
            product = ng.grad(a) * ng.grad(b)
            if shape.radius:
                return squeeze * product + (1 / squeeze - squeeze) * ng.grad(a)[0] * ng.grad(b)[0]
            return product

        def matrix(form: Any) -> Any:
            assembled = ng.BilinearForm(space)
            assembled += form
            return assembled.Assemble().mat

        self._work = matrix(slopes(u, v) * ng.dx)
        laplace, volume = self._sparse(self._work), self._sparse(matrix(squeeze * u * v * ng.dx))
        surface = self._sparse(matrix(u * v * ng.ds(shape.cooled) + 0 * u * v * ng.dx))
        k, capacity, resistivity = (
            float(law(np.asarray(start_C)))
            for law in (material.conductivity, material.capacity, material.resistivity)
        )
        self.stiffness, self.mass = laplace.copy(), shape.extent * capacity * volume
        # All three share one pattern, which NGSolve's factorisation needs.
        cooling = h * (surface.data + shape.faces * volume.data)
        self.stiffness.data = shape.extent * (k * laplace.data + cooling)

        patch = ng.LinearForm(v * ng.ds("contact")).Assemble().vec.FV().NumPy().copy()
        patch /= patch[: shape.mesh.nv].sum()
        potential = ng.GridFunction(space)
        solve = self._factorised(laplace.data, space.FreeDofs())
        potential.vec.FV().NumPy()[:] = solve(patch[:, None])[:, 0]
        heat = (resistivity / shape.extent * slopes(potential, potential)).Compile()
        joule = ng.LinearForm(heat * v * ng.dx(bonus_intorder=1)).Assemble()
        self.loads = np.column_stack([patch, joule.vec.FV().NumPy()])

    def pencil(self) -> Pencil:
        """By NGSolve's sparse Cholesky, or by the banded one that railtherm uses."""
        if self._banded:
            return direct_pencil(self.stiffness, self.mass, np.arange(0), np.zeros((1, self.size)))
        return lambda shift: self._factorised(self.stiffness.data + shift * self.mass.data)

    def _sparse(self, matrix: Any) -> Sparse:
        return sparse.csr_array(tuple(map(np.array, matrix.CSR())), shape=(self.size, self.size))

    def _factorised(self, entries: Array, free: Any = None) -> Solver:
        self._work.AsVector().FV().NumPy()[:] = entries
        inverse = self._work.Inverse(free, inverse="sparsecholesky")
        given, found = self._work.CreateColVector(), self._work.CreateColVector()

        def solve(loads: Array) -> Array:
            answers = np.empty_like(loads)
            for load, answer in zip(loads.T, answers.T, strict=True):
                given.FV().NumPy()[:] = load
                inverse.Mult(given, found)
                answer[:] = found.FV().NumPy()
            return answers

        return solve
