"""Where a problem's conditions fall on its space: separate parts, and nodes with fixed values."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fem.arrays import Array, Indices
from fem.problem.problem import Problem, regions_of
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
