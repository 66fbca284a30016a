"""Methods side by side: the time that each needs to reach an accuracy."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from time import perf_counter
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from fem.arrays import Array
from verification.bench.measure import Measure

OURS, NGSOLVE = "railtherm", "NGSolve"
_MOST_REPEATS, _ENOUGH_S = 15, 1.0


class Answer(NamedTuple):
    unknowns: int
    values: Array

    def error_percent(self, expected: Array) -> float:
        return float(100 * np.abs(self.values / expected - 1).max())


@dataclass(frozen=True)
class Trial:
    method: str
    settings: str
    unknowns: int
    error_percent: float
    seconds: float
    every_second: bool = True
    """Whether it gives the history at every second."""
    scaled: bool = False
    """Whether the time is scaled up from a part of the run."""


@dataclass(frozen=True)
class Race:
    accuracy_percent: float
    error_is: str
    trials: list[Trial]

    def best(self, method: str) -> Trial | None:
        """Its quickest trial that is accurate enough."""
        accurate = (t for t in self.trials if t.error_percent <= self.accuracy_percent)
        own = (trial for trial in accurate if trial.method == method)
        return min(own, key=lambda trial: trial.seconds, default=None)

    def time_of(self, method: str, key: str) -> Measure:
        label, best = f"Time to {self.accuracy_percent:g} %: {method}", self.best(method)
        if best:
            return Measure(key, label, best.seconds, "s", note=f"{method}: {best.settings}.")
        note = f"{method}: no trial reached {self.accuracy_percent:g} %."
        if method == NGSOLVE and not has_ngsolve():
            note = "NGSolve is not installed. In railtherm's source folder: pip install '.[bench]'"
        return Measure(key, label, None, "s", note=note)


def has_ngsolve() -> bool:
    return find_spec("ngsolve") is not None


def timed(
    method: str,
    settings: str,
    solve: Callable[[], Answer],
    expected: Array,
    *,
    every_second: bool = True,
) -> Trial:
    """The least time of as many runs as fit in about a second."""
    times: list[float] = []
    with threadpool_limits(1, "blas"):  # NGSolve brings a BLAS of its own
        while len(times) < _MOST_REPEATS and sum(times) < _ENOUGH_S:
            started = perf_counter()
            answer = solve()
            times.append(perf_counter() - started)
    error = answer.error_percent(expected)
    return Trial(method, settings, answer.unknowns, error, min(times), every_second)


def against_ngsolve(race: Race, at_most: float) -> Iterator[Measure]:
    ours, theirs = race.time_of(OURS, "railtherm_s"), race.time_of(NGSOLVE, "ngsolve_s")
    ratio = ours.value / theirs.value if ours.value and theirs.value else None
    yield from (ours, theirs)
    yield Measure("ngsolve_ratio", "railtherm against NGSolve's best", ratio, "×", at_most=at_most)
