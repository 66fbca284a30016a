"""The forms of `fem.equations`, read at quadrature points for operators that do not assemble them.

A form is linear in its test function v, and a bilinear one in u too. So its integrand at v = 1 and
u = 1, or at unit slopes, is the density or the coefficient that a tuned operator integrates.
"""

from types import SimpleNamespace
from typing import Any, TypeVar

import numpy as np

from fem import equations
from fem.arrays import Array
from fem.materials.laws import ABSOLUTE_ZERO_C

_Values = TypeVar("_Values", bound=Array | float)

_UNIT_SLOPE = SimpleNamespace(grad=np.ones(1))
_LEAST_EXCESS_K = 1e-3
"""Nearer to the air than this, a surface's h for radiation would be round-off over round-off."""


def _integrand(form: Any, *functions: Any, **coefficients: Any) -> Any:
    return form.form(*functions, SimpleNamespace(**coefficients))


def conduction(conductivity: _Values) -> _Values:
    """What multiplies ∇u·∇v."""
    found: _Values = _integrand(
        equations.conduction, _UNIT_SLOPE, _UNIT_SLOPE, conductivity=conductivity
    )
    return found


def anisotropic_conduction(tensor: Array) -> Array:
    """What multiplies each slope of u and each slope of v, as (x, x, point)."""
    axes = [SimpleNamespace(grad=along[:, None]) for along in np.eye(len(tensor))]
    form = equations.anisotropic_conduction
    return np.array([[_integrand(form, u, v, conductivity=tensor) for u in axes] for v in axes])


def storage(capacity: _Values) -> _Values:
    """What multiplies u v, in the heat that is stored."""
    found: _Values = _integrand(equations.storage, 1.0, 1.0, capacity=capacity)
    return found


def convection(h: _Values) -> _Values:
    """What multiplies T − T∞, in the heat that leaves a surface."""
    found: _Values = _integrand(equations.convection, 1.0, 1.0, h=h)
    return found


def radiation_coefficient(
    surface_C: Array | float, air_C: Array | float, emissivity: Array | float
) -> Array:
    """The h that loses what the surface radiates to surroundings at the air's temperature."""
    air = np.asarray(air_C, dtype=float)
    excess = np.maximum(surface_C, ABSOLUTE_ZERO_C) - air
    excess = np.where(abs(excess) < _LEAST_EXCESS_K, _LEAST_EXCESS_K, excess)
    given = {"emissivity": emissivity, "temperature_C": air + excess, "ambient_C": air}
    return np.asarray(_integrand(equations.radiation, 1.0, **given) / excess)


def joule_heating(conductivity: Array, slope: Array) -> Array:
    """In W/m³. `slope` has the components of the potential's gradient."""
    potential = SimpleNamespace(grad=slope)
    form = equations.joule_heating
    return np.asarray(_integrand(form, 1.0, conductivity=conductivity, potential=potential))


def source(density: _Values) -> _Values:
    """What multiplies v, for heat or a current that is given."""
    found: _Values = _integrand(equations.source, 1.0, density=density)
    return found


def contact(conductance: Array | float) -> Array:
    """What multiplies the jumps [u][v]."""
    return np.asarray(_integrand(equations.contact, 1.0, 1.0, conductance=conductance))


def contact_heating(share: Array | float, conductance: Array | float, drop_V: Array) -> Array:
    """In W/m², on the side that takes this `share`."""
    given = {"share": share, "conductance": conductance, "drop_V": drop_V}
    return np.asarray(_integrand(equations.contact_heating, 1.0, **given))


def finite_coupling(wire_fraction: float) -> tuple[float, float]:
    """The wire's share of a contact's heat, and the watts that cross 1 K/W for each kelvin."""
    share = equations.finite_wire_power(1.0, wire_fraction, 0.0, 1.0)
    return float(share), -float(equations.finite_wire_power(0.0, wire_fraction, 1.0, 1.0))
