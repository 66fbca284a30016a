"""The weak forms. Every mesh, in every dimension, assembles these.

Potential:  ∫ σ ∇U·∇v = ∫ s v + ∮ j v
Heat:       ∫ ρc ∂T/∂t v + ∫ k ∇T·∇v + ∮ h (T − T∞) v = ∫ σ|∇U|² v + ∮ q v
"""

from typing import Any

import numpy as np
from skfem.helpers import dot, grad

from fem.arrays import Array


def conduction(u: Any, v: Any, w: Any) -> Any:
    """∫ k ∇u·∇v, for heat and for current alike."""
    return w.coefficient * dot(grad(u), grad(v))


def storage(u: Any, v: Any, w: Any) -> Any:
    """∫ ρc u v."""
    return w.coefficient * u * v


def exchange(h: Array | float, temperature: Array, ambient: Array | float) -> Array:
    """h (T − T∞), leaving through a surface."""
    return h * (temperature - ambient)


def joule(resistivity: Array | float, potential_gradient: Array) -> Array:
    """σ |∇U|², in W/m³."""
    heat: Array = np.sum(potential_gradient**2, axis=0) / resistivity
    return heat
