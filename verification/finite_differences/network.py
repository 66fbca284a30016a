"""Nodes joined by conductances. Every row of every scheme is one node's balance on these."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fem.arrays import Array, Indices, Sparse


@dataclass(frozen=True)
class Network:
    volumes: Array
    exposed: Array
    """Each node's area in the air."""
    first: Indices
    second: Indices
    """The nodes at the two ends of each link."""
    shapes: Array
    """The area of the face that each link crosses, over the link's length."""

    @property
    def size(self) -> int:
        return len(self.volumes)

    def conductances(self, conductivity: Array) -> Array:
        return self.shapes * (conductivity[self.first] + conductivity[self.second]) / 2

    def drops(self, values: Array) -> Array:
        return values[self.first] - values[self.second]

    def outflow(self, conductances: Array, values: Array) -> Array:
        """What each node sends to its neighbours."""
        flows = conductances * self.drops(values)
        return self._onto(self.first, flows) - self._onto(self.second, flows)

    def dissipation(self, conductances: Array, potential: Array) -> Array:
        """Each link's Joule heat goes half to either end, so that the total is exactly UI."""
        halves = conductances * self.drops(potential) ** 2 / 2
        return self._onto(self.first, halves) + self._onto(self.second, halves)

    def matrix(self, conductances: Array, diagonal: Array | float = 0.0) -> Sparse:
        """The matrix of `outflow`, with more on its diagonal."""
        between = sparse.coo_array((conductances, (self.first, self.second)), (self.size,) * 2)
        own = self._onto(self.first, conductances) + self._onto(self.second, conductances)
        return (sparse.diags_array(own + diagonal) - between - between.T).tocsc()

    def merged(self, into: Indices) -> "Network":
        """The network in which the nodes with the same number in `into` are one."""
        ends = np.sort([into[self.first], into[self.second]], axis=0)
        links = sparse.coo_array((self.shapes, tuple(ends)))
        links.sum_duplicates()
        volumes, exposed = (
            np.bincount(into, v).astype(float) for v in (self.volumes, self.exposed)
        )
        return Network(volumes, exposed, links.row.astype(int), links.col.astype(int), links.data)

    def _onto(self, nodes: Indices, amounts: Array) -> Array:
        return np.asarray(np.bincount(nodes, amounts, self.size), dtype=float)


def factorised(matrix: Sparse) -> Callable[[Array], Array]:
    """Sparse LU. The matrices are symmetric and positive definite, so none needs pivoting."""
    options = {"SymmetricMode": True}
    factors = splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)
    solve: Callable[[Array], Array] = factors.solve
    return solve


_TOLERANCE = 1e-7
_MOST_CORRECTIONS = 3
_SAME_PATTERN = 1e-4
"""An uneven change of this share moves about as much of a node's heat, and far less of the sum."""


class GridCircuit:
    """One ampere enters the nodes in the shares `fed`, and leaves where `ground` is not zero."""

    def __init__(self, network: Network, fed: Array, ground: Array) -> None:
        self._network, self._free = network, np.flatnonzero(ground == 0)
        self._fed = fed[self._free]
        self._potential = np.zeros(network.size)
        self._solve: Callable[[Array], Array] | None = None
        self._last: tuple[Array, Array] | None = None
        """The resistivity and the heat of the last solve."""

    def potential(self, resistivity: Array) -> Array:
        return self._balance(self._network.conductances(1 / resistivity)).copy()

    def joule(self, resistivity: Array) -> Array:
        """Each node's heat in W/A². The sum is the body's resistance."""
        if self._last:
            # While the resistivity keeps its pattern, so does the current.
            change = resistivity / self._last[0]
            if change.max() <= (1 + _SAME_PATTERN) * change.min():
                return change * self._last[1]
        conductances = self._network.conductances(1 / resistivity)
        heat = self._network.dissipation(conductances, self._balance(conductances))
        self._last = resistivity.copy(), heat.copy()
        return heat

    def _balance(self, conductances: Array) -> Array:
        """Correct the last potential with the last factors, and renew them if that is slow."""
        network, free, potential = self._network, self._free, self._potential
        if self._solve is not None:
            # Most of a change in resistivity is uniform, and only scales the potential.
            outflow = network.outflow(conductances, potential)[free]
            scale = (self._fed @ potential[free]) / (outflow @ potential[free])
            potential *= scale
            excess = self._fed - scale * outflow
            for _ in range(_MOST_CORRECTIONS):
                correction = self._solve(excess)
                potential[free] += correction
                if abs(correction).max() <= _TOLERANCE * abs(potential).max():
                    return potential
                excess = self._fed - network.outflow(conductances, potential)[free]
        self._solve = factorised(network.matrix(conductances)[free][:, free])
        potential[free] = self._solve(self._fed)
        return potential
