"""How well readings determine each key: the linear theory of least squares."""

from dataclasses import dataclass

import numpy as np

from fem.arrays import Array

STRONG_AUTOCORRELATION = 0.3
_OWN_SCATTER_FROM = 20


@dataclass(frozen=True, eq=False)
class Residuals:
    """One column of readings, and the fitted model at the same times."""

    quantity: str
    label: str
    time_s: Array
    measured_C: Array
    residual_K: Array
    """Reading − model."""
    """The model less the reading."""

    @property
    def model_C(self) -> Array:
        return self.measured_C - self.residual_K

    @property
    def rms_K(self) -> float:
        return float(np.sqrt(np.mean(self.residual_K**2)))

    @property
    def autocorrelation(self) -> float:
        """Between neighbours, and about zero, so that a steady offset counts."""
        r = self.residual_K
        return float(r[1:] @ r[:-1] / (r @ r)) if r.any() else 0.0

    @property
    def effective_readings(self) -> float:
        """n (1 − ρ)/(1 + ρ), as for a first-order autoregression, where ρ is beyond chance."""
        n, rho = len(self.time_s), self.autocorrelation
        return max(n * (1 - rho) / (1 + rho), 1.0) if rho > 2 / np.sqrt(n) else float(n)


def variances(columns: list[Residuals], keys: int, least_K: float) -> Array:
    """For each reading: its column's scatter squared, times n / n_effective."""
    everything = np.concatenate([each.residual_K for each in columns])
    pooled = float(np.mean(everything**2))
    effective = sum(each.effective_readings for each in columns)
    unbiased = effective / max(effective - keys, 1.0)
    found = []
    for each in columns:
        n = len(each.time_s)
        # A few readings say too little of their own scatter.
        square = each.rms_K**2 if n >= _OWN_SCATTER_FROM else max(pooled, each.rms_K**2)
        found.append(np.full(n, max(unbiased * square, least_K**2) * n / each.effective_readings))
    return np.concatenate(found)


def own_effects(effects: Array) -> tuple[Array, Array]:
    """The part of each column that no mix of the others can mimic, and the weights of that mix.

    With o for that part, o / |o|² is the key's row of (JᵀJ)⁻¹Jᵀ, and it stays
    finite for one key when others are redundant among themselves.
    """
    norms = np.linalg.norm(effects, axis=0)
    unit = effects / np.where(norms > 0, norms, 1)
    mixes = np.zeros((len(norms), len(norms)))
    for k in range(len(norms)):
        others = np.arange(len(norms)) != k
        mixes[others, k] = np.linalg.lstsq(unit[:, others], unit[:, k], rcond=1e-9)[0]
    return (unit - unit @ mixes) * norms, mixes
