"""A space for heat or for current, with contacts, tied nodes and anisotropic conduction."""

from collections.abc import Sequence
from copy import copy

import numpy as np
from scipy import sparse

from fem import equations
from fem.arrays import Array, Indices, Sparse
from fem.solver import terms
from fem.solver.linear.direct import Pencil, Solver
from fem.solver.linear.iterative import wrapped
from fem.solver.spaces.contact import Contact
from fem.solver.spaces.space import MeshSpace, Space


class JointedSpace(MeshSpace):
    """The nodes and points of `space`, whose conduction has three more parts.

    Args:
        contacts: Each adds `equations.contact`.
        groups: A label for each node. Those that share one are tied to a single value.
        grain: The tensor that multiplies the conductivity, (x, x, point); None if isotropic.
    """

    has_joints = True

    def __init__(
        self, space: MeshSpace, contacts: Sequence[Contact], groups: Indices, grain: Array | None
    ) -> None:
        vars(self).update(vars(space))
        self.contacts, self._grain = contacts, grain
        self._along = None if grain is None else terms.anisotropic_conduction(grain)
        _, first, which = np.unique(groups, return_index=True, return_inverse=True)
        self.leaders = first[which]
        """The first node of each node's group."""

    def with_contacts(self, contacts: Sequence[Contact]) -> "JointedSpace":
        """The same contacts, with other conductances."""
        other = copy(self)
        other.contacts = contacts
        return other

    def with_ties(self, nodes: Indices) -> Indices:
        return np.flatnonzero(np.isin(self.leaders, self.leaders[nodes]))

    def along_grain(self, vectors: Array) -> Array:
        if self._along is None:
            return vectors
        return np.asarray(np.einsum("xyp,yp->xp", self._along, vectors))

    def stiffness(self, conductivity: Array | float) -> Sparse:
        across = (contact.stiffness(conductivity) for contact in self.contacts)
        return sparse.csr_array(sum(across, self._within(conductivity)))

    def _within(self, conductivity: Array | float) -> Sparse:
        if self._grain is None:
            return super().stiffness(conductivity)
        tensor = self._grain * terms.conduction(conductivity) * self.extent_at(self.cells.points)
        by_cell = tensor.reshape(*tensor.shape[:2], *self.basis.dx.shape)
        within = equations.anisotropic_conduction.assemble(self.basis, conductivity=by_cell)
        return sparse.csr_array(within)

    def conduct(self, conductivity: Array | float, nodal: Array) -> Array:
        flux = terms.conduction(conductivity) * self.along_grain(self.gradient(nodal))
        across = (contact.conduct(conductivity, nodal) for contact in self.contacts)
        return np.asarray(sum(across, self.divergence(self.cells.weights * flux)))

    def pencil(
        self, stiffness: Sparse, mass: Sparse, fixed: Indices, skew: Sparse | None = None
    ) -> Pencil:
        """A leader takes its whole group's equations, and the rest then copy its value."""
        nodes = np.arange(self.size)
        followers = np.flatnonzero(self.leaders != nodes)
        if not len(followers):
            return super().pencil(stiffness, mass, fixed, skew)
        spread = sparse.csr_array((np.ones(self.size), (nodes, self.leaders)), stiffness.shape)
        gather = spread.T.tocsr()
        left_out = np.union1d(self.leaders[fixed], followers)
        skew = None if skew is None else gather @ skew @ spread
        tied = super().pencil(gather @ stiffness @ spread, gather @ mass @ spread, left_out, skew)

        def for_all_nodes(solve: Solver) -> Solver:
            return lambda load: solve(gather @ load)[self.leaders]

        return lambda shift: wrapped(tied(shift), for_all_nodes)


def contacts_of(space: Space) -> Sequence[Contact]:
    return space.contacts if isinstance(space, JointedSpace) else ()
