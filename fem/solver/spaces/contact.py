"""A contact between two sides of a space, for heat or for current."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from fem.arrays import Array, Sparse
from fem.solver import terms
from fem.solver.spaces.quadrature import Quadrature


@dataclass(frozen=True)
class Contact:
    """The two sides of some cut facets, point for point, and the conductance between them.

    Each `conductivity` below is that of the bodies, at their cells' points. Only a `Seam` reads it.
    """

    first: Quadrature
    second: Quadrature
    conductance: float | Array
    first_share: float | Array = 0.5
    """Of the heat that the contact makes."""
    name: str = ""

    @cached_property
    def jump(self) -> Quadrature:
        first = self.first
        return Quadrature(first.values - self.second.values, first.weights, first.points)

    def with_conductance(self, conductance: float | Array) -> Self:
        other = replace(self, conductance=conductance)
        vars(other)["jump"] = self.jump
        return other

    def middle(self, nodal: Array) -> Array:
        """The mean of the two sides."""
        return (self.first.at(nodal) + self.second.at(nodal)) / 2

    def stiffness(self, conductivity: Array | float) -> Sparse:
        return self.jump.mass(terms.contact(self.conductance))

    def conduct(self, conductivity: Array | float, nodal: Array) -> Array:
        """stiffness(conductivity) @ nodal, without assembling."""
        return self.jump.load(self.crossing(conductivity, nodal))

    def crossing(self, conductivity: Array | float, nodal: Array) -> Array:
        """The flux from the first side to the second."""
        return terms.contact(self.conductance) * self.jump.at(nodal)

    def made(self, conductivity: Array | float, potential: Array) -> tuple[Array, Array]:
        """The current's heat on each side, in W/m²."""
        drop, share = self.jump.at(potential), self.first_share
        return (
            terms.contact_heating(share, self.conductance, drop),
            terms.contact_heating(1 - share, self.conductance, drop),
        )

    def power(self, conductivity: Array | float, potential: Array) -> float:
        """All the heat that its resistance makes, in W."""
        first, second = self.made(conductivity, potential)
        return float(self.first.weights @ (first + second))

    def release(self, conductivity: Array | float, first: Array, second: Array) -> Array:
        """The nodal load of heat that is made on its two sides, in W/m²."""
        return self.first.load(first) + self.second.load(second)
