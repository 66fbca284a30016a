"""Finite element spaces: what the equations need to know about a body's shape."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np
import skfem
from scipy import sparse
from skfem.assembly import Dofs
from skfem.refdom import RefHex, RefLine, RefQuad, RefTet, RefTri

from fem import equations
from fem.arrays import Array, Indices, Sparse
from fem.solver import terms
from fem.solver.linear.direct import Pencil, direct_pencil
from fem.solver.spaces.cubic import cubic_on
from fem.solver.spaces.quadrature import Quadrature, facet_quadrature, rule_on, sampling_matrix
from fem.solver.spaces.tetrahedra import LazyBasis, Tetrahedra
from meshes.splitting import facet_nodes, split_numbers

_ELEMENTS = {
    RefLine: (skfem.ElementLineP1, skfem.ElementLineP2),
    RefTri: (skfem.ElementTriP1, skfem.ElementTriP2),
    RefQuad: (skfem.ElementQuad1, skfem.ElementQuad2),
    RefTet: (skfem.ElementTetP1, skfem.ElementTetP2),
    RefHex: (skfem.ElementHex1, skfem.ElementHex2),
}
_MOST_FACTORISED_IN_3D = 5_000


_product = skfem.BilinearForm(lambda u, v, w: w.weight * u * v)


def element_on(refdom: Any, order: int) -> Any:
    return cubic_on(refdom) if order == 3 else _ELEMENTS[refdom][order - 1]()


class Space(ABC):
    """Nodes, and integration over the body. Coefficients are numbers, or given at `cells`."""

    nodes: Array
    cells: Quadrature
    has_joints = False

    @property
    def size(self) -> int:
        return int(self.nodes.shape[1])

    @property
    def iterates(self) -> bool:
        """Whether it is too large to factorise, so that every solve is a costly iteration."""
        return False

    def nodes_around(self, points: Indices) -> Indices:
        """The nodes that set the values at these points of `cells`, and perhaps others."""
        return np.arange(self.size)

    @abstractmethod
    def stiffness(self, conductivity: Array | float) -> Sparse: ...

    def mass(self, capacity: Array | float) -> Sparse:
        return self.overlap(terms.storage(capacity))

    @abstractmethod
    def region(self, name: str) -> Indices:
        """The points of `cells` that lie in a named region."""

    def pencil(self, stiffness: Sparse, mass: Sparse, fixed: Indices) -> Pencil:
        return direct_pencil(stiffness, mass, fixed, self.nodes)

    @abstractmethod
    def gradient(self, nodal: Array) -> Array:
        """Each of its components, at the points of `cells`."""

    @abstractmethod
    def divergence(self, flux: Array) -> Array:
        """The transpose of `gradient`."""

    def along_grain(self, vectors: Array) -> Array:
        """Times the tensor that multiplies the conductivity, which is 1 unless anisotropic."""
        return vectors

    def conduct(self, conductivity: Array | float, nodal: Array) -> Array:
        """stiffness(conductivity) @ nodal, without assembling."""
        weights = self.cells.weights * terms.conduction(conductivity)
        return self.divergence(weights * self.gradient(nodal))

    def overlap(self, weight: Array | float) -> Sparse:
        """∫ weight u v. It is geometry alone, where `mass` is the term that stores heat."""
        return self.cells.mass(weight)


class MeshSpace(Space):
    """Linear, quadratic or cubic elements on a tagged mesh of any dimension.

    `extent` is the size of what the mesh leaves out: a section in 1D, a thickness in 2D, 2πr
    about an axis, or twice those for a symmetric half. So every integral is over the whole body.
    A field may jump across the facets of `cuts`, where each side has its own nodes.
    """

    def __init__(
        self,
        mesh: Any,
        order: int = 2,
        extent: float | Callable[[Array], Array] = 1.0,
        cuts: Indices | None = None,
    ) -> None:
        self.mesh, self.order, self._extent = mesh, order, extent
        self.degree = 2 * order + (mesh.refdom is not RefTri or callable(extent))
        element = element_on(mesh.refdom, order)
        dofs = element.numbering(mesh) if order == 3 else Dofs(mesh, element)
        self._whole_numbers = dofs.element_dofs
        if cuts is not None:
            dofs.element_dofs = split_numbers(mesh, element, dofs.element_dofs, cuts)
        self._cut, dofs.N = dofs.element_dofs.max() >= dofs.N, int(dofs.element_dofs.max()) + 1
        rule = rule_on(mesh.refdom, self.degree)
        straight = mesh.refdom is RefTet and mesh.affine
        basis = LazyBasis.on if straight else skfem.Basis
        self.basis = basis(mesh, element, quadrature=rule, dofs=dofs)
        self._tetrahedra = Tetrahedra(self.basis) if straight else None
        self.nodes = self.basis.doflocs
        self.leaders: Indices = np.arange(self.size)
        """The node whose value each must take: its own, unless they are tied."""
        self._surfaces: dict[tuple[str, ...], Quadrature] = {}
        points = np.asarray(self.basis.global_coordinates()).reshape(mesh.dim(), -1)
        weights = self.basis.dx.ravel() * self.extent_at(points)
        if self._tetrahedra:
            self.cells = self._tetrahedra.quadrature(weights, points)
        else:
            values = self._sampler([np.asarray(function) for (function,) in self.basis.basis])
            self.cells = Quadrature(values, weights, points)

    @property
    def iterates(self) -> bool:
        return bool(self.mesh.dim() == 3 and self.size > _MOST_FACTORISED_IN_3D)

    @cached_property
    def slopes(self) -> Sparse:
        return self._sampler([function.grad for (function,) in self.basis.basis])

    @cached_property
    def _slopes_transposed(self) -> Sparse:
        return self.slopes.T

    def gradient(self, nodal: Array) -> Array:
        if self._tetrahedra:
            return self._tetrahedra.gradient(nodal)
        components: Array = (self.slopes @ nodal).reshape(len(self.nodes), -1)
        return components

    def divergence(self, flux: Array) -> Array:
        if self._tetrahedra:
            return self._tetrahedra.divergence(flux)
        load: Array = self._slopes_transposed @ flux.ravel()
        return load

    def stiffness(self, conductivity: Array | float) -> Sparse:
        if np.ndim(conductivity) == 0:
            return conductivity * self._unit_stiffness
        return self._stiffness(conductivity)

    def mass(self, capacity: Array | float) -> Sparse:
        if np.ndim(capacity) == 0:
            return capacity * self._unit_mass
        return self._mass(capacity)

    def overlap(self, weight: Array | float) -> Sparse:
        if self._tetrahedra:
            return self._tetrahedra.mass(self._weighted(weight))
        if np.ndim(weight) == 0:
            return weight * self._unit_overlap
        return self._assemble(_product, weight=weight)

    def pencil(
        self, stiffness: Sparse, mass: Sparse, fixed: Indices, skew: Sparse | None = None
    ) -> Pencil:
        """`skew` adds to the stiffness, and need be neither symmetric nor positive."""
        if skew is not None:
            from fem.solver.linear.general import general_pencil

            guide = MeshSpace.pencil(self, stiffness, mass, fixed) if self.iterates else None
            return general_pencil(stiffness + skew, mass, fixed, guide)
        if not self.iterates:
            return super().pencil(stiffness, mass, fixed)
        from fem.solver.linear.multigrid import corners_of, multigrid_pencil

        corners = corners_of(self.basis, element_on(self.mesh.refdom, 1))
        return multigrid_pencil(stiffness, mass, fixed, corners.tied(self.leaders))

    def nodes_around(self, points: Indices) -> Indices:
        cells = np.zeros(self.basis.dx.shape, dtype=bool)
        cells.flat[points] = True
        return np.flatnonzero(np.bincount(self.basis.element_dofs[:, cells.any(axis=1)].ravel()))

    def region(self, name: str) -> Indices:
        points = np.arange(self.basis.dx.size).reshape(self.basis.dx.shape)
        chosen: Indices = points[self.mesh.subdomains[name]].ravel()
        return chosen

    def boundary(self, *names: str) -> Quadrature:
        if names not in self._surfaces:
            surface = facet_quadrature(self.basis, self._facets(names), self.degree)
            self._surfaces[names] = surface.scaled(self.extent_at(surface.points))
        return self._surfaces[names]

    def nodes_on(self, *names: str) -> Indices:
        facets = self._facets(names)
        if not (self._cut or self._tetrahedra):  # scikit-fem would first list every face's edges
            return np.asarray(self.basis.get_dofs(facets).all())
        return self.nodes_of(facets, self.mesh.f2t[0, facets])

    def side(self, facets: Indices, cells: Indices) -> Quadrature:
        """The facets, each as one of its two cells sees it."""
        surface = facet_quadrature(self.basis, facets, self.degree, cells)
        return surface.scaled(self.extent_at(surface.points))

    def nodes_of(self, facets: Indices, cells: Indices) -> Indices:
        local = facet_nodes(self.mesh, self.basis.elem, facets, cells)
        return np.unique(self.basis.element_dofs[local, cells])

    def with_ties(self, nodes: Indices) -> Indices:
        """These nodes, and any that must have the same values."""
        return nodes

    def numbers_cut_at(self, cuts: Indices) -> Indices:
        """The numbers that each cell's nodes would have if these were the only cuts."""
        return split_numbers(self.mesh, self.basis.elem, self._whole_numbers, cuts)

    def _facets(self, names: tuple[str, ...]) -> Indices:
        return np.unique(np.concatenate([np.asarray(self.mesh.boundaries[name]) for name in names]))

    @cached_property
    def _unit_stiffness(self) -> Sparse:
        return self._stiffness(1.0)

    @cached_property
    def _unit_mass(self) -> Sparse:
        return self._mass(1.0)

    @cached_property
    def _unit_overlap(self) -> Sparse:
        return self._assemble(_product, weight=1.0)

    def _stiffness(self, conductivity: Array | float) -> Sparse:
        if self._tetrahedra:
            return self._tetrahedra.stiffness(self._weighted(terms.conduction(conductivity)))
        return self._assemble(equations.conduction, conductivity=conductivity)

    def _mass(self, capacity: Array | float) -> Sparse:
        if self._tetrahedra:
            return super().mass(capacity)
        return self._assemble(equations.storage, capacity=capacity)

    def _weighted(self, coefficient: Array | float) -> Array:
        return np.reshape(coefficient * self.cells.weights, self.basis.dx.shape)

    def _assemble(self, form: Any, **coefficient: Array | float) -> Sparse:
        """The matrix of `form.assemble`, made faster by one call for all the test functions."""
        basis, nodes = self.basis, self.basis.element_dofs
        data = SimpleNamespace(**{name: self._weighted(c) for name, c in coefficient.items()})
        shapes = [shape for (shape,) in basis.basis]
        slopes = np.stack([shape.grad for shape in shapes], axis=1)
        every = skfem.DiscreteField(np.array(shapes), slopes)
        local = np.array([np.einsum("vcq->vc", form.form(u, every, data)) for u in shapes])
        rows, columns = (each.ravel() for each in np.broadcast_arrays(nodes, nodes[:, None]))
        return sparse.csr_array((local.ravel(), (rows, columns)), shape=(self.size, self.size))

    def _sampler(self, local: list[Array]) -> Sparse:
        return sampling_matrix(np.array(local), self.basis.element_dofs, self.size)

    def extent_at(self, points: Array) -> Array:
        if callable(self._extent):
            return self._extent(points)
        return np.full(points.shape[1], self._extent)


class Lump(Space):
    """An isothermal body: one node, at the origin."""

    def __init__(self, volume: float) -> None:
        self.nodes = np.zeros((1, 1))
        self.cells = Quadrature(sparse.csr_array([[1.0]]), np.array([volume]), self.nodes)

    def gradient(self, nodal: Array) -> Array:
        return np.zeros((1, 1))

    def divergence(self, flux: Array) -> Array:
        return np.zeros(1)

    def stiffness(self, conductivity: Array | float) -> Sparse:
        return sparse.csr_array((1, 1))

    def region(self, name: str) -> Indices:
        return np.arange(1)
