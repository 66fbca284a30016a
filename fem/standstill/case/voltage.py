"""A contact's voltage drop, as the resistance that makes the same heat."""

import numpy as np

from fem.arrays import Array
from fem.io.series import Series
from fem.standstill.case.parts import Supply

_RAMP_STEP = 0.01
"""As a share of the ramping quantity's greatest value."""
_MOST_ADDED_STEPS = 2000
_SIMPSON = np.array([1, 4, 1]) / 6


def equivalent_resistance(drop: Series, current: Supply, scale: float) -> Series:
    """R with ∫ R I² dt = ∫ U I dt over each step, if the whole current took the contact.

    The drop belongs to the profile as written. Of the two readings of a `scale`, the hotter
    holds: the resistance is kept above 1, and the drop below 1.
    """
    times = _steps(drop, current)
    volts, amperes = drop.across(times), current.unscaled.across(times)
    power, squared = _SIMPSON @ (volts * amperes), _SIMPSON @ amperes**2
    if not (flowing := squared > 0).any():
        return Series.of(0.0)
    # Where no current flows there is no heat, and the neighbouring step's value serves.
    ohms = power[flowing] / squared[flowing] / (scale if 0 < scale < 1 else 1)
    return Series(np.r_[0, times[:-1][flowing][1:]], ohms)


def _steps(drop: Series, current: Supply) -> Array:
    """Each change of the drop or the current, and short steps along their ramps."""
    both = drop, current.unscaled
    changes = np.concatenate([[0, current.duration], *(series.changes for series in both)])
    changes = np.unique(changes.clip(0, current.duration))
    ramps = np.zeros(len(changes) - 1)
    for series in both:
        if (values := series.across(changes)).any():
            ramps = np.maximum(ramps, np.ptp(values, axis=0) / values.max())
    step = max(_RAMP_STEP, ramps.sum() / _MOST_ADDED_STEPS)
    places = np.append(0, np.cumsum(np.maximum(np.ceil(ramps / step), 1)))
    return np.asarray(np.interp(np.arange(places[-1] + 1), places, changes))
