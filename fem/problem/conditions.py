"""Where a problem's conditions fall on its space, and the current that they drive."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fem.arrays import Array, Indices
from fem.errors import InputError
from fem.problem.problem import Problem, regions_of
from fem.solver.current import SolvedCurrent
from fem.solver.space import MeshSpace


@dataclass(frozen=True)
class Island:
    """Nodes that cells join to one another, and to no others."""

    nodes: Indices
    space: MeshSpace
    problem: Problem

    def __str__(self) -> str:
        cells = np.flatnonzero(np.isin(self.space.basis.element_dofs[0], self.nodes))
        regions = regions_of(self.space.mesh, cells, self.problem.regions)
        if len(self.nodes) == self.space.size:
            return f"the body ({regions})"
        centre = ", ".join(f"{x:.4g}" for x in self.space.nodes[:, self.nodes].mean(axis=1))
        return f"the separate part in {regions} around ({centre}) m"


def parts_of(problem: Problem, space: MeshSpace) -> list[Island]:
    nodes = space.basis.element_dofs
    joins = (np.tile(nodes[0], len(nodes)), nodes.ravel())
    graph = sparse.coo_array((np.ones(nodes.size), joins), shape=(space.size, space.size))
    count, labels = connected_components(graph, directed=False)
    return [Island(np.flatnonzero(labels == label), space, problem) for label in range(count)]


class Fixed:
    """The nodes at which boundaries give `key`. Boundaries that meet share a node equally."""

    def __init__(self, problem: Problem, space: MeshSpace, key: str) -> None:
        given = {name: getattr(boundary, key) for name, boundary in problem.boundaries.items()}
        self._key = key
        self._given = {name: value for name, value in given.items() if value is not None}
        self._nodes = {name: space.nodes_on(name) for name in self._given}
        self._sharers, total = np.zeros((2, space.size))
        for name, nodes in self._nodes.items():
            self._sharers[nodes] += 1
            total[nodes] += self._given[name]
        self.nodes = np.flatnonzero(self._sharers)
        self.values: Array = total / np.maximum(self._sharers, 1)
        """At every node, and zero at the free ones."""

    def totals(self, reaction: Array) -> dict[str, float]:
        """What flows through each boundary, from what each of its nodes is out of balance."""
        return {
            name: float(np.sum(reaction[nodes] / self._sharers[nodes]))
            for name, nodes in self._nodes.items()
        }

    def cautions(self) -> Iterator[str]:
        for name, nodes in self._nodes.items():
            if not np.allclose(self.values[nodes], self._given[name], rtol=1e-12, atol=0):
                yield (
                    f"boundaries.{name}.{self._key}: touches a boundary with another value, and "
                    "their shared nodes take the mean. The flow through such a jump grows "
                    "without bound as the mesh is refined."
                )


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
