"""What a calibration found."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from fem.decisions.calibration.spread import Residuals
from fem.standstill.case.case import Case

Status = Literal["determined", "weak", "at-bound", "confounded", "no-effect"]


@dataclass(frozen=True)
class Fitted:
    value: float
    standard_uncertainty: float | None
    """None where the readings set no limit on it."""
    status: Status
    start: float
    bounds: tuple[float | None, float | None]
    confounded_with: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Calibration:
    case: Case = field(repr=False)
    """With the fitted values."""
    fitted: Mapping[str, Fitted]
    correlation: Mapping[str, Mapping[str, float | None]]
    residuals: tuple[Residuals, ...] = field(repr=False)
    rms_K: float
    solves: int
    warnings: tuple[str, ...]
    versions: Mapping[str, str] = field(repr=False)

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
