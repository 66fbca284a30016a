"""How well a model follows measured repeats (Bausseron 2014, section 4.2.1)."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from fem.arrays import Array
from verification.validation.overlay import Overlay

# Nearer to zero than this, a relative error tells of the sensor's noise and not of the model.
LEAST_DEGREES = 1.0
LEAST_SHARE_OF_LARGEST = 0.01


@dataclass(frozen=True)
class Relative:
    """The scores that depend on where the scale's zero lies."""

    mean_relative_error_percent: float | None
    """None if the measured mean never leaves zero."""
    near_zero_s: float
    """The time left out of that mean."""
    inside_band_percent: float


@dataclass(frozen=True, eq=False)
class Score:
    """One quantity, in its own unit. An error is the model less the mean of the repeats.

    Attributes:
        on_reading: `mean_relative_error_percent` and `inside_band_percent`, on the values as read.
        on_rise: The same on the rise above the starting temperature. None for other quantities.
        model_peak, measured_peak: The greatest values; `peak_error` is their difference.
        largest_error, largest_error_time_s: The error of greatest size, and when.
        compared_s: The time that the readings cover.
        curves, band: The curves on common times, and the band's lower and upper edges on them.
    """

    on_reading: Relative
    on_rise: Relative | None
    model_peak: float
    measured_peak: float
    largest_error: float
    largest_error_time_s: float
    compared_s: float
    curves: Overlay = field(repr=False)
    band: tuple[Array, Array] = field(repr=False)

    @property
    def peak_error(self) -> float:
        return self.model_peak - self.measured_peak

    def to_dict(self) -> dict[str, Any]:
        return {
            "on_reading": asdict(self.on_reading),
            "on_rise": asdict(self.on_rise) if self.on_rise else None,
            "model_peak": self.model_peak,
            "measured_peak": self.measured_peak,
            "peak_error": self.peak_error,
            "largest_error": self.largest_error,
            "largest_error_time_s": self.largest_error_time_s,
            "compared_s": self.compared_s,
            "repeats": [repeat.label for repeat in self.curves.repeats],
        }


def score(curves: Overlay, margin: float, start_C: float | None) -> Score:
    """`margin` widens the band, as a fraction. `start_C` is None unless this is a temperature."""
    error = curves.model - curves.mean
    worst = np.abs(error).argmax()
    largest = float(np.abs(curves.mean).max())
    least = LEAST_SHARE_OF_LARGEST * largest if start_C is None else LEAST_DEGREES
    return Score(
        on_reading=_relative(curves, margin, 0.0, least),
        on_rise=None if start_C is None else _relative(curves, margin, start_C, least),
        model_peak=float(curves.model.max()),
        measured_peak=float(curves.mean.max()),
        largest_error=float(error[worst]),
        largest_error_time_s=float(curves.times[worst]),
        compared_s=float(curves.covered_s.sum()),
        curves=curves,
        band=_band(curves, margin, 0.0),
    )


def _band(curves: Overlay, margin: float, zero: float) -> tuple[Array, Array]:
    low, high = curves.lowest, curves.highest
    return low - margin * np.abs(low - zero), high + margin * np.abs(high - zero)


def _relative(curves: Overlay, margin: float, zero: float, least: float) -> Relative:
    weights, size = curves.weights_s, np.abs(curves.mean - zero)
    low, high = _band(curves, margin, zero)
    round_off = 1e-9 * np.maximum(np.abs(curves.model), 1)
    inside = (low - round_off <= curves.model) & (curves.model <= high + round_off)
    clear = (size >= least) & (size > round_off)
    errors = np.abs(curves.model - curves.mean)[clear] / size[clear]
    return Relative(
        100 * float(np.average(errors, weights=weights[clear])) if clear.any() else None,
        float(weights[~clear].sum()),
        100 * float(np.average(inside, weights=weights)),
    )
