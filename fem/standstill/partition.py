"""The semi-infinite coupling as a few dozen lags, which can be marched in time."""

from functools import lru_cache
from math import log, pi

import numpy as np

from fem.arrays import Array
from fem.equations import Partition

_LOG_REACH = 30.0


@lru_cache(maxsize=8)
def partition_lags(
    law: Partition, shortest: float, longest: float, tolerance: float = 2e-5
) -> tuple[Array, Array]:
    """Rates μ and weights w with wire_share(t) = τ + Σ w (1 − exp(−μt)) between two times.

    Superposing steps costs the square of their number; a few dozen lags cost the number.
    They are the trapezoid rule on erfcx(γ√t) = (1/π) ∫ sech(s) exp(−γ² e²ˢ t) ds.
    """
    step = pi**2 / (2 * log(5 / tolerance))  # the rule's error falls as exp(−π²/2·step)
    s = np.arange(-_LOG_REACH, _LOG_REACH, step)
    weights, rates = step / (pi * np.cosh(s)), min(law.gamma, 1e9) ** 2 * np.exp(2 * s)
    slow, fast = rates < 2 * tolerance**0.5 / longest, rates > 30 / shortest
    kept_rates, kept_weights = list(rates[~slow & ~fast]), list(weights[~slow & ~fast])
    # The slow lags merge into one of the same slope, and the fast into one of the same delay.
    for group, power in ((slow, 1), (fast, -1)):
        if group.any():
            kept_rates.append(np.average(rates[group] ** power, weights=weights[group]) ** power)
            kept_weights.append(weights[group].sum())
    change = law.final_share - law.wire_fraction
    return np.array(kept_rates), change * np.array(kept_weights) / weights.sum()
