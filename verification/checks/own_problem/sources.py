"""The sources that make a chosen temperature and potential solve a problem exactly.

Each is what the fields leave unbalanced in the problem's equations, tested against every shape
function v. By Green's theorem, that is a source in the cells and one on each surface and contact:

    current:  ∫ σ∇U·∇v + ∮ gₑ[U][v] − ∮ j v
    heat:     ∫ (ρc ∂T/∂t − σ|∇U|² − s) v + ∫ k∇T·∇v + ∮ gₜ[T][v] − ∮ τ gₑ[U]² v
              + ∮ (h (T − T∞) + εσₛ (T⁴ − T∞⁴) − q) v, less the user's own terms

The laws are written here afresh, from the problem as it is stated. They share the solver's points
and weights, and nothing of `fem.equations`. Where the sides' nodes differ they also share the
way in which a `Seam` weighs a jump against a flux, which `verify` checks on problems of its own.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy.constants import Stefan_Boltzmann, zero_Celsius

from fem.arrays import Array
from fem.problem.correlated import Convection
from fem.problem.data import CORRELATION, Datum, Given
from fem.problem.graded import CONDUCTIVITY, RESISTIVITY, graded_of
from fem.problem.model import ProblemModel
from fem.problem.stated import ELECTRICAL, THERMAL, Boundary
from fem.solver.spaces.contact import Contact
from fem.solver.spaces.quadrature import Quadrature
from fem.solver.spaces.seam import Seam
from verification.checks.own_problem.exact import Exact
from verification.checks.own_problem.forms import assembled


class Sources:
    def __init__(self, model: ProblemModel, temperature: Exact, potential: Exact | None) -> None:
        self._problem, self._joints, self._space = model.problem, model.joints, model.space
        self._T, self._U, self._cells = temperature, potential, model.space.cells
        self._conducts = np.repeat(model.joints.conducts, model.space.basis.dx.shape[1])
        self._model = model

    def current(self, time: float) -> Array:
        assert self._U is not None
        flow = self.electrical_flow(self._U.slope(time), time)
        load = self._divergence(flow)
        for contact in self._contacts(ELECTRICAL, time):
            load += _across(contact, self._U, time, self._sigma(time), flow)
        for name, boundary in self._problem.boundaries.items():
            if boundary.current_A is not None:
                electrode = self._joints.electrode(name)
                centre = (electrode.points @ electrode.weights / electrode.measure)[:, None]
                amperes = _given(boundary.current_A, centre, time)
                load -= electrode.load(amperes / electrode.measure)
        return load

    def heat(self, time: float) -> Array:
        space, cells = self._space, self._cells
        flow = self.thermal_flow(self._T.slope(time), time)
        load = self._divergence(flow)
        if self._problem.transient:
            capacity = self._property("density_kg_per_m3", time)
            capacity *= self._property("specific_heat_J_per_kgK", time)
            load += cells.load(capacity * self._T.rate(time))
        for contact in self._contacts(THERMAL, time):
            load += _across(contact, self._T, time, self._property(CONDUCTIVITY, time), flow)
        for surface, boundary in self._surfaces():
            load += surface.load(self._leaving(surface, boundary, time))
        for name, source in self._problem.heat_W_per_m3.items():
            density, points = np.zeros(len(cells.weights)), space.region(name)
            T = self._T.at(cells, time)[points]
            density[points] = _given(source, cells.points[:, points], time, T)
            load -= cells.load(density)
        for term, site in zip(self._problem.terms, self._model.sites, strict=True):
            load -= assembled(term, site, self._T, self._U, time)
        return load - self.joule_heat(time)

    def joule_heat(self, time: float) -> Array:
        if self._U is None:
            return np.zeros(self._space.size)
        slope = self._U.slope(time)
        flow = self.electrical_flow(slope, time)
        load = self._cells.load(np.sum(slope * flow, axis=0))
        seams = {c.number: c for c in self._contacts(THERMAL, time) if isinstance(c, Seam)}
        for contact in self._contacts(ELECTRICAL, time):
            jump = _jump(contact, self._U, time)
            if isinstance(contact, Seam):
                by_side = contact.made_given(self._sigma(time), jump, flow)
                load += seams[contact.number].release(self._property(CONDUCTIVITY, time), *by_side)
            else:
                made = contact.conductance * jump**2
                load += contact.first.load(contact.first_share * made)
                load += contact.second.load((1 - contact.first_share) * made)
        return load

    def thermal_flow(self, slope: Array, time: float) -> Array:
        """k times a slope, at the exact temperature."""
        k = self._property(CONDUCTIVITY, time)
        return k * self._with_grain(self._problem.thermal_anisotropy, slope)

    def electrical_flow(self, slope: Array, time: float) -> Array:
        """σ times a slope."""
        return self._sigma(time) * self._with_grain(self._problem.electrical_anisotropy, slope)

    def _sigma(self, time: float) -> Array:
        return np.asarray(self._conducts / self._property(RESISTIVITY, time))

    def _contacts(self, key: str, time: float) -> Iterator[Contact]:
        """With the conductances of the exact temperature."""
        joints = self._joints
        for contact in joints.thermal_contacts if key == THERMAL else joints.electrical_contacts:
            if (given := getattr(self._problem.interfaces.get(contact.name), key, None)) is None:
                yield contact
            else:
                T = (self._T.at(contact.first, time) + self._T.at(contact.second, time)) / 2
                yield contact.with_conductance(_given(given, contact.first.points, time, T))

    def _leaving(self, surface: Quadrature, boundary: Boundary, time: float) -> Array:
        points, T = surface.points, self._T.at(surface, time)
        air, h = _given(boundary.ambient_C, points, time), boundary.h_W_per_m2K
        if isinstance(h, Mapping) and CORRELATION in h:
            convected = Convection(h).h(T, air) * (T - air)
        else:
            convected = _given(h, points, time, T) * (T - air)
        black = Stefan_Boltzmann * ((T + zero_Celsius) ** 4 - (air + zero_Celsius) ** 4)
        entering = _given(boundary.flux_W_per_m2, points, time, T)
        return np.asarray(convected + (boundary.emissivity or 0.0) * black - entering)

    def _surfaces(self) -> Iterator[tuple[Quadrature, Boundary]]:
        problem = self._problem
        for name, boundary in problem.boundaries.items():
            if boundary.thermal and boundary.temperature_C is None:
                yield self._joints.laid.exposed(name, name), boundary
        if problem.faces and problem.thickness_m:
            yield self._cells.scaled(2 / problem.thickness_m), problem.faces

    def _property(self, key: str, time: float) -> Array:
        T = self._T.at(self._cells, time)
        values = np.empty_like(T)
        for name, material in self._problem.regions.items():
            points = self._space.region(name)
            values[points] = material.properties[key](T[points])
            if graded := graded_of(material).get(key):
                values[points] *= _given(graded, self._cells.points[:, points], time, T[points])
        return values

    def _with_grain(self, by_region: Mapping[str, Any], slope: Array) -> Array:
        turned = slope.copy()
        for name, factors in by_region.items():
            tensor = np.diag(factors) if np.ndim(factors) == 1 else np.array(factors)
            points = self._space.region(name)
            turned[:, points] = tensor @ slope[:, points]
        return turned

    def _divergence(self, flow: Array) -> Array:
        return self._space.divergence(self._cells.weights * flow)


def _given(value: Given | None, points: Array, time: float, T: Array | None = None) -> Array:
    return Datum(0.0 if value is None else value, points, "problem")(time, T)


def _jump(contact: Contact, field: Exact, time: float) -> Array:
    return field.at(contact.first, time) - field.at(contact.second, time)


def _across(contact: Contact, field: Exact, time: float, conductivity: Array, flow: Array) -> Array:
    """`flow` is the conductivity times the field's slope, in the cells."""
    if isinstance(contact, Seam):
        return contact.conduct_given(conductivity, _jump(contact, field, time), flow)
    crossing = contact.conductance * _jump(contact, field, time)
    return contact.first.load(crossing) - contact.second.load(crossing)
