"""Steady radial conduction through a pipe's layers, for a metre of it. Sizes are in m."""

from collections.abc import Sequence

import numpy as np

from fem.arrays import Array


def resistances(
    diameters: Array, conductivities: Sequence[float], h_inside: float | None, h_outside: float
) -> Array:
    """In K·m/W: the inner film, which is nil without its h, each layer, and the outer film."""
    inner = 0.0 if h_inside is None else 1 / (np.pi * diameters[0] * h_inside)
    layers = np.log(diameters[1:] / diameters[:-1]) / (2 * np.pi * np.asarray(conductivities))
    return np.asarray(np.r_[inner, layers, 1 / (np.pi * diameters[-1] * h_outside)])


def critical_thickness(conductivity: float, h_outside: float, bare_diameter: float) -> float:
    """Where the loss peaks; 0 if any thickness lowers it."""
    return max(conductivity / h_outside - bare_diameter / 2, 0.0)
