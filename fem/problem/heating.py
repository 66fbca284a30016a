"""The heat that a problem is given, and that its surfaces lose, besides the Joule heat."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from fem.arrays import Array
from fem.problem.data import CORRELATION, Datum
from fem.problem.joints import Joints
from fem.problem.problem import Problem
from fem.problem.stated import Boundary
from fem.solver import terms
from fem.solver.body import TIME, Cooling, Signals
from fem.solver.laws import LocalHeat
from fem.solver.spaces.quadrature import Quadrature

_LEAST_EXCESS_K = 1.0
"""Free convection has no h at the air's own temperature, so its first step takes that of this."""


class Spread(NamedTuple):
    """A given value, and the points that it is spread over."""

    where: Quadrature
    datum: Datum


class Surface(NamedTuple):
    """A boundary, or both faces of a plane body, with its convection and radiation."""

    where: Quadrature
    h: Datum
    emissivity: float
    air: Datum

    @classmethod
    def of(cls, where: Quadrature, boundary: Boundary, key: str) -> "Surface":
        assert boundary.ambient_C is not None
        air = Datum(boundary.ambient_C, where.points, f"{key}.ambient_C")
        given, key = boundary.h_W_per_m2K or 0.0, f"{key}.h_W_per_m2K"
        if isinstance(given, Mapping) and CORRELATION in given:
            from fem.problem.correlated import Correlated

            return cls(
                where, Correlated(given, where.points, key, air), boundary.emissivity or 0, air
            )
        return cls(where, Datum(given, where.points, key), boundary.emissivity or 0.0, air)

    def plain_h(self, time: float) -> Array:
        """An h that follows the temperature is left to `law`."""
        return np.zeros(len(self.where.weights)) if self.h.follows_temperature else self.h(time)

    def cooling(self) -> Cooling:
        def coefficient(T: Array, signals: Signals) -> Array:
            time, emissivity = signals[TIME], self.emissivity
            radiated = (
                terms.radiation_coefficient(T, self.air(time), emissivity) if emissivity else 0
            )
            return terms.convection(self.plain_h(time)) + radiated

        if isinstance(self.h.given, float) and not self.emissivity:
            return Cooling(self.where, terms.convection(self.h.given), 0.0, self.air)
        return Cooling(self.where, coefficient, 0.0, self.air)

    def law(self) -> LocalHeat:
        def gained(T: Array, time: float) -> Array:
            return terms.convection(self.h(time, T)) * (self.air(time) - T)

        def secant(T: Array, time: float) -> Array:
            excess = T - self.air(time)
            is_level = abs(excess).max() < 1e-9
            return terms.convection(self.h(time, T + _LEAST_EXCESS_K * is_level))

        return LocalHeat(self.where, gained, secant)


class Heating:
    """The `surfaces` and `fluxes` are by boundary, with None for the faces; `sources` by region."""

    def __init__(self, problem: Problem, joints: Joints) -> None:
        self._space = space = joints.space
        self.surfaces: dict[str | None, Surface] = {}
        self.fluxes: dict[str, Spread] = {}
        for name, boundary in problem.boundaries.items():
            if boundary.ambient_C is None and boundary.flux_W_per_m2 is None:
                continue
            key = f"{problem.origin}: boundaries.{name}"
            where = joints.laid.exposed(name, key)
            if boundary.ambient_C is not None:
                self.surfaces[name] = Surface.of(where, boundary, key)
            if (flux := boundary.flux_W_per_m2) is not None:
                self.fluxes[name] = Spread(where, Datum(flux, where.points, f"{key}.flux_W_per_m2"))
        if problem.faces and problem.thickness_m:
            faces = space.cells.scaled(2 / problem.thickness_m)
            self.surfaces[None] = Surface.of(faces, problem.faces, f"{problem.origin}: faces")
        self.sources = {
            name: Datum(
                given,
                space.cells.points[:, space.region(name)],
                f"{problem.origin}: regions.{name}.heat_W_per_m3",
            )
            for name, given in problem.heat_W_per_m3.items()
        }
        self.coolings = {name: surface.cooling() for name, surface in self.surfaces.items()}
        self.loads = [*(flux.datum for flux in self.fluxes.values()), *self.sources.values()]
        self._following_sources = [
            Spread(space.cells.part(space.region(name)), datum)
            for name, datum in self.sources.items()
            if datum.follows_temperature
        ]
        self.source_laws = [_law_of(each) for each in self._following_sources]
        self.surface_laws: list[tuple[str | None, LocalHeat]] = [
            *((n, each.law()) for n, each in self.surfaces.items() if each.h.follows_temperature),
            *(
                (n, _law_of(each))
                for n, each in self.fluxes.items()
                if each.datum.follows_temperature
            ),
        ]
        """With the boundary that each one's heat crosses."""

    def following(self) -> Iterator[Spread]:
        """The values that follow the temperature."""
        hs = (Spread(each.where, each.h) for each in self.surfaces.values())
        every = (*hs, *self.fluxes.values(), *self._following_sources)
        return (each for each in every if each.datum.follows_temperature)

    def plain_fluxes(self, time: float) -> Iterator[tuple[str, Quadrature, Array]]:
        """As with `density` and `load`, what follows the temperature is left to the laws."""
        for name, (where, datum) in self.fluxes.items():
            if not datum.follows_temperature:
                yield name, where, datum(time)

    def density(self, time: float) -> Array:
        density = np.zeros(len(self._space.cells.weights))
        for name, source in self.sources.items():
            if not source.follows_temperature:
                density[self._space.region(name)] += source(time)
        return density

    def load(self, time: float) -> Array:
        fluxes = (where.load(terms.source(q)) for _, where, q in self.plain_fluxes(time))
        return sum(fluxes, self._space.cells.load(terms.source(self.density(time))))


def _law_of(given: Spread) -> LocalHeat:
    return LocalHeat(given.where, lambda T, time: given.datum(time, T))
