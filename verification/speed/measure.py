"""One measured figure, and the means to take it."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter


@dataclass(frozen=True)
class Measure:
    key: str
    label: str
    value: float | None
    """None where this machine cannot take it."""
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def met(self) -> bool | None:
        if self.value is None:
            return None
        if self.at_least is not None:
            return bool(self.value >= self.at_least)
        return None if self.at_most is None else bool(self.value <= self.at_most)

    @property
    def written(self) -> tuple[str, str, str]:
        """The label, the value and the target."""
        value = "not measured" if self.value is None else f"{float(f'{self.value:.3g}'):,g}"
        bound = f"≤ {self.at_most:,g}" if self.at_most else f"≥ {self.at_least or 0:,g}"
        target = "" if self.met is None else f"{bound}: {'met' if self.met else 'MISSED'}"
        return self.label, value if self.value is None else f"{value} {self.unit}", target


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    """The least of a few runs, since whatever else the machine does can only add."""
    times = []
    for _ in range(repeats):
        started = perf_counter()
        work()
        times.append(perf_counter() - started)
    return min(times)


def peak_memory_MB(*, of_children: bool = False) -> float | None:
    """Of this process so far, or of the largest of its children that have ended."""
    if sys.platform == "win32":
        return None
    import resource

    whose = resource.RUSAGE_CHILDREN if of_children else resource.RUSAGE_SELF
    peak = resource.getrusage(whose).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6
