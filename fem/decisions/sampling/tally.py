"""Rows of samples, cut down to what their statistics need."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from fem.arrays import Array
from fem.decisions.batch import Row


class Tally:
    """A melt is infinite, and a failed sample NaN."""

    def __init__(self, samples: int, times: Array, known: list[str]) -> None:
        self.times, self._known = times, set(known)
        self.peaks, self.melt_times = np.full((2, samples), np.nan)
        self.curves = np.empty((samples, len(times)))
        self.outcomes: list[str] = []
        self.errors: dict[int, str] = {}
        self._warned: Counter[str] = Counter()
        self._first: dict[str, str] = {}

    def add(self, row: Row) -> None:
        i = len(self.outcomes)
        if row.wire is None or row.verdict is None:
            self.outcomes.append("failed")
            self.errors[i + 1] = str(row.error)
            return
        self.outcomes.append("melted" if row.failure else row.verdict)
        self.curves[i] = row.curve
        self.peaks[i] = np.inf if row.failure else row.wire.peak_C
        if row.failure:
            self.melt_times[i] = row.failure.time_s
            self.curves[i, self.times >= row.failure.time_s] = np.inf
        # Warnings of one key differ only in their numbers.
        by_key = {note.partition(":")[0]: note for note in row.warnings if note not in self._known}
        self._warned.update(by_key.keys())
        self._first = by_key | self._first

    def notes(self) -> Iterator[str]:
        total = len(self.outcomes)
        if self.errors:
            number, error = next(iter(self.errors.items()))
            yield (
                f"{len(self.errors):,} of {total:,} samples failed. They widen the probability's "
                f"interval, and the other figures leave them out. Sample {number}: {error}"
            )
        for key, count in self._warned.items():
            yield f"In {count:,} of {total:,} samples, such as: {self._first[key]}"
