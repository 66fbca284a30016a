"""What is kept of one case of a batch."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from fem.arrays import Array
from fem.display.shown import Shown
from fem.standstill.case.force import Force
from fem.standstill.result import BodyResult, Failure, Verdict


@dataclass(frozen=True, slots=True)
class RowRange:
    """The verdict and the wire's peaks of a case's `Range`. A peak is None where a body melts."""

    verdict: Verdict
    low_peak_C: float | None
    high_peak_C: float | None


@dataclass(frozen=True, slots=True)
class Row(Shown):
    """One case of a batch. If it could not be solved it has an `error`, and no `verdict`.

    Attributes:
        inputs: The values that were changed, by dotted key.
        wire, strip, failure, force, warnings: As in a `Result`.
        curve: The wire's hottest point in °C at the times asked for; NaN after the run has ended.
        envelope_C: The wire's lowest and highest peak, if the case has an envelope.
        range: Its `verdict`, `low_peak_C` and `high_peak_C`, if the sweep was asked for ranges.
    """

    inputs: Mapping[str, Any]
    verdict: Verdict | None = None
    wire: BodyResult | None = None
    strip: BodyResult | None = None
    failure: Failure | None = None
    error: str | None = None
    warnings: tuple[str, ...] = ()
    curve: Array | None = None
    envelope_C: tuple[float | None, float | None] | None = None
    force: Force | None = None
    range: RowRange | None = None

    @property
    def decided(self) -> Verdict | None:
        """The range's verdict, or else that of the contact as given."""
        return self.range.verdict if self.range else self.verdict

    def to_dict(self) -> dict[str, Any]:
        """Without the curve."""
        parts = {name: getattr(self, name) for name in ("wire", "strip", "failure", "force")}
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

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], curve: Array | None) -> "Row":
        ends = data.get("envelope")
        return cls(
            inputs=data["inputs"],
            verdict=data["verdict"],
            wire=data["wire"] and BodyResult(**data["wire"]),
            strip=data["strip"] and BodyResult(**data["strip"]),
            failure=data["failure"] and Failure(**data["failure"]),
            error=data["error"],
            warnings=tuple(data["warnings"]),
            curve=curve,
            envelope_C=ends and (ends["low_peak_C"], ends["high_peak_C"]),
            force=Force(**data["force"]) if data.get("force") else None,
            range=RowRange(**data["range"]) if data.get("range") else None,
        )

    def _headline(self) -> str:
        if self.range:
            return f"{self.range.verdict} over the range"
        if self.verdict == "safe":
            return "safe as given only: its range is not computed"
        return self.verdict or f"error: {self.error}"

    def _facts(self) -> dict[str, Any]:
        wire, strip = self.wire, self.strip
        return {
            # As text where an input is a list or a table.
            **{
                k: v if isinstance(v, int | float | str) else str(v) for k, v in self.inputs.items()
            },
            **({"range.low_peak_C": self.range.low_peak_C} if self.range else {}),
            **({"range.high_peak_C": self.range.high_peak_C} if self.range else {}),
            "wire.peak_C": wire and wire.peak_C,
            **({"envelope.high_peak_C": self.envelope_C[1]} if self.envelope_C else {}),
            "wire.time_to_limit_s": wire and wire.time_to_limit_s,
            "strip.peak_C": strip and strip.peak_C,
            "failure": self.failure and self.failure.kind,
        }
