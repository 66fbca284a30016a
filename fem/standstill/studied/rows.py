"""What is kept of one case of a batch."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, ClassVar, Self, get_args

from fem.arrays import Array
from fem.display.verdicts import Scope
from fem.model import ModelRow
from fem.standstill.case.force import Force
from fem.standstill.outcomes import Body, BodyResult, Failure, HasBodies, Verdict


@dataclass(frozen=True, slots=True)
class RowRange:
    """The verdict and the wire's peaks of a case's `Range`. A peak is None where a body melts."""

    verdict: Verdict
    low_peak_C: float | None
    high_peak_C: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Row(ModelRow, HasBodies):
    """One case of a batch. If it could not be solved it has an `error`, and no `verdict`.

    Attributes:
        inputs: The values that were changed, by dotted key.
        wire, strip, bar, failure, force, warnings: As in a `Result`.
        curve: The wire's hottest point in °C at the times asked for; NaN after the run has ended.
        envelope_C: The wire's lowest and highest peak, if the case has an envelope.
        range: Its `verdict`, `low_peak_C` and `high_peak_C`, if the sweep was asked for ranges.
    """

    VERDICTS: ClassVar[tuple[str, ...]] = ("safe", "study", "critical")
    PEAK: ClassVar[str] = "wire.peak_C"

    verdict: Verdict | None = None
    wire: BodyResult | None = None
    strip: BodyResult | None = None
    bar: BodyResult | None = None
    failure: Failure | None = None
    envelope_C: tuple[float | None, float | None] | None = None
    force: Force | None = None
    range: RowRange | None = None

    @property
    def peak_C(self) -> float | None:
        return self.wire.peak_C if self.wire and not self.failure else None

    @property
    def limit_C(self) -> float | None:
        return self.wire.limit_C if self.wire else None

    @property
    def scope(self) -> Scope:
        return "range" if self.range else "envelope" if self.envelope_C else "given"

    @property
    def highest_C(self) -> float | None:
        if self.range:
            return self.range.high_peak_C
        return self.envelope_C[1] if self.envelope_C and not self.failure else self.peak_C

    @property
    def decided(self) -> Verdict | None:
        """The range's verdict, or else that of the contact as given."""
        return self.range.verdict if self.range else self.verdict

    def to_dict(self) -> dict[str, Any]:
        """Without the curve."""
        parts = {name: getattr(self, name) for name in (*self._listed_bodies, "failure", "force")}
        ends = dict(zip(("low_peak_C", "high_peak_C"), self.envelope_C or (), strict=False))
        return {
            "inputs": dict(self.inputs),
            "verdict": self.verdict,
            **{name: dict(vars(part)) if part else None for name, part in parts.items()},
            **({"envelope": ends} if ends else {}),
            **({"range": asdict(self.range)} if self.range else {}),
            "error": self.error,
            "warnings": list(self.warnings),
        }

    def listed(self) -> dict[str, Any]:
        data = self.to_dict()
        return data | {body: data[body] or {"peak_C": None} for body in self._listed_bodies}

    @property
    def _listed_bodies(self) -> list[str]:
        return list(dict.fromkeys(["wire", "strip", *self.bodies]))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], curve: Array | None) -> Self:
        ends = data.get("envelope")
        bodies: dict[str, Any] = {n: data.get(n) and BodyResult(**data[n]) for n in get_args(Body)}
        return cls(
            inputs=data["inputs"],
            verdict=data["verdict"],
            **bodies,
            failure=data["failure"] and Failure(**data["failure"]),
            error=data["error"],
            warnings=tuple(data["warnings"]),
            curve=curve,
            envelope_C=ends and (ends["low_peak_C"], ends["high_peak_C"]),
            force=Force(**data["force"]) if data.get("force") else None,
            range=RowRange(**data["range"]) if data.get("range") else None,
        )

    def _facts(self) -> dict[str, Any]:
        wire, strip = self.wire, self.strip
        return {
            **self._inputs_shown(),
            **({"range.low_peak_C": self.range.low_peak_C} if self.range else {}),
            **({"range.high_peak_C": self.range.high_peak_C} if self.range else {}),
            "wire.peak_C": wire and wire.peak_C,
            **({"envelope.high_peak_C": self.envelope_C[1]} if self.envelope_C else {}),
            "wire.time_to_limit_s": wire and wire.time_to_limit_s,
            "strip.peak_C": strip and strip.peak_C,
            **({"bar.peak_C": self.bar.peak_C} if self.bar else {}),
            "failure": self.failure and self.failure.kind,
        }
