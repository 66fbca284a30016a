"""What a wire and a strip exchange with the open air. Coefficients are in W/m²K.

A solver calls these at every iteration, so they are continuous, and leave checks to the inputs.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from fem.arrays import Array
from fem.heat_transfer.correlations.air import PRANDTL, air_at
from fem.heat_transfer.correlations.arguments import Values
from fem.heat_transfer.correlations.bars import rectangular_bar
from fem.heat_transfer.correlations.catalogue import CORRELATIONS
from fem.heat_transfer.correlations.free_convection import (
    plate_facing_down,
    plate_facing_up,
    vertical_plate,
)

STEFAN_BOLTZMANN = 5.670374419e-8
# The thesis's h along the wire over h across it. Recalled from Morgan's work on conductors.
AXIAL_WIND_RATIO = 0.42


@dataclass(frozen=True)
class Surface:
    emissivity: float
    absorptivity: float
    source: str


SURFACES: Mapping[str, Surface] = MappingProxyType(
    {
        "unknown": Surface(0.05, 0.8, "Assumed: the hotter of bright and oxidised copper's"),
        "bright": Surface(0.05, 0.3, "Assumed: recalled as typical of bright copper"),
        "oxidised": Surface(0.7, 0.8, "Assumed: recalled as typical of darkly oxidised copper"),
        "unknown aluminium": Surface(0.05, 0.8, "Assumed: the hotter of new and weathered metal's"),
        "bright aluminium": Surface(0.05, 0.3, "Assumed: recalled as typical of new aluminium"),
        "oxidised aluminium": Surface(
            0.5, 0.8, "Assumed: recalled as typical of weathered aluminium"
        ),
        "carbon": Surface(0.85, 0.9, "Assumed: recalled as typical of rough carbon"),
    }
)


@dataclass(frozen=True)
class WindLaw:
    """What share of a cross wind's h a slanting wind gives, and how buoyancy joins it."""

    correlation: str
    """The wire's in a cross wind, unless another is chosen."""
    on_wire: Callable[[float | Array], Values]
    on_strip: Callable[[float | Array], Values]
    """Both take the wind's angle to the wire, in degrees."""
    joined: Callable[[Values, Values], Array]


def _cigre_slant(angle_deg: float | Array) -> Array:
    """CIGRE TB 601's factor for a smooth conductor."""
    angle = np.radians(angle_deg)
    return np.asarray((np.sin(angle) ** 2 + 0.0169 * np.cos(angle) ** 2) ** 0.225)


def _thesis_slant(angle_deg: float | Array) -> Array:
    """Bausseron 2014, eq. 1.4, capped: as printed, a slanting wind cools more than a cross wind."""
    angle = np.radians(angle_deg)
    return np.asarray(np.minimum(abs(np.sin(angle)) + AXIAL_WIND_RATIO * abs(np.cos(angle)), 1))


def _larger(natural: Values, forced: Values) -> Array:
    return np.asarray(np.maximum(natural, forced))


def _blended(natural: Values, forced: Values) -> Array:
    """The sum of fourth powers, for a wind at right angles to the buoyant flow."""
    return np.asarray(np.sqrt(np.sqrt(np.square(natural**2) + np.square(forced**2))))


WIND_LAWS: Mapping[str, WindLaw] = MappingProxyType(
    {
        # The strip lies across the wire. That a bar follows the conductor's factor is assumed.
        "cigre": WindLaw(
            "cigre-smooth", _cigre_slant, lambda angle_deg: _cigre_slant(90 - angle_deg), _larger
        ),
        "thesis": WindLaw("hilpert", _thesis_slant, lambda _: 1.0, _blended),
    }
)


def wire_convection(
    surface_C: float | Array,
    air_C: float | Array,
    wind_m_per_s: float | Array,
    wind_angle_deg: float | Array,
    diameter_m: float,
    forced: str | None = None,
    natural: str = "churchill-chu",
    wind_law: str = "cigre",
) -> Array:
    """h of a horizontal wire. The angle is 0 for a wind along it and 90 for one across it."""
    air, law = air_at((surface_C + air_C) / 2), WIND_LAWS[wind_law]
    still = _in_air(natural, air.grashof(surface_C - air_C, diameter_m) * PRANDTL)
    across = _in_air(forced or law.correlation, air.reynolds(wind_m_per_s, diameter_m))
    blown = law.on_wire(wind_angle_deg) * across
    return law.joined(still, blown) * air.conductivity_W_per_mK / diameter_m


def strip_convection(
    surface_C: float | Array,
    air_C: float | Array,
    wind_m_per_s: float | Array,
    length_m: float,
    height_m: float,
    width_m: float,
    wind_angle_deg: float | Array = 0.0,
    wind_law: str = "cigre",
) -> Array:
    """h of a strip, averaged over its six faces (Bausseron 2014, 2.3.2.1).

    The angle is to the wire, so at 0 the wind blows across the strip.
    On a cold strip the top and the base swap their laws, which leaves the average as it is.
    """
    L, H, W = length_m, height_m, width_m
    air, law = air_at((surface_C + air_C) / 2), WIND_LAWS[wind_law]
    Ra_L = air.grashof(surface_C - air_C, L) * PRANDTL
    top, walls = L * W, 2 * (L + W) * H
    natural = (
        top * (plate_facing_up.bare(Ra_L) + plate_facing_down.bare(Ra_L)) / L
        + walls * vertical_plate.bare(Ra_L * (H / L) ** 3, PRANDTL) / H
    ) / (2 * top + walls)
    forced = rectangular_bar.bare(air.reynolds(wind_m_per_s, H), PRANDTL) / H
    return law.joined(natural, law.on_strip(wind_angle_deg) * forced) * air.conductivity_W_per_mK


def sun_through_cloud(irradiance_W_per_m2: float | Array, cloud_fraction: float | Array) -> Array:
    """The flux φ of Bausseron 2014, eq. 1.25, from that of a clear sky and a cover of 0 to 1.

    The thesis gives no law for the cloud. This is Kasten and Czeplak's (1980), recalled.
    """
    return np.asarray(irradiance_W_per_m2 * (1 - 0.75 * np.power(cloud_fraction, 3.4)))


def _in_air(name: str, Re_or_Ra: Array) -> Values:
    law = CORRELATIONS[name]
    return law.bare(Re_or_Ra, PRANDTL) if "Pr" in law.keys else law.bare(Re_or_Ra)
