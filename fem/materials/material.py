"""A solid's thermal and electrical properties, and where each comes from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from fem.arrays import Array
from fem.materials.laws import Property

SLOPE_REFERENCE_C = 20.0


@dataclass(frozen=True)
class Material:
    """Properties in SI, against °C. `sources` and `assumed` use the keys of a material's file."""

    name: str
    conductivity: Property
    density: Property
    specific_heat: Property
    given_resistivity: Property
    resistivity_slope_per_K: float | None = None
    melting_point_C: float | None = None
    sources: Mapping[str, str] = field(default_factory=dict, hash=False)
    assumed: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    """The keys that were left out, where that is allowed. Their laws are 1, and mean nothing."""

    @cached_property
    def resistivity(self) -> Property:
        """ρ₂₀ (1 + b (T − 20)) where there is a slope b, and otherwise as given."""
        b = self.resistivity_slope_per_K
        if not b:
            return self.given_resistivity
        rho_20 = float(self.given_resistivity(SLOPE_REFERENCE_C))
        return Property(poly=(rho_20 * (1 - b * SLOPE_REFERENCE_C), rho_20 * b))

    @property
    def properties(self) -> dict[str, Property]:
        """The four properties by their keys."""
        return {
            "conductivity_W_per_mK": self.conductivity,
            "density_kg_per_m3": self.density,
            "specific_heat_J_per_kgK": self.specific_heat,
            "resistivity_ohm_m": self.resistivity,
        }

    @property
    def constant(self) -> bool:
        return all(each.constant for each in self.properties.values())

    def capacity(self, temperature_C: float | Array) -> Array:
        """ρc, in J/m³K."""
        return self.density(temperature_C) * self.specific_heat(temperature_C)

    def enthalpy(self, temperature_C: float | Array) -> Array:
        """∫ρc dT from 0 °C, in J/m³, exactly."""
        origins, pieces = self._enthalpy_pieces
        index = np.searchsorted(origins[1:], temperature_C, side="right")
        excess = temperature_C - origins[index]
        return np.asarray(polynomial.polyval(excess, pieces[:, index], tensor=False))

    @cached_property
    def _enthalpy_pieces(self) -> tuple[Array, Array]:
        """One polynomial below the first break point and one above each, with their origins."""
        breaks = sorted({0.0, *(t for t, _ in self.density.points + self.specific_heat.points)})
        origins = [breaks[0], *breaks]
        ends = [breaks[0] - 1, *breaks[1:], breaks[-1] + 1]
        products = [
            np.convolve(self.density.piece(origin, end), self.specific_heat.piece(origin, end))
            for origin, end in zip(origins, ends, strict=True)
        ]
        pieces = np.pad(np.transpose(products), ((1, 0), (0, 0)))
        pieces[1:] /= np.arange(1, len(pieces))[:, None]
        gains = polynomial.polyval(np.diff(origins), pieces[:, :-1], tensor=False)
        pieces[0, 1:] = np.cumsum(gains)
        pieces[0] -= pieces[0, origins.index(0.0)]
        return np.array(origins), pieces

    def non_positive(self, low_C: float, high_C: float) -> tuple[str, float] | None:
        """The key of the property that first fails to be positive in a range, and where."""
        found = [
            (key, temperature)
            for key, each in self.properties.items()
            if (temperature := each.first_non_positive(low_C, high_C)) is not None
        ]
        return min(found, key=lambda failure: failure[1], default=None)

    def to_document(self) -> dict[str, Any]:
        """An inline table that resolves to this material without any library."""
        given = self.properties | {"resistivity_ohm_m": self.given_resistivity}
        document = {
            "name": self.name,
            **{key: each.to_document() for key, each in given.items() if key not in self.missing},
            "resistivity_slope_per_K": self.resistivity_slope_per_K,
            "melting_point_C": self.melting_point_C,
            "assumed": list(self.assumed),
            "sources": dict(self.sources),
        }
        return {key: value for key, value in document.items() if value is not None}
