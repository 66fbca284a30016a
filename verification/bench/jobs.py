"""Whole jobs on the packaged examples: runs, fits and samples."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from fem import Simulator, calibrate, load_case, sample, simulate
from fem.errors import SolveError, silenced
from verification.bench.measure import Measure, best_time, peak_memory_MB
from verification.checks.runs import DEPOT
from verification.examples import REFERENCE


def reference() -> Iterator[Measure]:
    """The linear reference case and the library's depot, in turns so that both meet one load."""
    cases = load_case(REFERENCE), load_case(DEPOT)
    simulate(cases[0], fields=False)
    memory = peak_memory_MB()
    turns = [[simulate(case, fields=False).solve_seconds for case in cases] for _ in range(9)]
    linear, varying = map(min, zip(*turns, strict=True))
    yield Measure("linear_s", "Reference case", linear, "s", at_most=0.3)
    yield Measure("memory_MB", "Its peak memory", memory, "MB", at_most=300)
    yield Measure("varying_s", "Depot: varying resistivity, computed convection", varying, "s")
    yield Measure(
        "varying_ratio", "The depot against the reference", varying / linear, "×", at_most=2
    )


CALIBRATION = REFERENCE.parents[1] / "calibration"
KEYS = ("contact.electrical_resistance_ohm", "ambient.h_W_per_m2K")


def _fit_seconds(changes: dict[str, float], repeats: int) -> float:
    def fit() -> None:
        calibrate(
            load_case(CALIBRATION / "case.toml", changes), CALIBRATION / "synthetic.csv", KEYS
        )

    with silenced():
        return best_time(fit, repeats)


def calibration() -> Iterator[Measure]:
    """The packaged example's fit of two keys, from its files to the uncertainties."""
    yield Measure("fit_s", "A fit of the resistance and h", _fit_seconds({}, 3), "s", at_most=5)
    yield Measure(
        "varying_fit_s",
        "With varying resistivity",
        _fit_seconds({"wire.material.resistivity_slope_per_K": 3.93e-3}, 1),
        "s",
    )


SAMPLING = REFERENCE.parents[1] / "sampling" / "case.toml"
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


def _sample(path: Path, scatter: Mapping[str, Mapping[str, Any]] | None = None) -> None:
    if failed := sample(load_case(path), scatter, samples=SAMPLES, seed=1, jobs=2).failed:
        raise SolveError(f"{failed} samples failed, so the time would mean nothing.")


def decisions() -> Iterator[Measure]:
    """A further profile on a prepared linear model, and many samples on two cores."""
    with silenced():
        thinned, whole = _profile_ms(True), _profile_ms(False)
        seconds = best_time(partial(_sample, SAMPLING), 1)
    yield Measure("profile_ms", "A further current profile", thinned, "ms", at_most=5)
    yield Measure("whole_profile_ms", "With its whole one-second history", whole, "ms")
    yield Measure("samples_s", f"{SAMPLES:,} samples on two cores", seconds, "s", at_most=60)
    yield from _memories()


SCATTER: dict[str, dict[str, Any]] = {
    "contact.electrical_resistance_ohm": {"distribution": "lognormal", "mean": 68e-4, "sd": 17e-4},
    "current.scale": {"distribution": "normal", "mean": 1, "sd": 0.08, "min": 0.7, "max": 1.3},
    "ambient.temperature_C": {"distribution": "triangular", "low": -5, "mode": 15, "high": 40},
    "ambient.wind_m_per_s": {"distribution": "uniform", "low": 0, "high": 3},
}
"""Assumed, not measured."""


def depot_samples() -> Iterator[Measure]:
    with silenced():
        seconds = best_time(partial(_sample, DEPOT, SCATTER), 1)
    yield Measure(
        "samples_s", f"{SAMPLES:,} samples of the depot on two cores", seconds, "s", at_most=120
    )
    yield from _memories()


def _memories() -> Iterator[Measure]:
    yield Measure("memory_MB", "Peak memory of the main process", peak_memory_MB(), "MB")
    worker = peak_memory_MB(of_children=True)
    yield Measure("worker_memory_MB", "Peak memory of the larger worker", worker, "MB")
