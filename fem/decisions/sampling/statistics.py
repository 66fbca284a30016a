"""What sampling found. In its statistics a melt is infinite: above every temperature."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from math import isfinite
from typing import Any

import numpy as np
from scipy import stats

from fem.arrays import Array
from fem.display.charts import Bars, Chart, Charts, Curve
from fem.display.shown import Plotted
from fem.display.tables import Table, table
from fem.standstill.case.case import Case
from fem.standstill.case.force import EACH, TOTAL, Force, key_parts

CONFIDENCE = 0.95
PERCENTILES = (1, 5, 25, 50, 75, 95, 99)
_TAIL = (1 - CONFIDENCE) / 2


@dataclass(frozen=True)
class Percentile:
    """With its confidence interval. None is among the melts, or beyond what the samples show."""

    percent: int
    peak_C: float | None
    low_C: float | None
    high_C: float | None


@dataclass(frozen=True)
class Influence:
    key: str
    rank_correlation: float
    significant: bool
    """Whether chance alone would give less, at the confidence level."""


def finite(value: float) -> float | None:
    return float(value) if isfinite(value) else None


def probability_interval(passed: int, unknown: int, samples: int) -> tuple[float, float]:
    """Clopper and Pearson's, with the unknown samples all safe at one end and none at the other."""
    low = stats.binomtest(passed, samples).proportion_ci(CONFIDENCE, "exact").low
    high = stats.binomtest(passed + unknown, samples).proportion_ci(CONFIDENCE, "exact").high
    return float(low), float(high)


