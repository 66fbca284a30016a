"""A problem as one body of the conduction core, and the heat that crosses its boundaries."""

from collections.abc import Iterator
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from fem.arrays import Array
from fem.errors import InputError
from fem.problem.circuit import Circuit
from fem.problem.conditions import Fixed, Island
from fem.problem.contrasts import typical
from fem.problem.data import Datum, may_follow_place
from fem.problem.form_heat import FormHeat, cells_of, site_of
from fem.problem.graded import CONDUCTIVITY, GradedMedium, graded_of
from fem.problem.heating import Heating
from fem.problem.joints import Joints
from fem.problem.problem import Problem
from fem.problem.stated import cells_across_seams, own_laws
from fem.problem.validity import Validity
from fem.solver.body import STEADY, TIME, HeatedBody, Held
from fem.solver.laws import Law, LocalHeat
from fem.solver.medium import Medium
from fem.solver.system import System

_ROOM_C = 20.0
_EVEN = 1e-3
_SLIGHT = 1e-7
_MOST_OWN_FLUX = 0.02
"""Of the greatest that is conducted."""


class Flows(NamedTuple):
    """In W, or in J over a time. `entering` is by boundary, in order, and then through the faces.

    `warming` is the most that any point could gain, in K/s or K, if none of its heat left it.
    """

    joule: float
    source: float
    entering: Array
    warming: float = 0.0
    terms: Array | float = 0.0
    """What each of the user's own terms makes."""


