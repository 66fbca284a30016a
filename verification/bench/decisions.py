"""A further profile on a prepared linear model, and many samples on two cores."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path

from fem import Simulator, load_case, sample
from fem.errors import SolveError, silenced
from verification import examples
from verification.bench.measure import Measure, best_time, peak_memory_MB
from verification.examples import REFERENCE

EXAMPLE = Path(examples.__file__).parent / "sampling" / "case.toml"
SAMPLES, _PROFILES = 10_000, 50


def _profile_ms(thinned: bool) -> float:
    """No two profiles are alike, and the time includes making each one's case."""
    case, simulator, numbers = load_case(REFERENCE), Simulator(), count()
    simulator.simulate(case, thinned=thinned)

    def batch() -> None:
        for _ in range(_PROFILES):
            n = next(numbers)
            steps = ((100 + n % 60, 90 + n / 50), (500 + n % 200, 75), (1200, 60 - n / 50))
            profile = [{"until_s": until, "amperes": amperes} for until, amperes in steps]
            simulator.simulate(case.with_values({"current.steps": profile}), thinned=thinned)

    return 1e3 * best_time(batch, 7) / _PROFILES


def _sample() -> None:
    if failed := sample(load_case(EXAMPLE), samples=SAMPLES, seed=1, jobs=2).failed:
        raise SolveError(f"{failed} samples failed, so the time would mean nothing.")


def measure() -> Iterator[Measure]:
    with silenced():
        thinned, whole = _profile_ms(True), _profile_ms(False)
        seconds = best_time(_sample, 1)
    yield Measure("profile_ms", "A further current profile", thinned, "ms", at_most=5)
    yield Measure("whole_profile_ms", "With its whole one-second history", whole, "ms")
    yield Measure("samples_s", f"{SAMPLES:,} samples on two cores", seconds, "s", at_most=60)
    yield Measure("memory_MB", "Peak memory of the main process", peak_memory_MB(), "MB")
    worker = peak_memory_MB(of_children=True)
    yield Measure("worker_memory_MB", "Peak memory of the larger worker", worker, "MB")