def percentiles(values: Array) -> Array:
    """Each is one of the samples, so none is interpolated towards a melt. NaN if any sample is."""
    ranks = -(-np.array(PERCENTILES) * len(values) // 100)
    return np.where(np.isnan(values).any(), np.nan, np.sort(values)[ranks - 1])


def peak_percentiles(peaks: Array) -> tuple[Percentile, ...]:
    """The count of samples below a true percentile is binomial, whatever their distribution."""
    by_rank = np.r_[-np.inf, np.sort(peaks), np.inf]
    found = []
    for percent, peak in zip(PERCENTILES, percentiles(peaks), strict=True):
        low, high = stats.binom.ppf([_TAIL, 1 - _TAIL], len(peaks), percent / 100).astype(int)
        found.append(Percentile(percent, *map(finite, (peak, by_rank[low], by_rank[high + 1]))))
    return tuple(found)


def ranking(inputs: Mapping[str, Array], peaks: Array, melt_times: Array) -> tuple[Influence, ...]:
    """By Spearman's correlation with the peak. The sooner a melt, the higher it ranks."""
    melted = np.isinf(peaks)
    severity = stats.rankdata(peaks)
    severity[melted] = (~melted).sum() + stats.rankdata(-melt_times[melted])
    if len(peaks) < 10 or np.ptp(severity) == 0:
        return ()
    found = []
    for key, values in inputs.items():
        correlation, chance = stats.spearmanr(values, severity) if np.ptp(values) else (0, 1)
        found.append(Influence(key, float(correlation), bool(chance < 1 - CONFIDENCE)))
    return tuple(sorted(found, key=lambda each: -abs(each.rank_correlation)))


@dataclass(frozen=True, eq=False)
class Sampling(Plotted):
    """A `case` solved for inputs drawn from `seed`. Statistics are of the solved samples.

    Attributes:
        probability: Of passing a limit, from 0 to 1.
        probability_interval: At 95 % confidence, whichever way the failed samples would have gone.
        peak_percentiles, ranking: Of the wire's peak in °C, and of the inputs' influence on it.
        bands_C: The wire's hottest point at `time_s`, by percentile. Infinite among melts; NaN once
            a profile ends.
        inputs, peaks_C: Each sample's values by dotted key, and its wire's peak if it has one.
        outcomes: For each sample: `safe`, `critical`, `melted` or `failed`.
        errors: By the failed sample's number, counted from 1.
        assumptions, warnings, versions: What it rests on, what to check, and the software used.
    """

    case: Case
    seed: int
    probability: float
    probability_interval: tuple[float, float]
    peak_percentiles: tuple[Percentile, ...]
    ranking: tuple[Influence, ...]
    time_s: Array = field(repr=False)
    bands_C: Mapping[int, Array] = field(repr=False)
    inputs: Mapping[str, Array] = field(repr=False)
    outcomes: tuple[str, ...] = field(repr=False)
    peaks_C: tuple[float | None, ...] = field(repr=False)
    errors: Mapping[int, str] = field(repr=False)
    assumptions: tuple[str, ...] = field(repr=False)
    warnings: tuple[str, ...]
    versions: Mapping[str, str] = field(repr=False)

    @property
    def samples(self) -> int:
        return len(self.outcomes)

    @property
    def melted(self) -> int:
        return self.outcomes.count("melted")

    @property
    def over_limit(self) -> int:
        """Melts included."""
        return self.outcomes.count("critical") + self.melted

    @property
    def failed(self) -> int:
        return len(self.errors)

    @property
    def drawn_forces(self) -> dict[str, Array]:
        """Each sample's force on a contact and in all, by key; empty if neither is drawn."""
        contacts = len(self.case.layout.touches)
        for key, values in self.inputs.items():
            if key_parts(key) == key_parts(EACH):
                return {EACH: values, TOTAL: values * contacts}
            if key_parts(key) == key_parts(TOTAL):
                return {EACH: values / contacts, TOTAL: values}
        return {}

    @property
    def force(self) -> Force | None:
        """Over the samples, if it is drawn."""
        if drawn := self.drawn_forces:
            return Force.spanning(len(self.case.layout.touches), drawn[EACH], drawn[TOTAL])
        return self.case.force

    def to_dict(self) -> dict[str, Any]:
        """The object that `railtherm sample --json` prints."""
        counts = ("samples", "seed", "over_limit", "melted", "failed")
        laws = self.case.distributions
        bands = {f"p{p}_C": list(map(finite, band)) for p, band in self.bands_C.items()}
        return {
            "case": self.case.origin,
            **{name: getattr(self, name) for name in counts},
            "limits": {"wire_C": self.case.limits.wire_C, "strip_C": self.case.limits.strip_C},
            "force": self.force and self.force.to_dict(),
            "probability": self.probability,
            "probability_interval": list(self.probability_interval),
            "confidence": CONFIDENCE,
            "peak_percentiles": [asdict(each) for each in self.peak_percentiles],
            "ranking": [asdict(each) for each in self.ranking],
            "distributions": {key: law.model_dump(exclude_none=True) for key, law in laws.items()},
            "errors": [{"sample": number, "error": text} for number, text in self.errors.items()],
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
            "versions": dict(self.versions),
            "bands": {"time_s": self.time_s.tolist(), **bands},
        }

    def _headline(self) -> str:
        low, high = (100 * end for end in self.probability_interval)
        return f"{100 * self.probability:.3g} % exceed a limit ({low:.3g} to {high:.3g} %)"

    def _facts(self) -> dict[str, Any]:
        return self._members("samples", "over_limit", "melted", "failed", "seed")

    def _tables(self) -> dict[str, Table]:
        return {
            "samples": {"outcome": self.outcomes, **self.inputs, "wire.peak_C": self.peaks_C},
            "percentiles": table(self.peak_percentiles),
            "ranking": table(self.ranking),
            "bands": {"time_s": self.time_s, **{f"p{p}_C": b for p, b in self.bands_C.items()}},
        }

    def _charts(self) -> Charts:
        bands = [Curve(f"percentile {p}", self.time_s, band) for p, band in self.bands_C.items()]
        limit = {"limit": self.case.limits.wire_C}
        ranking = {each.key: each.rank_correlation for each in self.ranking}
        return {
            "bands": Chart("Time, s", "The wire's hottest point, °C", bands, limit),
            "ranking": Bars("Rank correlation with the wire's peak", ranking),
        }