class ProblemModel:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.joints = problem, Joints(problem)
        self.space = space = self.joints.thermal
        self.held = Fixed(problem, space, "temperature_C", space.nodes_on)
        self.heating = heating = Heating(problem, self.joints)
        self.start_C, self.initial = self._start()
        """The temperature from which rises are measured, and the rise at 0 s."""
        self.validity = Validity(problem, space, self.start_C)
        self._check_solid()
        if (contacts := self.joints.thermal_contacts).varying:
            self.space = contacts.at(space, np.full(space.size, self.start_C), 0.0)
        self.sites = [site_of(term, space) for term in problem.terms]
        self._slack = [] if problem.transient else self._check_anchored()
        is_graded = any(map(graded_of, problem.regions.values()))
        self.medium = (
            GradedMedium(space, problem.regions, problem.origin)
            if is_graded
            else Medium(space, problem.regions)
        )
        self.circuit = circuit = (
            Circuit(problem, self.joints, self.medium, self.start_C) if problem.electrical else None
        )
        shaped = any(may_follow_place(each.given) for each in heating.sources.values())
        self._is_bounded = not (problem.terms or any(d.follows_temperature for d in heating.loads))
        self._uneven = shaped or is_graded or not self._is_bounded
        """Whether heat has been made whose greatest density is not known."""
        self._uneven |= bool(circuit and (circuit.contacts or not problem.transient))
        self.body = self.body_with(circuit)
        self.system = System({"body": self.body})

    def body_with(self, circuit: Circuit | None) -> HeatedBody:
        """A manufactured solution brings a circuit of its own."""
        problem, heating, held = self.problem, self.heating, self.held
        contacts, potential = self.joints.thermal_contacts, circuit.potential if circuit else None
        forms = [
            FormHeat(term, site, potential, f"{problem.origin}: terms.{term.name}")
            for term, site in zip(problem.terms, self.sites, strict=True)
        ]
        local = [*heating.source_laws, *(law for _, law in heating.surface_laws), *self._slack]
        varies = any(each.varies for each in heating.loads)
        return HeatedBody(
            self.space,
            self.medium,
            self.start_C,
            coolings=list(heating.coolings.values()),
            heatings={} if varies else {STEADY: heating.load(0.0)},
            currents=[circuit.current] if circuit else [],
            held=[Held(held.nodes, lambda time: held.at(time)[held.nodes])],
            source=heating.load if varies else None,
            circuit=circuit.heat if circuit and not circuit.plain else None,
            laws=[*forms, *local],
            space_at=partial(contacts.at, self.space) if contacts.varying else None,
            unruly=bool(own_laws(problem) or contacts.varying),
        )

    @property
    def forms(self) -> list[FormHeat]:
        return [law for law in self.body.laws if isinstance(law, FormHeat)]

    def check_terms_at_seams(self, rise: Array, time: float) -> None:
        """A seam passes on the flux of conduction only, so a term must have none to speak of."""
        at_seams, T = cells_across_seams(self.joints.seams), self.start_C + rise
        for form, site in zip(self.forms, self.sites, strict=True):
            cells = cells_of(form.term, self.space.mesh)
            if not (beside := np.isin(cells, at_seams)).any():
                continue
            everywhere = self.space.cells.at(T)
            k = np.broadcast_to(self.medium.conductivity(everywhere), everywhere.shape)
            conducted = k.reshape(self.space.mesh.nelements, -1)[cells].ravel() * site.gradient(T)
            own = form.flux(T, time)[:, beside.repeat(site.sizes.shape[1])]
            if abs(own).max() > max(_MOST_OWN_FLUX * abs(conducted).max(), 1e-6):
                raise InputError(
                    f"{self.problem.origin}: terms.{form.term.name}: its part in grad(v) carries "
                    "heat, which cannot cross a contact whose sides' nodes differ. State that part "
                    "as the material's conductivity, or let the two sides share their nodes."
                )

    def flows(
        self, rise: Array, storing: Array | float, tolerance: float, time: float = 0.0
    ) -> Flows:
        """`storing` is each node's gain of heat. A fixed temperature makes up what is missing."""
        signals, heating = {STEADY: 1.0, TIME: time}, self.heating

        def total(law: Law) -> float:
            return float(law.load(self.start_C + rise, time).sum())

        balance = self.body.balance(rise, signals, tolerance)
        entering: dict[str | None, float] = dict.fromkeys([*self.problem.boundaries, None], 0.0)
        entering.update(self.held.totals(storing - balance.net).items())
        for name, where, flux in heating.plain_fluxes(time):
            entering[name] += float(where.weights @ flux)
        for surface, cooling in heating.coolings.items():
            lost = cooling.flux(self.start_C, cooling.surface.at(rise), signals)
            entering[surface] -= float(cooling.surface.weights @ lost)
        for surface, law in heating.surface_laws:
            entering[surface] += total(law)
        source = float(self.space.cells.weights @ heating.density(time)) if heating.sources else 0.0
        source += sum(map(total, heating.source_laws))
        own = np.array([total(law) for law in self.forms])
        warming = self._warming(rise, time, tolerance)
        return Flows(balance.joule, source, np.array(list(entering.values())), warming, own)

    def note(self, rise: Array, time: float) -> None:
        """Record a state of the solution, to warn of laws that were read outside their ranges."""
        self.validity.note(rise)
        T = self.start_C + rise
        for where, datum in self.heating.following():
            datum.note(time, where.at(T))
        for contacts in (self.joints.thermal_contacts, self.joints.electrical_contacts):
            for place, datum in contacts.varying.items():
                datum.note(time, contacts[place].middle(T))

    def data(self) -> Iterator[Datum]:
        """Every value that was given, but those of currents and of the start."""
        heating, joints = self.heating, self.joints
        yield from (*self.held.data.values(), *heating.loads)
        yield from (
            each for surface in heating.surfaces.values() for each in (surface.h, surface.air)
        )
        yield from (*joints.thermal_contacts.data, *joints.electrical_contacts.data)
        if isinstance(self.medium, GradedMedium):
            yield from (datum for each in self.medium.factors.values() for _, datum in each)

    def given_range(self, time: float) -> tuple[float, float]:
        """The least and the greatest rise that is given at a time, the initial one included.

        A function's extremes may lie between the nodes, and a sink can cool without limit.
        """
        data = [*self.held.data.values(), *(each.air for each in self.heating.surfaces.values())]
        given = self.problem.initial_C, *(each.given for each in data)
        if any(map(may_follow_place, given)) or not self._is_bounded:
            return -inf, inf
        rises = [float(each(time)[0]) - self.start_C for each in data]
        rises += [0.0] * self.problem.transient
        has_a_sink = any(each(time).min() < 0 for each in self.heating.loads)
        return -inf if has_a_sink else min(rises), max(rises)

    def _warming(self, rise: Array, time: float, tolerance: float) -> float:
        """Without bound if heat enters on a surface, or may peak between the points we know."""
        circuit, medium, transient = self.circuit, self.body.medium, self.problem.transient
        if self._uneven or any(flux.max() > 0 for *_, flux in self.heating.plain_fluxes(time)):
            return inf
        if not (circuit or self.heating.sources):
            return 0.0
        temperature, density = self.start_C + self.space.cells.at(rise), self.heating.density(time)
        if circuit:
            resistivity = medium.resistivity(temperature)
            joule = circuit.current_at(rise, time).heat(resistivity, tolerance)
            squared = (joule / resistivity).reshape(self.space.basis.dx.shape)[self.joints.conducts]
            self._uneven = bool(np.ptp(squared) > _EVEN * squared.max())
            density += joule
        if self._uneven or (density.max() > 0 and not transient):
            return inf
        return max(float(np.max(density / medium.capacity(temperature))), 0.0)

    def _check_solid(self) -> None:
        problem, size = self.problem, self.space.size
        given = {"time.initial_C": self.initial} if problem.transient else {}
        for name, nodes in self.held.on.items():
            rise = given[f"boundaries.{name}.temperature_C"] = np.full(size, -np.inf)
            rise[nodes] = self.held.data[name](0.0) - self.start_C
        for key, rise in given.items():
            if region := self.validity.exceeded(rise):
                self.validity.require_melt(region)
                raise InputError(
                    f"{problem.origin}: {key}: region '{region}' is molten at this temperature. "
                    f"Give one below {self.validity.melting_C[region]:g} °C."
                )

    def _check_anchored(self) -> list[LocalHeat]:
        """A part that only the user's own laws can cool may have no slope at first, so it gets one.

        That slope guides the first steps, and makes no heat.
        """
        space, heating, slack = self.space, self.heating, list[LocalHeat]()
        anchored, may_be = np.zeros((2, space.size), dtype=bool)
        anchored[self.held.nodes] = True
        for surface in heating.surfaces.values():
            anchored |= surface.where.load(surface.plain_h(0.0) + surface.emissivity) != 0
        contacts = self.joints.thermal_contacts
        reached = [each.where for each in heating.following()] + [site.where for site in self.sites]
        for where in (*reached, *(contacts[place].jump for place in contacts.varying)):
            may_be |= where.load(1.0) != 0
        for nodes in self.joints.parts(space):
            if not anchored[nodes].any() and may_be[nodes].any():
                slack = [self._slight_slope()]
            elif not anchored[nodes].any():
                part = Island(nodes, self.space, self.problem)
                raise InputError(
                    f"{self.problem.origin}: boundaries: {part} is floating: with no fixed "
                    "temperature, convection or radiation, it has no steady state. Give a boundary "
                    "of it temperature_C, h_W_per_m2K or emissivity, or add [time]."
                )
        return slack

    def _slight_slope(self) -> LocalHeat:
        """A small share of what the whole body conducts, yet well above round-off."""
        regions, size = self.problem.regions, np.ptp(self.space.nodes, axis=1).max()
        best = max(typical(self.problem, name, CONDUCTIVITY) for name in regions)
        slope = _SLIGHT * best / size**2
        return LocalHeat(self.space.cells, lambda T, _: 0 * T, lambda T, _: 0 * T + slope)

    def _start(self) -> tuple[float, Array]:
        """For a steady problem, a first guess."""
        problem, nodes = self.problem, self.space.nodes
        if problem.initial_C is not None:
            initial = Datum(problem.initial_C, nodes, f"{problem.origin}: time.initial_C")(0.0)
            return float(initial.min()), initial - initial.min()
        held = [each(0.0).min() for each in self.held.data.values()]
        # Radiation has no slope near absolute zero, so a cold sky makes a poor guess.
        around = [max(each.air(0.0).min(), _ROOM_C) for each in self.heating.surfaces.values()]
        return float(min(held or around or [_ROOM_C])), np.zeros(self.space.size)
