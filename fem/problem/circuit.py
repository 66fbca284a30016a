"""The current that a problem's conditions drive, and its heat."""

from collections.abc import Callable
from copy import copy

import numpy as np

from fem.arrays import Array, Indices
from fem.errors import InputError
from fem.problem.conditions import Fixed, Island, boundary_data
from fem.problem.graded import GradedMedium
from fem.problem.joints import Joints
from fem.problem.problem import Problem
from fem.solver import terms
from fem.solver.current import SolvedCurrent
from fem.solver.medium import Medium
from fem.solver.spaces.jointed import contacts_of
from fem.solver.spaces.seam import Seam
from fem.solver.spaces.space import MeshSpace, Space

_ACCURACY = 1e-10
_MOST_RATIO = 4.0


class Circuit:
    """Each part is solved about its own lowest potential, so a high voltage costs no digits.

    A part with no potential has its zero on the boundary where most current leaves.
    """

    def __init__(self, problem: Problem, joints: Joints, medium: Medium, start_C: float) -> None:
        self._problem, self._joints, self._medium, self._start_C = problem, joints, medium, start_C
        self.space, self.contacts = joints.electrical, joints.electrical_contacts
        if self.contacts.varying:
            self.space = self.contacts.at(self.space, np.full(self.space.size, start_C), 0.0)
        space = self.space
        self.fixed = Fixed(problem, space, "potential_V", joints.electrode_nodes)
        fed = [name for name, each in problem.boundaries.items() if each.current_A is not None]
        self._means = {name: joints.electrode(name).mean for name in fed}
        self._given = boundary_data(
            problem, "current_A", lambda name: (space.nodes @ self._means[name])[:, None]
        )
        self._check_terminals(joints)
        self.varies = any(d.varies for d in (*self._given.values(), *self.fixed.data.values()))
        self._held: list[tuple[Indices, Indices]] = []
        self._floating: list[Indices] = []
        self.unconnected = np.ones(space.size, dtype=bool)
        """The nodes of insulators, and of parts with no electrical condition."""
        for nodes in joints.parts(space):
            if len(held := np.intersect1d(nodes, self.fixed.nodes)):
                self._held.append((nodes, held))
            elif any(mean[nodes].any() for mean in self._means.values()):
                self._floating.append(nodes)
            else:
                continue
            self.unconnected[nodes] = False
        pinned = space.with_ties(np.array([nodes[0] for nodes in self._floating], dtype=int))
        self._pinned = np.r_[self.fixed.nodes, pinned, np.flatnonzero(self.unconnected)]
        self._forcing: tuple[Callable[[float], Array], Array] | None = None
        self._factorise(space, medium.resistivity(start_C), 0.0)

    def _factorise(self, space: MeshSpace, resistivity: Array, time: float) -> None:
        injected, above_datum = self._drive(time)
        self.current = SolvedCurrent(space, resistivity, injected, self._pinned, above_datum)
        self._latest = time, self.current

    @property
    def ungrounded(self) -> bool:
        return bool(self._floating)

    @property
    def plain(self) -> bool:
        """Whether `current` alone gives the heat, at every time."""
        return not (self.varies or self.contacts or isinstance(self._medium, GradedMedium))

    def forced(self, load: Callable[[float], Array], potential: Array, varies: bool) -> "Circuit":
        """For a manufactured solution: with a further nodal `load`, held at this `potential`."""
        other = copy(self)
        other._forcing, other.varies = (load, potential), varies
        other.current = self.current.driven(*other._drive(0.0))
        other._latest = 0.0, other.current
        return other

    def resistivity(self, rise: Array) -> Array:
        medium = self._medium
        varies = medium.varies_in_resistivity
        return medium.resistivity(self._start_C + (self.space.cells.at(rise) if varies else 0.0))

    def current_at(self, rise: Array, time: float) -> SolvedCurrent:
        space = self.space
        if self.contacts.varying:
            space = self.contacts.at(space, self._start_C + rise, time)
            if _far_apart(self.current.space, space):
                self._factorise(space, self.resistivity(rise), time)
        if self.varies and time != self._latest[0]:
            self._latest = time, self.current.driven(*self._drive(time))
        return self._latest[1].across(space) if self.contacts.varying else self._latest[1]

    def heat(self, rise: Array, time: float, tolerance: float) -> Array:
        """The nodal load, from the bulk and from the contacts."""
        current, resistivity = self.current_at(rise, time), self.resistivity(rise)
        potential = current.potential(resistivity, tolerance)
        load = self.space.cells.load(current.joule(resistivity, potential))
        seams, conductivity = self._thermal_seams(rise, time)
        for contact in contacts_of(current.space):
            taker = seams[contact.number] if isinstance(contact, Seam) else contact
            load += taker.release(conductivity, *contact.made(1 / resistivity, potential))
        return load

    def _thermal_seams(self, rise: Array, time: float) -> tuple[dict[int, Seam], Array]:
        """They share out the heat of the electrical ones, by the bodies' conductivity."""
        joints, T = self._joints, self._start_C + rise
        if not joints.seams:
            return {}, np.ones(())
        contacts = joints.thermal_contacts
        space = contacts.at(joints.thermal, T, time) if contacts.varying else joints.thermal
        seams = {each.number: each for each in contacts_of(space) if isinstance(each, Seam)}
        varies = self._medium.varies_in_conductivity
        return seams, self._medium.conductivity(space.cells.at(T) if varies else self._start_C)

    def potential(self, temperature_C: Array, time: float) -> Array:
        """The user's, at a nodal temperature."""
        rise = temperature_C - self._start_C
        solved = self.current_at(rise, time).potential(self.resistivity(rise), _ACCURACY)
        return solved if self._forcing else self.absolute(solved, time)

    def absolute(self, solved: Array, time: float = 0.0) -> Array:
        """From a potential of `current` to the user's."""
        potential = solved + self._datum(self.fixed.at(time))
        for nodes in self._floating:
            fed = self._fed(nodes, time)
            weights = self._means[min(fed, key=fed.__getitem__)][nodes]
            potential[nodes] -= weights @ solved[nodes] / weights.sum()
        return potential

    def at(self, rise: Array, time: float) -> tuple[Array, dict[str, float], dict[str, float]]:
        """The potential, the current into each boundary, and the heat that each interface makes."""
        current, resistivity = self.current_at(rise, time), self.resistivity(rise)
        solved = current.potential(resistivity, _ACCURACY)
        reaction = current.space.conduct(1 / resistivity, solved) - self._drive(time)[0]
        given = {name: float(datum(time)[0]) for name, datum in self._given.items()}
        powers = dict.fromkeys(self._problem.interfaces, 0.0)
        for contact in contacts_of(current.space):
            if contact.name in powers:
                powers[contact.name] += contact.power(1 / resistivity, solved)
        return self.absolute(solved, time), given | self.fixed.totals(reaction), powers

    def _drive(self, time: float) -> tuple[Array, Array]:
        """The current into each node, and the pinned nodes' potentials."""
        for nodes in self._floating:
            fed = self._fed(nodes, time)
            if abs(total := sum(fed.values())) > 1e-9 * sum(map(abs, fed.values())):
                raise InputError(
                    f"{self._problem.origin}: boundaries.{next(iter(fed))}.current_A: the currents "
                    f"into {Island(nodes, self.space, self._problem)} sum to {total:g} A, with "
                    "nowhere to go. Give a boundary of it potential_V = 0, or make the currents "
                    "sum to zero."
                )
        loads = (
            terms.source(datum(time)) * self._means[name] for name, datum in self._given.items()
        )
        injected = sum(loads, np.zeros(self.space.size))
        if self._forcing:
            load, potential = self._forcing
            return injected + load(time), potential[self._pinned]
        values = self.fixed.at(time)
        return injected, (values - self._datum(values))[self._pinned]

    def _fed(self, nodes: Indices, time: float) -> dict[str, float]:
        return {
            name: float(self._given[name](time)[0] * mean[nodes].sum())
            for name, mean in self._means.items()
            if mean[nodes].any()
        }

    def _datum(self, values: Array) -> Array:
        datum = np.zeros(self.space.size)
        for nodes, held in self._held:
            datum[nodes] = values[held].min()
        return datum

    def _check_terminals(self, joints: Joints) -> None:
        taken = dict(self.fixed.on)
        for name, boundary in self._problem.boundaries.items():
            if boundary.equipotential and name not in taken:
                nodes = self.space.with_ties(joints.electrode_nodes(name))
                if other := next((n for n, on in taken.items() if np.isin(on, nodes).any()), None):
                    raise InputError(
                        f"{self._problem.origin}: boundaries.{name}.equipotential: it touches "
                        f"boundaries.{other}, which shorts it. Leave a gap between them."
                    )
                taken[name] = nodes


def _far_apart(factorised: Space, now: Space) -> bool:
    """Whether a factorisation for one space's contacts would be a poor guide to another's."""
    pairs = zip(contacts_of(factorised), contacts_of(now), strict=True)
    ratios = (np.divide(a.conductance, b.conductance) for a, b in pairs if a is not b)
    return any(np.any(abs(np.log(each)) > np.log(_MOST_RATIO)) for each in ratios)
