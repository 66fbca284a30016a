"""What sampling found."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from fem.arrays import Array
from fem.decisions.sampling.statistics import CONFIDENCE, Influence, Percentile, finite
from fem.standstill.case.case import Case
from fem.standstill.case.force import EACH, TOTAL, Force, key_parts


@dataclass(frozen=True, eq=False)
class Sampling:
    """Percentiles and the ranking are of the samples that were solved."""

    case: Case
    seed: int
    probability: float
    """Of passing a limit, among the samples that were solved."""
    probability_interval: tuple[float, float]
    """At 95 % confidence, whichever way the failed samples would have gone."""
    peak_percentiles: tuple[Percentile, ...]
    ranking: tuple[Influence, ...]
    time_s: Array = field(repr=False)
    bands_C: Mapping[int, Array] = field(repr=False)
    """The wire's hottest point, by percentile. Infinite among melts; NaN once a profile ends."""
    inputs: Mapping[str, Array] = field(repr=False)
    outcomes: tuple[str, ...] = field(repr=False)
    """For each sample: `safe`, `critical`, `melted` or `failed`."""
    peaks_C: tuple[float | None, ...] = field(repr=False)
    errors: Mapping[int, str] = field(repr=False)
    """By the failed sample's number, counted from 1."""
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
