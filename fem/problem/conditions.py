"""Where a problem's conditions fall on its space."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from fem.arrays import Array, Indices
from fem.problem.data import Datum
from fem.problem.problem import Problem
from fem.problem.stated import regions_of
from fem.solver.spaces.space import MeshSpace


@dataclass(frozen=True)
class Island:
    """Nodes that are joined to one another, and to no others."""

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


def boundary_data(problem: Problem, key: str, points: Callable[[str], Array]) -> dict[str, Datum]:
    """Of each boundary that gives `key`, at the points for its name."""
    return {
        name: Datum(given, points(name), f"{problem.origin}: boundaries.{name}.{key}")
        for name, boundary in problem.boundaries.items()
        if (given := getattr(boundary, key)) is not None
    }


class Fixed:
    """The nodes at which boundaries give `key`. Boundaries that meet share a node equally."""

    def __init__(
        self, problem: Problem, space: MeshSpace, key: str, nodes_on: Callable[[str], Indices]
    ) -> None:
        self._key = key
        self.on = {
            name: space.with_ties(nodes_on(name))
            for name, boundary in problem.boundaries.items()
            if getattr(boundary, key) is not None
        }
        self.data = boundary_data(problem, key, lambda name: space.nodes[:, self.on[name]])
        self._sharers = np.zeros(space.size)
        for nodes in self.on.values():
            self._sharers[nodes] += 1
        self.nodes = np.flatnonzero(self._sharers)
        self.values = self.at(0.0)

    def at(self, time: float) -> Array:
        """At every node, and zero at the free ones."""
        total = np.zeros(len(self._sharers))
        for name, nodes in self.on.items():
            total[nodes] += self.data[name](time) / self._sharers[nodes]
        return total

    def totals(self, reaction: Array) -> dict[str, float]:
        """What flows through each boundary, from what each of its nodes is out of balance."""
        return {
            name: float(np.sum(reaction[nodes] / self._sharers[nodes]))
            for name, nodes in self.on.items()
        }

    def cautions(self, time: float) -> Iterator[str]:
        values = self.at(time)
        for name, nodes in self.on.items():
            if abs(values[nodes] - self.data[name](time)).max() > 1e-12 * abs(values).max():
                yield (
                    f"boundaries.{name}.{self._key}: touches a boundary with another value, and "
                    "their shared nodes take the mean. The flow through such a jump grows "
                    "without bound as the mesh is refined."
                )
