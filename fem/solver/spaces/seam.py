"""A contact between two sides whose nodes differ, by Nitsche's method.

The jump [u] alone would lock such sides together when the conductance g is high, since their shape
functions have few traces in common. So each side's own flux q takes part, behind a small
resistance γ that shrinks with its cells. With λ = ([u] + γ q) / (1/g + γ), the contact adds

    ∮ λ [v] + γ (λ − q) q(v)

The exact solution has λ = q = g [u], so this is then `equations.contact`. It is symmetric, positive
and of the elements' full order for every g from 0 to ∞ (Juntunen and Stenberg, Math. Comp. 78,
2009). γ is the sum of the two sides' own, and q is their mean with those weights.
"""

from copy import copy
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fem.arrays import Array, Indices, Sparse
from fem.solver import terms
from fem.solver.spaces.contact import Contact
from fem.solver.spaces.quadrature import Quadrature, sampling_matrix
from fem.solver.spaces.sampling import slopes_at
from fem.solver.spaces.space import MeshSpace
from meshes.cells import shape_functions
from meshes.facets import FacetPoints

_MARGIN = 2.0
"""The flux's term takes away at most 1/_MARGIN of a cell's own energy."""


class SeamSide:
    """The flux that leaves one side. It is each cell's own, fitted by its shape functions.

    `seams` counts, for each cell of the mesh, the seams that draw on its energy.
    """

    def __init__(self, space: MeshSpace, on: FacetPoints, weights: Array, seams: Indices) -> None:
        basis, dimension = space.basis, space.mesh.dim()
        cells, self._owners = np.unique(on.cells, return_inverse=True)
        self._inner = np.arange(basis.dx.size).reshape(basis.dx.shape)[cells]
        self._normals = on.normals
        at_face = shape_functions(basis.elem, on.local)[0][:, :, None]
        nodal = sampling_matrix(at_face, basis.element_dofs[:, on.cells], basis.N)
        self.surface = Quadrature(nodal, weights, on.places)

        inside, volumes = shape_functions(basis.elem, basis.X)[0], space.cells.weights[self._inner]
        masses = np.einsum("iq,jq,cq->cij", inside, inside, volumes)
        fits = np.linalg.solve(masses, inside * volumes[:, None])
        self._fit = _block_diagonal(np.tile(fits, (dimension, 1, 1)))
        own = np.arange(len(cells) * len(inside)).reshape(len(cells), -1).T
        to_face = sampling_matrix(at_face, own[:, self._owners], own.size)
        self._outwards = sparse.hstack([to_face * -n[:, None] for n in on.normals], format="csr")
        everywhere = cells.repeat(basis.X.shape[1]), np.tile(basis.X, len(cells))
        self._slopes = slopes_at(basis, *everywhere)

        on_face = Quadrature(to_face, weights, on.places).mass(1.0).tocoo()
        faces, count = np.zeros_like(masses), len(inside)
        faces[on_face.row // count, on_face.row % count, on_face.col % count] = on_face.data
        self._bounds = (_MARGIN * seams[cells] * _largest_ratios(faces, masses))[self._owners]

    def with_grain(self, grain: Array | None) -> "SeamSide":
        """For the tensor that multiplies the conductivity: (x, x, point)."""
        if grain is None:
            return self
        other, own = copy(self), grain[:, :, self._inner]
        turn = sparse.block_array([[sparse.diags_array(g.ravel()) for g in row] for row in own])
        other._slopes = sparse.csr_array(turn @ self._slopes)
        n, by_point = self._normals, own[:, :, self._owners, 0]
        other._bounds = self._bounds * np.einsum("xp,xyp,yp->p", n, by_point, n)
        return other

    def at(self, conductivity: Array | float) -> "_Flux":
        whole = terms.conduction(np.asarray(conductivity))
        k = whole[self._inner] if whole.ndim else np.full(self._inner.shape, whole)
        resistance = 1 / (self._bounds * abs(k).max(axis=1)[self._owners])
        return _Flux(self, np.tile(k.ravel(), len(self._normals)), resistance)


class _Flux(NamedTuple):
    """A side's flux as an operator, for one conductivity. `resistance` is that side's γ."""

    side: SeamSide
    conductivity: Array
    resistance: Array

    def of(self, nodal: Array) -> Array:
        return self.from_flow(self.conductivity * (self.side._slopes @ nodal))

    def from_flow(self, flow: Array) -> Array:
        return np.asarray(self.side._outwards @ (self.side._fit @ flow))

    def transposed(self, at_points: Array) -> Array:
        side = self.side
        return np.asarray(
            ((at_points @ side._outwards) @ side._fit * self.conductivity) @ side._slopes
        )

    def matrix(self) -> Sparse:
        side = self.side
        return side._outwards @ (side._fit @ sparse.diags_array(self.conductivity) @ side._slopes)


class _Law(NamedTuple):
    """The seam for one conductivity. `series` is 1 / (1/g + γ)."""

    first: _Flux
    second: _Flux
    gamma: Array
    series: Array

    def mean(self, leaving_first: Array, leaving_second: Array) -> Array:
        weighted = self.first.resistance * leaving_first - self.second.resistance * leaving_second
        return weighted / self.gamma

    def q(self, nodal: Array) -> Array:
        return self.mean(self.first.of(nodal), self.second.of(nodal))

    def q_transposed(self, at_points: Array) -> Array:
        first, second = (
            each.transposed(at_points * each.resistance / self.gamma)
            for each in (self.first, self.second)
        )
        return first - second

    def crossing(self, jump: Array, q: Array) -> Array:
        return self.series * (jump + self.gamma * q)


@dataclass(frozen=True)
class Seam(Contact):
    """Its conductance may be infinite, for a perfect joint."""

    sides: tuple[SeamSide, SeamSide] = field(kw_only=True)
    number: int = field(kw_only=True)
    """The same for the seam of heat and that of current, on the same points."""

    def stiffness(self, conductivity: Array | float) -> Sparse:
        law, (jump, weights) = self._law(conductivity), (self.jump.values, self.jump.weights)
        first, second = (
            each.matrix() * each.resistance[:, None] for each in (law.first, law.second)
        )
        behind = sparse.csr_array(first - second)  # γ q
        whole = Quadrature(sparse.csr_array(jump + behind), weights, self.jump.points)
        return whole.mass(law.series) - Quadrature(behind, weights, whole.points).mass(
            1 / law.gamma
        )

    def conduct(self, conductivity: Array | float, nodal: Array) -> Array:
        law = self._law(conductivity)
        return self._tested(law, self.jump.at(nodal), law.q(nodal))

    def conduct_given(self, conductivity: Array, jump: Array, flow: Array) -> Array:
        """The same for a field outside the space, from its jump and its k∇u in the cells."""
        law = self._law(conductivity)
        return self._tested(law, jump, self._q_given(law, flow))

    def crossing(self, conductivity: Array | float, nodal: Array) -> Array:
        law = self._law(conductivity)
        return law.crossing(self.jump.at(nodal), law.q(nodal))

    def made(self, conductivity: Array | float, potential: Array) -> tuple[Array, Array]:
        law = self._law(conductivity)
        return self._made(law, self.jump.at(potential), law.q(potential))

    def made_given(self, conductivity: Array, jump: Array, flow: Array) -> tuple[Array, Array]:
        law = self._law(conductivity)
        return self._made(law, jump, self._q_given(law, flow))

    def power(self, conductivity: Array | float, potential: Array) -> float:
        return float(
            self.first.weights @ self._resisted(1.0, self.crossing(conductivity, potential))
        )

    def release(self, conductivity: Array | float, first: Array, second: Array) -> Array:
        """Such heat makes the two sides' fluxes differ, so their mean is no longer what crosses."""
        law = self._law(conductivity)
        excess = (law.second.resistance * second - law.first.resistance * first) / law.gamma
        correction = self._tested(law, np.zeros_like(excess), excess)
        return super().release(conductivity, first, second) + correction

    def _law(self, conductivity: Array | float) -> _Law:
        first, second = (side.at(conductivity) for side in self.sides)
        gamma = first.resistance + second.resistance
        with np.errstate(divide="ignore"):
            series = 1 / (1 / terms.contact(self.conductance) + gamma)
        return _Law(first, second, gamma, series)

    def _tested(self, law: _Law, jump: Array, q: Array) -> Array:
        crossing, weights = law.crossing(jump, q), self.jump.weights
        return self.jump.load(crossing) + law.q_transposed(weights * law.gamma * (crossing - q))

    def _q_given(self, law: _Law, flow: Array) -> Array:
        sides = law.first, law.second
        return law.mean(*(each.from_flow(flow[:, each.side._inner].ravel()) for each in sides))

    def _made(self, law: _Law, jump: Array, q: Array) -> tuple[Array, Array]:
        """With what γ dissipates, which is the mesh's error, the heat is all the power put in."""
        crossing, share = law.crossing(jump, q), self.first_share
        in_gamma = law.gamma * (crossing**2 - q**2)
        return (
            self._resisted(share, crossing) + share * in_gamma,
            self._resisted(1 - share, crossing) + (1 - share) * in_gamma,
        )

    def _resisted(self, share: float | Array, crossing: Array) -> Array:
        """The contact's own heat. One that is perfect, or open, makes none."""
        resists = (np.asarray(self.conductance) > 0) & np.isfinite(self.conductance)
        g = np.where(resists, self.conductance, 1.0)
        return np.asarray(resists * terms.contact_heating(share, g, crossing / g))


def _block_diagonal(blocks: Array) -> Sparse:
    places = np.arange(len(blocks) + 1)
    return sparse.bsr_array((blocks, places[:-1], places)).tocsr()


def _largest_ratios(first: Array, second: Array) -> Array:
    """The most that xᵀ first x can be over xᵀ second x, for each pair of matrices."""
    halves = np.linalg.inv(np.linalg.cholesky(second))
    return np.asarray(np.linalg.eigvalsh(halves @ first @ halves.swapaxes(1, 2))[:, -1])
