"""The current through a problem's body."""

import numpy as np

from fem.arrays import Array
from fem.errors import InputError
from fem.problem.conditions import Fixed, Island
from fem.problem.problem import Problem
from fem.solver.current import SolvedCurrent
from fem.solver.space import MeshSpace

_ACCURACY = 1e-10


class Circuit:
    """Each part is solved about its own lowest potential, so a high voltage costs no digits.

    A part with no potential has its zero on the boundary where most current leaves.
    """

    def __init__(
        self, problem: Problem, space: MeshSpace, parts: list[Island], resistivity: Array
    ) -> None:
        self._space = space
        self.fixed = Fixed(problem, space, "potential_V")
        self._given = {
            name: boundary.current_A
            for name, boundary in problem.boundaries.items()
            if boundary.current_A is not None
        }
        means = {name: space.boundary(name).mean for name in self._given}
        loads = {name: self._given[name] * mean for name, mean in means.items()}
        self._injected: Array = sum(loads.values(), np.zeros(space.size))
        self._datum = np.zeros(space.size)
        self._zeros: list[tuple[Island, Array]] = []
        self.unconnected = np.zeros(space.size, dtype=bool)
        """The nodes of parts with no electrical condition, whose potential has no meaning."""
        pinned = []
        for part in parts:
            held = np.intersect1d(part.nodes, self.fixed.nodes)
            if len(held):
                self._datum[part.nodes] = self.fixed.values[held].min()
                continue
            pinned.append(part.nodes[0])
            fed = {n: loads[n][part.nodes].sum() for n in means if means[n][part.nodes].any()}
            if abs(sum(fed.values())) > 1e-9 * sum(map(abs, fed.values())):
                raise InputError(
                    f"{problem.origin}: boundaries.{next(iter(fed))}.current_A: the currents into "
                    f"{part} sum to {sum(fed.values()):g} A, with nowhere to go. Give a boundary "
                    "of it potential_V = 0, or make the currents sum to zero."
                )
            if fed:
                self._zeros.append((part, means[min(fed, key=fed.__getitem__)][part.nodes]))
            else:
                self.unconnected[part.nodes] = True
        nodes = np.r_[self.fixed.nodes, pinned].astype(int)
        above_datum = (self.fixed.values - self._datum)[nodes]
        self.current = SolvedCurrent(space, resistivity, self._injected, nodes, above_datum)

    @property
    def ungrounded(self) -> bool:
        return bool(self._zeros)

    def absolute(self, solved: Array) -> Array:
        """From a potential of `current` to the user's."""
        potential = solved + self._datum
        for part, weights in self._zeros:
            potential[part.nodes] -= weights @ solved[part.nodes] / weights.sum()
        return potential

    def at(self, resistivity: Array) -> tuple[Array, dict[str, float]]:
        """The potential, and the current into each boundary."""
        solved = self.current.potential(resistivity, _ACCURACY)
        reaction = self._space.conduct(1 / resistivity, solved) - self._injected
        return self.absolute(solved), self._given | self.fixed.totals(reaction)
