"""The exact solution of x′ = −λ x + u, with u a polynomial over each time interval."""

from math import factorial

import numpy as np
from scipy.linalg.lapack import dtbtrs

from fem.arrays import Array

_SERIES_BELOW = 0.1
_SERIES_TERMS = 8


def phi(z: Array, highest: int) -> list[Array]:
    """φ₀ … φ_highest at −z, where φ₀ = e⁻ᶻ and φₖ₊₁ = (1/k! − φₖ)/z."""
    exponent = np.minimum(-z, -1e-30)
    change = np.expm1(exponent)
    functions = [1 + change, change / exponent]
    if highest < 2:
        return functions
    # The recurrence cancels near zero, so there it runs downwards from a series.
    small = z < _SERIES_BELOW
    divisor, near_zero = np.where(small, 1.0, z), z[small]
    for k in range(1, highest):
        functions.append((1 / factorial(k) - functions[k]) / divisor)
    series = np.zeros_like(near_zero)
    for k in range(highest + _SERIES_TERMS, 1, -1):
        series = 1 / factorial(k) - near_zero * series
        if k <= highest:
            functions[k][small] = series
    return functions


def advance(rates: Array, start: Array, elapsed: Array, forcing: Array) -> Array:
    """x after `elapsed`, where u = Σₚ forcing[p] tᵖ. Modes run along the rows."""
    functions = phi(rates * elapsed, len(forcing))
    return functions[0] * start + _forced(functions, elapsed, forcing)


def responses(rates: Array, elapsed: Array, powers: int) -> list[Array]:
    """What x is after `elapsed` for a unit of its start, and then for u = 1, t, t² and so on."""
    functions = phi(rates * elapsed, powers)
    forced = [factorial(p) * elapsed ** (p + 1) * functions[p + 1] for p in range(powers)]
    return [functions[0], *forced]


def march(rates: Array, start: Array, durations: Array, forcing: Array) -> tuple[Array, Array]:
    """x at the ends of successive intervals, `start` first, and ∫ x dt over them all.

    `rates` is (modes, 1) or (modes, intervals), and `forcing` is (powers, modes, intervals).
    """
    if rates.shape[1] == 1:
        distinct, which = np.unique(durations, return_inverse=True)
        functions = [f[:, which] for f in phi(rates * distinct, len(forcing) + 1)]
    else:
        functions = phi(rates * durations, len(forcing) + 1)
    # xₙ₊₁ − φ₀ xₙ = forcedₙ is one bidiagonal system for all the modes, solved in linear time.
    states = np.c_[start, _forced(functions, durations, forcing)]
    band = np.zeros((*states.shape, 2))
    band[:, :-1, 1] = -functions[0]
    solved = dtbtrs(band.reshape(-1, 2).T, states.reshape(-1, 1), uplo="L", diag="U")[0]
    states = solved.reshape(states.shape)
    means = functions[1] * states[:, :-1] + _forced(functions[1:], durations, forcing)
    return states, means @ durations


def _forced(functions: list[Array], elapsed: Array, forcing: Array) -> Array:
    total: Array = elapsed * functions[1] * forcing[0]
    for p in range(1, len(forcing)):
        total += factorial(p) * elapsed ** (p + 1) * functions[p + 1] * forcing[p]
    return total
