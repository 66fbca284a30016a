"""From the best fit to each key's uncertainty, and to what must be said of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from math import isfinite
from typing import Any, Literal

import numpy as np

from fem.arrays import Array
from fem.decisions.calibration.keys import is_level
from fem.decisions.calibration.misfit import Misfit
from fem.display.charts import Chart, Charts, Curve
from fem.display.shown import Plotted, Shown
from fem.display.tables import Table, named, table
from fem.io.taken import Taken
from fem.standstill.case.case import Case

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


Status = Literal["determined", "weak", "at-bound", "confounded", "no-effect"]


@dataclass(frozen=True)
class Fitted(Shown):
    """One fitted key. Numbers are in the key's own unit.

    Attributes:
        value, start: At the best fit, and in the case as given.
        standard_uncertainty: None where the readings set no limit on it.
        status: `determined`, `weak`, `at-bound`, `confounded` or `no-effect`.
        bounds: Low and high; None for an open side.
        confounded_with: The keys that the readings cannot tell from this one.
    """

    value: float
    standard_uncertainty: float | None
    status: Status
    start: float
    bounds: tuple[float | None, float | None]
    confounded_with: tuple[str, ...] = ()

    def _headline(self) -> str:
        return self.status

    def _facts(self) -> dict[str, Any]:
        return self._members("value", "standard_uncertainty", "start")


@dataclass(frozen=True, eq=False)
class Calibration(Plotted):
    """A `case` with the values that fit the readings best.

    Attributes:
        fitted: A `Fitted` for each dotted key.
        correlation: Between the fitted values, by key and key.
        residuals, rms_K: The misfit of each column of readings, and its root mean square over all.
        solves: How many runs the fit took.
        warnings, versions: What to check, and the software that was used.
        taken: How each table of readings was read.
    """

    case: Case = field(repr=False)
    fitted: Mapping[str, Fitted]
    correlation: Mapping[str, Mapping[str, float | None]]
    residuals: tuple[Residuals, ...] = field(repr=False)
    rms_K: float
    solves: int
    warnings: tuple[str, ...]
    versions: Mapping[str, str] = field(repr=False)
    taken: tuple[Taken, ...] = field(default=(), repr=False)

    @property
    def readings(self) -> int:
        return sum(len(each.time_s) for each in self.residuals)

    def to_dict(self) -> dict[str, Any]:
        """The object that `railtherm calibrate --json` prints."""
        return {
            "case": self.case.origin,
            "fitted": {key: asdict(each) for key, each in self.fitted.items()},
            "correlation": {key: dict(row) for key, row in self.correlation.items()},
            "rms_K": self.rms_K,
            "readings": self.readings,
            "columns": [
                {
                    "quantity": each.quantity,
                    "label": each.label,
                    "readings": len(each.time_s),
                    "effective_readings": each.effective_readings,
                    "rms_K": each.rms_K,
                    "autocorrelation": each.autocorrelation,
                }
                for each in self.residuals
            ],
            "solves": self.solves,
            "force": self.case.force and self.case.force.to_dict(),
            "assumed": list(self.case.assumed),
            "warnings": list(self.warnings),
            "versions": dict(self.versions),
        }

    def _headline(self) -> str:
        return ", ".join(f"{key} is {each.status}" for key, each in self.fitted.items())

    def _facts(self) -> dict[str, Any]:
        values = {key: each.value for key, each in self.fitted.items()}
        return values | self._members("rms_K", "readings")

    def _tables(self) -> dict[str, Table]:
        return {"fitted": named("key", self.fitted), "columns": table(self.to_dict()["columns"])}

    def _charts(self) -> Charts:
        fit, misfit = [], []
        for i, each in enumerate(self.residuals):
            fit.append(Curve(each.label, each.time_s, each.measured_C, f".C{i % 10}"))
            fit.append(Curve(f"{each.quantity}, fitted", each.time_s, each.model_C, f"-C{i % 10}"))
            misfit.append(Curve(each.label, each.time_s, each.residual_K, "."))
        return {
            "fit": Chart("Time, s", "Temperature, °C", fit),
            "residuals": Chart("Time, s", "Reading − model, K", misfit),
        }


_OWN_SHARE = 0.1
"""Below this, the other keys make a key's uncertainty ten times larger: a correlation of 0.995."""
_WEAK = 0.5
_FEW_SPARE_READINGS = 10

