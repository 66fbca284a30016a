"""Error norms, on a finer quadrature than the solver's so that no point of it is favoured."""

from collections.abc import Callable

import numpy as np
import skfem

from fem.arrays import Array
from fem.conduction.space import MeshSpace

NORMS = ("L2", "H1")


class Norms:
    def __init__(self, space: MeshSpace) -> None:
        self.space = space
        self._basis = skfem.Basis(space.mesh, space.basis.elem, intorder=2 * space.order + 2)
        self._points = np.asarray(self._basis.global_coordinates()).reshape(space.mesh.dim(), -1)

    def errors(
        self, nodal: Array, exact: Callable[[Array, float], Array], time: float = 0.0
    ) -> dict[str, float]:
        """The errors of the values and of the gradient, each as a share of the exact norm."""
        wanted, field = exact(self._points, time), self._basis.interpolate(nodal)
        found = np.r_[np.asarray(field)[None], field.grad].reshape(wanted.shape)
        error, size = (rows**2 @ self._basis.dx.ravel() for rows in (found - wanted, wanted))
        return {
            "L2": float(np.sqrt(error[0] / size[0])),
            "H1": float(np.sqrt(error[1:].sum() / size[1:].sum())),
        }
