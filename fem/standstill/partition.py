"""How the contact's heat divides between two semi-infinite bodies (Schaaf).

Bausseron 2014, eq. 2.164 and 2.168, with a plus before erfcx and the time counted from each step.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import inf, log, pi

import numpy as np

from fem.arrays import Array

_LOG_REACH = 30.0


@dataclass(frozen=True)
class Partition:
    """Effusivities √(kρc), the resistance R_t·S_c in m²K/W, and the share τ on the wire's side."""

    wire_effusivity: float
    strip_effusivity: float
    area_resistance: float
    wire_fraction: float = 0.5

    @property
    def final_share(self) -> float:
        return self.wire_effusivity / (self.wire_effusivity + self.strip_effusivity)

    @property
    def gamma(self) -> float:
        """In 1/√s. The share has gone most of its way after 1/γ²."""
        inverse_sum = 1 / self.wire_effusivity + 1 / self.strip_effusivity
        return inverse_sum / self.area_resistance if self.area_resistance else inf

    def wire_share(self, time: Array | float) -> Array:
        """The wire's share of a step of power, a positive time after it."""
        from scipy.special import erfcx

        fading: Array = erfcx(self.gamma * np.sqrt(time))
        return self.final_share + (self.wire_fraction - self.final_share) * fading

    @lru_cache(maxsize=8)  # noqa: B019 - a partition is four numbers
    def lags(self, shortest: float, longest: float, tolerance: float = 2e-5) -> tuple[Array, Array]:
        """Rates μ and weights w with wire_share(t) = τ + Σ w (1 − exp(−μt)) between two times.

        Superposing steps costs the square of their number; a few dozen lags cost the number.
        They are the trapezoid rule on erfcx(γ√t) = (1/π) ∫ sech(s) exp(−γ² e²ˢ t) ds.
        """
        step = pi**2 / (2 * log(5 / tolerance))  # the rule's error falls as exp(−π²/2·step)
        s = np.arange(-_LOG_REACH, _LOG_REACH, step)
        weights, rates = step / (pi * np.cosh(s)), min(self.gamma, 1e9) ** 2 * np.exp(2 * s)
        slow, fast = rates < 2 * tolerance**0.5 / longest, rates > 30 / shortest
        kept_rates, kept_weights = list(rates[~slow & ~fast]), list(weights[~slow & ~fast])
        # The slow lags merge into one of the same slope, and the fast into one of the same delay.
        for group, power in ((slow, 1), (fast, -1)):
            if group.any():
                kept_rates.append(
                    np.average(rates[group] ** power, weights=weights[group]) ** power
                )
                kept_weights.append(weights[group].sum())
        change = self.final_share - self.wire_fraction
        return np.array(kept_rates), change * np.array(kept_weights) / weights.sum()
