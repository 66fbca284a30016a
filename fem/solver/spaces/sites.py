"""Some cells or some facets of a space, with all that a form may read at their points."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.arrays import Array, Indices, Sparse
from fem.solver.spaces.quadrature import Quadrature, rule_on
from fem.solver.spaces.sampling import slopes_at, values_at
from fem.solver.spaces.space import MeshSpace
from meshes.facets import at_each


@dataclass(frozen=True)
class Site:
    """`sizes` are the cells' or facets' own, as scikit-fem's `w.h`: (cell or facet, point)."""

    where: Quadrature
    sizes: Array
    normals: Array | None
    _make_slopes: Callable[[], Sparse]

    @cached_property
    def slopes(self) -> Sparse:
        """From nodal values to all the slopes along x, then those along y, and so on."""
        return self._make_slopes()

    def gradient(self, nodal: Array) -> Array:
        return np.asarray((self.slopes @ nodal).reshape(self.where.points.shape))


def over_cells(space: MeshSpace, cells: Indices) -> Site:
    basis, dimension = space.basis, space.mesh.dim()
    points = np.arange(basis.dx.size).reshape(basis.dx.shape)[cells].ravel()
    rows = (basis.dx.size * np.arange(dimension)[:, None] + points).ravel()
    sizes = (basis.dx[cells] / basis.W) ** (1 / dimension)
    return Site(space.cells.part(points), sizes, None, lambda: space.slopes[rows])


def over_facets(space: MeshSpace, facets: Indices) -> Site:
    mesh, basis = space.mesh, space.basis
    within, shares = rule_on(mesh.refdom.brefdom, space.degree)
    on = at_each(mesh, facets, within)
    stretch = on.stretch.reshape(len(facets), -1)
    weights = (stretch * shares).ravel() * space.extent_at(on.places)
    where = Quadrature(values_at(basis, on.cells, on.local), weights, on.places)
    sizes = stretch ** (1 / (mesh.dim() - 1))
    return Site(where, sizes, on.normals, lambda: slopes_at(basis, on.cells, on.local))
