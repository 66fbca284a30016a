"""Error norms, on a finer quadrature than the solver's so that no point of it is favoured."""

from collections.abc import Callable

import numpy as np
import skfem

from fem.arrays import Array
from fem.solver.quadrature import sampling_matrix
from fem.solver.space import MeshSpace
from verification.checks.domains import Meshed

NORMS = ("L2", "H1")


class _Samples:
    """`rows` take nodal values to the points: first the values, then each slope."""

    def __init__(self, space: MeshSpace) -> None:
        basis = skfem.Basis(space.mesh, space.basis.elem, intorder=2 * space.order + 2)
        self.points = np.asarray(basis.global_coordinates()).reshape(space.mesh.dim(), -1)
        self.weights = basis.dx.ravel()
        local = np.array([np.r_[np.asarray(shape)[None], shape.grad] for (shape,) in basis.basis])
        self.rows = [
            sampling_matrix(each, basis.element_dofs, space.size) for each in local.swapaxes(0, 1)
        ]


class Norms:
    def __init__(self, space: Meshed) -> None:
        self.space = space
        factors = [space] if isinstance(space, MeshSpace) else [space.section, space.axis]
        self._across, *self._along = map(_Samples, factors)
        self._points, self._weights = self._across.points, self._across.weights
        for along in self._along:
            z = np.tile(along.points, len(self._weights))
            self._points = np.r_[self._points.repeat(len(along.weights), axis=1), z]
            self._weights = np.kron(self._weights, along.weights)

    def errors(
        self, nodal: Array, exact: Callable[[Array, float], Array], time: float = 0.0
    ) -> dict[str, float]:
        """The errors of the values and of the gradient, each as a share of the exact norm."""
        wanted, found = exact(self._points, time), self._sampled(nodal)
        error, size = (rows**2 @ self._weights for rows in (found - wanted, wanted))
        return {
            "L2": float(np.sqrt(error[0] / size[0])),
            "H1": float(np.sqrt(error[1:].sum() / size[1:].sum())),
        }

    def _sampled(self, nodal: Array) -> Array:
        found = [row @ nodal.reshape(row.shape[1], -1) for row in self._across.rows]
        for along in self._along:
            values, slopes = along.rows
            found = [*(each @ values.T for each in found), found[0] @ slopes.T]
        return np.reshape(found, (len(found), -1))
