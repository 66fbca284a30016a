"""The resistance that the solver takes, from a voltage drop or from a law against the current."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from fem.arrays import Array
from fem.io.series import Series
from fem.standstill.case.parts import Contact, Layout, Supply

AgainstCurrent: TypeAlias = Callable[[Array], Array]
"""From the current through one contact, in A, to a multiple of its resistance.

It never rises with the current, and never falls faster than a constant drop does.
"""

CONSTANT_RESISTANCE, CONSTANT_DROP = 0.0, 1.0
"""The two ends of the exponent n in R ∝ I⁻ⁿ."""

_RAMP_STEP = 0.01
"""As a share of the ramping quantity's greatest value."""
_MOST_ADDED_STEPS = 2000
_SIMPSON = np.array([1, 4, 1]) / 6
_LEAST_A = 1e-9
"""A law is read at no less than this, as a constant drop has no resistance at zero."""


@dataclass(frozen=True)
class PowerLaw:
    """1 between two currents through a contact, and I⁻ⁿ outside, with an n for each side."""

    known_A: tuple[float, float]
    below: float
    above: float

    @classmethod
    def hottest(cls, known_A: tuple[float, float], exponents: tuple[float, float]) -> "PowerLaw":
        """The greatest exponent gives most heat at a small current, and the least at a large."""
        return cls(known_A, below=max(exponents), above=min(exponents))

    @classmethod
    def coolest(cls, known_A: tuple[float, float], exponents: tuple[float, float]) -> "PowerLaw":
        return cls(known_A, below=min(exponents), above=max(exponents))

    @classmethod
    def steepest(cls, known_A: tuple[float, float], exponents: tuple[float, float]) -> "PowerLaw":
        """Its heat grows fastest with the current."""
        return cls(known_A, below=min(exponents), above=min(exponents))

    def __call__(self, amperes: Array) -> Array:
        ratio = amperes / np.clip(amperes, *self.known_A)
        return np.asarray(ratio ** -np.where(ratio < 1, self.below, self.above))


def with_law(
    contact: Contact, law: AgainstCurrent, wire: int, layout: Layout, current: Supply
) -> Contact:
    """One wire's contact, with its `nominal_resistance` times the law at each moment's current."""
    nominal = contact.nominal_resistance
    times = _steps(nominal, current)
    amperes = current.amperes.across(times)
    shares = [abs(touch.share) for touch in layout.touches if touch.wire == wire]
    flowing = amperes.any(axis=0)
    if not flowing.any() or not max(shares):
        return replace(contact, electrical_resistance=nominal)

    by_strip = [law(np.maximum(share * amperes, _LEAST_A)) for share in shares]
    multiples = by_strip[int(np.argmax(shares))]
    if np.ptp(during := multiples[:, flowing]) <= 1e-12 * during.max():
        resistance = nominal.scaled(float(during.max()))
    else:
        resistance = _of_equal_heat(times, multiples * nominal.across(times) * amperes**2, amperes)

    if contact.voltage_drop:  # its strips share one drop, which has already set their ratios
        return replace(contact, electrical_resistance=resistance)
    # A strip with less current has a larger resistance. One figure must serve the whole run, so
    # it is the largest ratio that the run has.
    heated = (amperes > 0) & (multiples > 0)
    ratios = (np.max(each[heated] / multiples[heated], initial=1.0) for each in by_strip)
    return replace(
        contact, electrical_resistance=resistance, strip_factors=tuple(map(float, ratios))
    )


def resistance_of_drop(drop: Series, current: Supply, scale: float) -> Series:
    """For a drop that is given with no current, if the whole current took the contact.

    The drop belongs to the profile as written. When that is scaled up, the contact keeps its
    resistance. When it is scaled down, it keeps its drop. Each is the hotter assumption.
    """
    times = _steps(drop, current)
    amperes = current.unscaled.across(times)
    if not amperes.any():
        return Series.of(0.0)
    written = _of_equal_heat(times, drop.across(times) * amperes, amperes)
    return written.scaled(1 / scale) if 0 < scale < 1 else written


def _of_equal_heat(times: Array, watts: Array, amperes: Array) -> Series:
    """R with ∫ R I² dt = ∫ P dt over each step. Both are given at its start, middle and end."""
    power, squared = _SIMPSON @ watts, _SIMPSON @ amperes**2
    # Where no current flows there is no heat, and the neighbouring step's value serves.
    flowing = squared > 0
    return Series(np.r_[0, times[:-1][flowing][1:]], power[flowing] / squared[flowing])


def _steps(value: Series, current: Supply) -> Array:
    """Each change of a contact's value or of the current, and short steps along their ramps."""
    both = value, current.unscaled
    changes = np.concatenate([[0, current.duration], *(series.changes for series in both)])
    changes = np.unique(changes.clip(0, current.duration))
    ramps = np.zeros(len(changes) - 1)
    for series in both:
        if (values := series.across(changes)).any():
            ramps = np.maximum(ramps, np.ptp(values, axis=0) / values.max())
    step = max(_RAMP_STEP, ramps.sum() / _MOST_ADDED_STEPS)
    places = np.append(0, np.cumsum(np.maximum(np.ceil(ramps / step), 1)))
    return np.asarray(np.interp(np.arange(places[-1] + 1), places, changes))
