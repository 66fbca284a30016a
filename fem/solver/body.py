"""The heat equation on one body, in space: d(stored)/dt = net.

The unknown is the rise above the body's starting temperature. What changes with time reaches a
body as named signals. The terms are those of `fem.equations`, applied without assembling them
anew at each iteration.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from fem.arrays import Array, Indices, Sparse
from fem.solver import terms
from fem.solver.current import Current
from fem.solver.laws import Law, Slopes
from fem.solver.medium import Medium
from fem.solver.recall import Recall
from fem.solver.spaces.jointed import JointedSpace
from fem.solver.spaces.quadrature import Quadrature
from fem.solver.spaces.space import Space

Signals: TypeAlias = Mapping[str, float]

TIME = "time"
STEADY = "steady"
"""The signal that is always 1."""


@dataclass(frozen=True)
class Cooling:
    """h (T − T∞) leaves a surface. `ambient` is T∞ as a rise, or the name of that signal.

    h is the sum of `terms.convection` and `terms.radiation_coefficient`. It is a number, or a
    function of the surface's temperature in °C and of the signals.
    """

    surface: Quadrature
    h: float | Callable[[Array, Signals], Array]
    ambient: float | str
    air_C: Callable[[float], Array] | None = None
    """In place of `ambient`, for the stepper and steady states: T∞ at each point, by time."""

    @property
    def conductance(self) -> Array:
        """Each node's conductance to the air, in W/K, for a constant h."""
        assert not callable(self.h)
        return self.h * self.surface.measure * self.surface.mean

    def flux(self, start_C: float, rise: Array, signals: Signals) -> Array:
        h = self.h(start_C + rise, signals) if callable(self.h) else self.h
        ambient = signals[self.ambient] if isinstance(self.ambient, str) else self.ambient
        return h * (rise - (self.air_C(signals[TIME]) - start_C if self.air_C else ambient))


@dataclass(frozen=True)
class Held:
    """Nodes at a given temperature, in °C, as a function of time."""

    nodes: Indices
    temperature: Callable[[float], Array | float]


class Balance(NamedTuple):
    stored: Array
    net: Array
    joule: float
    lost: float


