"""What several tests together say of a contact's resistance, at any current.

A resistance never rises with the current, and a drop never falls with it. So each test bounds the
resistance at every other current, and the tests' bounds are intersected.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from math import log
from typing import NamedTuple

import numpy as np

from fem.arrays import Array
from fem.standstill.case.heat import PowerLaw

_DISTINCT_CURRENTS = 1.5
"""Two tests say something of the exponent only if one has this many times the other's current."""


class Reading(NamedTuple):
    """One test, as resistances in Ω at its current through a contact.

    `least` and `most` hold its scatter. `seen` spans what was read, with no scatter: one value,
    unless the test only passed or was of other parts.
    """

    amperes: float
    least: float
    seen: tuple[float, float]
    most: float


@dataclass(frozen=True)
class Evidence:
    """`exponents` are the least and the greatest n in R ∝ I⁻ⁿ. With `at_odds`, none narrows."""

    readings: tuple[Reading, ...]
    exponents: tuple[float, float]
    at_odds: bool = False

    def hottest(self, amperes: Array) -> Array:
        return self._top([each.most for each in self.readings], amperes)

    def steepest(self, amperes: Array) -> Array:
        """The hottest, but with the least heat below the tested currents."""
        within = self.hottest(np.clip(amperes, *self.tested_A))
        return np.asarray(within * PowerLaw.steepest(self.tested_A, self._beyond)(amperes))

    def as_read(self, amperes: Array) -> Array:
        """The same without the tests' scatter."""
        return self._top([each.seen[1] for each in self.readings], amperes)

    def coolest(self, amperes: Array) -> Array:
        within = np.clip(amperes, *self.tested_A)
        floors = self._floors([each.least for each in self.readings], within)
        seen = self._roofs([each.seen[1] for each in self.readings], within).min(axis=0)
        ohms = floors.min(axis=0) if self.at_odds else np.minimum(floors.max(axis=0), seen)
        return np.asarray(ohms * PowerLaw.coolest(self.tested_A, self._beyond)(amperes))

    @property
    def tested_A(self) -> tuple[float, float]:
        currents = [each.amperes for each in self.readings]
        return min(currents), max(currents)

    @property
    def conflicts(self) -> set[tuple[int, int]]:
        """Each pair of tests of which the first needs more resistance than the second allows."""
        return {
            (one, other)
            for (one, hot), (other, cool) in permutations(enumerate(self.readings), 2)
            if hot.least * self._floor(hot, np.array(cool.amperes)) > cool.most * (1 + 1e-3)
        }

    def _top(self, tops: list[float], amperes: Array) -> Array:
        """The lowest of the tests' bounds, but never under what any of them has shown."""
        within = np.clip(amperes, *self.tested_A)
        roofs = self._roofs(tops, within)
        seen = self._floors([each.seen[0] for each in self.readings], within).max(axis=0)
        ohms = roofs.max(axis=0) if self.at_odds else np.maximum(roofs.min(axis=0), seen)
        return np.asarray(ohms * PowerLaw.hottest(self.tested_A, self._beyond)(amperes))

    def _roofs(self, ohms: list[float], amperes: Array) -> Array:
        """For each test, the most that its resistance can be at other currents."""
        laws = (PowerLaw.hottest((each.amperes,) * 2, self.exponents) for each in self.readings)
        return np.array([own * law(amperes) for own, law in zip(ohms, laws, strict=True)])

    def _floors(self, ohms: list[float], amperes: Array) -> Array:
        pairs = zip(ohms, self.readings, strict=True)
        return np.array([own * self._floor(reading, amperes) for own, reading in pairs])

    def _floor(self, reading: Reading, amperes: Array) -> Array:
        return PowerLaw.coolest((reading.amperes,) * 2, self.exponents)(amperes)

    @cached_property
    def _beyond(self) -> tuple[float, float]:
        """The exponents that every pair of tests allows. They serve outside the tested currents."""
        least, most = self.exponents
        for small, large in permutations(self.readings, 2):
            if large.amperes < _DISTINCT_CURRENTS * small.amperes:
                continue
            span = log(large.amperes / small.amperes)
            if small.least and large.most:
                least = max(least, log(small.least / large.most) / span)
            if small.most and large.least:
                most = min(most, log(small.most / large.least) / span)
        return self.exponents if self.at_odds or least > most else (least, most)
