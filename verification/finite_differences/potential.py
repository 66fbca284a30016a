"""Kirchhoff's current law at every node."""

from collections.abc import Callable

import numpy as np

from fem.arrays import Array
from verification.finite_differences.network import Network, factorised

_TOLERANCE = 1e-7
_MOST_CORRECTIONS = 3


class GridCircuit:
    """One ampere enters the nodes in the shares `fed`, and leaves where `ground` is not zero."""

    def __init__(self, network: Network, fed: Array, ground: Array) -> None:
        self._network, self._free = network, np.flatnonzero(ground == 0)
        self._fed = fed[self._free]
        self._potential = np.zeros(network.size)
        self._solve: Callable[[Array], Array] | None = None

    def potential(self, resistivity: Array) -> Array:
        return self._balance(self._network.conductances(1 / resistivity)).copy()

    def joule(self, resistivity: Array) -> Array:
        """Each node's heat in W/A². The sum is the body's resistance."""
        conductances = self._network.conductances(1 / resistivity)
        return self._network.dissipation(conductances, self._balance(conductances))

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