@dataclass(frozen=True)
class HeatedBody:
    space: Space
    medium: Medium
    start_C: float
    coolings: Sequence[Cooling] = ()
    heatings: Mapping[str, Array] = field(default_factory=dict)
    """By signal: the nodal load for a unit of it."""
    currents: Sequence[Current] = ()
    joule_signal: str = STEADY
    """The signal that scales the currents' heat: the square of their drive."""
    held: Sequence[Held] = ()
    source: Callable[[float], Array] | None = None
    """A nodal load that is any function of time."""
    circuit: Callable[[Array, float, float], Array] | None = None
    """In place of the currents' own heat: a nodal load, from the rise, time and tolerance."""
    laws: Sequence[Law] = ()
    space_at: Callable[[Array, float], JointedSpace] | None = None
    """For contacts whose conductance varies: the space at a nodal temperature and a time."""
    unruly: bool = False
    """Whether anything follows the temperature by a law of the user's own, which may be steep."""

    @cached_property
    def linear(self) -> bool:
        heat_varies = self.unruly or (self.medium.varies_in_resistivity and self.currents)
        return not (self.tangent_varies or heat_varies)

    @property
    def h(self) -> float | Callable[[Array, Signals], Array]:
        """The h of a body whose surfaces are all in the same air."""
        return self.coolings[0].h if self.coolings else 0.0

    @property
    def tangent_varies(self) -> bool:
        varying_h = any(callable(cooling.h) for cooling in self.coolings)
        return varying_h or self.medium.varies_in_conductivity or self.medium.varies_in_capacity

    @cached_property
    def capacity_per_area(self) -> float:
        """The heat capacity for each square metre of cooled surface, in J/m²K."""
        return self.heat_stored(np.ones(self.space.size)) / sum(
            c.surface.measure for c in self.coolings
        )

    @cached_property
    def fixed(self) -> Indices:
        return np.concatenate([np.arange(0), *(held.nodes for held in self.held)])

    @cached_property
    def mass(self) -> Sparse:
        return self.space.mass(self.medium.capacity(self.start_C))

    @cached_property
    def stiffness(self) -> Sparse:
        return self.space.stiffness(self.medium.conductivity(self.start_C))

    @cached_property
    def joule_load(self) -> Array:
        """At the starting temperature, for a unit of `joule_signal`."""
        return self._joule_load(self.start_C, tolerance=1e-10)

    def balance(self, rise: Array, signals: Signals, tolerance: float) -> Balance:
        """The nodal heat stored and its net rate of arrival, and two totals for the accounts."""
        cells, medium = self.space.cells, self.medium
        recalls = self.space.iterates and bool(self.currents) and not self.circuit
        sampled = self.tangent_varies if recalls else not medium.constant
        temperature = self.start_C + cells.at(rise) if sampled else self.start_C
        if medium.varies_in_capacity:
            stored = cells.load(
                terms.storage(medium.enthalpy(temperature) - self._enthalpy_at_start)
            )
        else:
            stored = self.mass @ rise
        if medium.varies_in_conductivity or self.space_at:
            net = -self._space(rise, signals).conduct(medium.conductivity(temperature), rise)
        else:
            net = -(self.stiffness @ rise)

        drive = signals[self.joule_signal]
        varies = medium.varies_in_resistivity and drive != 0
        if self.circuit:
            joule = self.circuit(rise, signals[TIME], tolerance)
        elif recalls and varies:
            joule = drive * self._recalled_joule_load(rise, tolerance)
        else:
            joule = drive * (
                self._joule_load(temperature, tolerance) if varies else self.joule_load
            )
        net += joule
        for signal, load in self.heatings.items():
            net += signals[signal] * load
        if self.source:
            net += self.source(signals[TIME])
        lost = 0.0
        for cooling in self.coolings:
            flux = cooling.flux(self.start_C, cooling.surface.at(rise), signals)
            net -= cooling.surface.load(flux)
            lost += float(cooling.surface.weights @ flux)
        for law in self.laws:
            gained = law.load(self.start_C + rise, signals[TIME])
            net += gained
            lost -= float(gained.sum())
        return Balance(stored, net, float(joule.sum()), lost)

    def linear_loads(self) -> Iterator[tuple[str, Array, tuple[int, int]]]:
        """What `balance` gains for a unit of each signal, if h and the properties are constant.

        Each load comes with how its total counts as Joule heat and as loss to the air.
        """
        yield from ((signal, load, (0, 0)) for signal, load in self.heatings.items())
        yield self.joule_signal, self.joule_load, (1, 0)
        for cooling in self.coolings:
            if isinstance(cooling.ambient, str):
                yield cooling.ambient, cooling.conductance, (0, -1)
            else:
                yield STEADY, cooling.ambient * cooling.conductance, (0, -1)

    def linearised(self, rise: Array, signals: Signals) -> tuple[Sparse, Sparse, Array]:
        """K, M and each node's conductance to the air, about a state.

        K leaves out dk/dT and the Joule heat's slope, which keeps it symmetric and positive.
        """
        stiffness, mass, conductance = self.stiffness, self.mass, np.zeros(self.space.size)
        temperature = self.start_C + self.space.cells.at(rise)
        if (self.medium.varies_in_conductivity and rise.any()) or self.space_at:
            stiffness = self._space(rise, signals).stiffness(self.medium.conductivity(temperature))
        if self.medium.varies_in_capacity and rise.any():
            mass = self.space.mass(self.medium.capacity(temperature))
        for cooling in self.coolings:
            here = cooling.surface.at(rise)
            flux, hotter = (cooling.flux(self.start_C, at, signals) for at in (here, here + 1))
            stiffness = stiffness + cooling.surface.mass(hotter - flux)
            conductance += cooling.surface.load(hotter - flux)
        return stiffness, mass, conductance

    def slopes(self, rise: Array, signals: Signals) -> list[Slopes]:
        """Of each law, which `linearised` leaves out; and then each contact's conductance."""
        T, time = self.start_C + rise, signals[TIME]
        contacts = self.space_at(T, time).contacts if self.space_at else ()
        conductances = (np.asarray(each.conductance) for each in contacts)
        finite = (Slopes(g) for g in conductances if np.isfinite(g).all())
        return [*(law.slopes(T, time) for law in self.laws), *finite]

    def _space(self, rise: Array, signals: Signals) -> Space:
        return self.space_at(self.start_C + rise, signals[TIME]) if self.space_at else self.space

    def heat_stored(self, rise: Array) -> float:
        """∫ ∫ ρc dT dV, from the material's law and not from the matrices."""
        cells = self.space.cells
        if not self.medium.varies_in_capacity:
            capacity = self.medium.capacity(self.start_C)
            if capacity.ndim == 0:
                return float(capacity * cells.measure * (cells.mean @ rise))
            return float(cells.weights @ (capacity * cells.at(rise)))
        gained = self.medium.enthalpy(self.start_C + cells.at(rise)) - self._enthalpy_at_start
        return float(cells.weights @ gained)

    @cached_property
    def _enthalpy_at_start(self) -> Array:
        return self.medium.enthalpy(self.start_C)

    def _recalled_joule_load(self, rise: Array, tolerance: float) -> Array:
        """A mix of the loads of earlier states, if their resistivities are near enough to this."""
        nodal = [law(self.start_C + rise[nodes]) for nodes, law in self._nodal_resistivities]
        closer = tolerance / 5  # since a mix of loads magnifies their errors
        return self._joule_loads.or_computed(
            np.concatenate(nodal),
            tolerance,
            lambda: self._joule_load(self.start_C + self.space.cells.at(rise), closer),
        )

    @cached_property
    def _nodal_resistivities(self) -> list[tuple[Indices, Callable[[Array], Array]]]:
        return [
            (self.space.nodes_around(points), material.resistivity)
            for points, material in self.medium.parts
        ]

    @cached_property
    def _joule_loads(self) -> Recall:
        return Recall()

    def _joule_load(self, temperature: Array | float, tolerance: float) -> Array:
        resistivity = self.medium.resistivity(temperature)
        return self.space.cells.load(
            sum((current.heat(resistivity, tolerance) for current in self.currents), np.zeros(1))
        )