Correlation = dict[str, dict[str, float | None]]


def judge(
    misfit: Misfit, values: Array, free: Sequence[int], columns: list[Residuals]
) -> tuple[dict[str, Fitted], Correlation]:
    keys, steps = [each.key for each in misfit.unknowns], misfit.steps(values)
    jitter = misfit.jitter(values)
    effects = np.zeros((len(misfit.measured), len(keys)))
    for k in free:
        effects[:, k] = misfit.slope(values, k) * steps[k]
    own, mixes = own_effects(effects)
    whole, alone = np.linalg.norm(effects, axis=0), np.linalg.norm(own, axis=0)
    # A central difference is itself wrong by about step²/6.
    resolved = alone > np.maximum(jitter, misfit.step**2 * whole)
    estimator = own * steps / np.where(resolved, alone, np.inf) ** 2
    least_K = misfit.case.solver.tolerance * misfit.rise(values)
    covariance = estimator.T * variances(columns, len(free), least_K) @ estimator
    spread = np.sqrt(np.diag(covariance))

    fitted = {}
    for k, (each, value) in enumerate(zip(misfit.unknowns, values.tolist(), strict=True)):
        status: Status = "determined"
        partners: tuple[str, ...] = ()
        if whole[k] <= jitter:
            status = "no-effect"
        elif alone[k] < _OWN_SHARE * whole[k] or (len(free) > 1 and not resolved[k]):
            weights = abs(mixes[:, k])
            status = "confounded"
            partners = tuple(keys[j] for j in np.flatnonzero(weights > 0.1 * weights.max()))
        elif min(value - each.low, each.high - value) <= 0.05 * min(spread[k], steps[k]):
            status = "at-bound"
        elif spread[k] > _WEAK * (each.size if is_level(each.key) else abs(value)):
            status = "weak"
        low, high = (bound if isfinite(bound) else None for bound in (each.low, each.high))
        uncertainty = float(spread[k]) if resolved[k] else None
        fitted[each.key] = Fitted(value, uncertainty, status, each.start, (low, high), partners)

    def coefficient(i: int, j: int) -> float | None:
        if not (resolved[i] and resolved[j]):
            return None
        return 1.0 if i == j else float(np.clip(covariance[i, j] / spread[i] / spread[j], -1, 1))

    return fitted, {
        a: {b: coefficient(i, j) for j, b in enumerate(keys)} for i, a in enumerate(keys)
    }


def cautions(fitted: Mapping[str, Fitted], columns: Sequence[Residuals]) -> Iterator[str]:
    groups = {
        tuple(other for other in fitted if other == key or other in each.confounded_with): None
        for key, each in fitted.items()
        if each.status == "confounded"
    }
    for group in (g for g in groups if not any(set(g) < set(other) for other in groups)):
        yield (
            f"The data cannot tell {' and '.join(group)} apart: a change in one is made up for "
            "by another, so do not use their values singly. Fix one, or add readings from a "
            "longer test or another place."
        )
    remarks = {
        "no-effect": "has no effect on these readings that the solver can resolve, so its "
        "value is not a finding and has no uncertainty. Leave it out of the fit.",
        "at-bound": "ended on a bound. The best fit may lie beyond it, and the uncertainties "
        "take no account of the bound.",
        "weak": "is barely determined. Its uncertainty is so large that it is only a rough guide.",
    }
    yield from (f"{k}: {remarks[v.status]}" for k, v in fitted.items() if v.status in remarks)
    for each in columns:
        n, effective = len(each.time_s), each.effective_readings
        if each.autocorrelation > STRONG_AUTOCORRELATION and effective < n:
            yield (
                f"{each.label}: the residuals are strongly autocorrelated "
                f"({each.autocorrelation:.2f}), so its {n} readings count as {effective:.0f}. "
                "The uncertainties are widened for that, but still understate if the model "
                "misses something."
            )
    spare = sum(len(each.time_s) for each in columns) - len(fitted)
    if spare < _FEW_SPARE_READINGS:
        yield (
            f"There are only {spare} more readings than keys, so the uncertainties are rough. "
            "Use Student's t for an interval."
        )
