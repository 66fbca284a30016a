"""The packaged example's fit of two keys, from its files to the uncertainties."""

from collections.abc import Iterator
from pathlib import Path

from fem import calibrate, load_case
from fem.errors import silenced
from verification import examples
from verification.bench.measure import Measure, best_time

EXAMPLE = Path(examples.__file__).parent / "calibration"
KEYS = ("contact.electrical_resistance_ohm", "ambient.h_W_per_m2K")
VARYING = {"wire.material.resistivity_slope_per_K": 3.93e-3}


def _seconds(changes: dict[str, float], repeats: int) -> float:
    def fit() -> None:
        calibrate(load_case(EXAMPLE / "case.toml", changes), EXAMPLE / "synthetic.csv", KEYS)

    with silenced():
        return best_time(fit, repeats)


def measure() -> Iterator[Measure]:
    yield Measure("fit_s", "A fit of the resistance and h", _seconds({}, 3), "s", at_most=5)
    yield Measure("varying_fit_s", "With varying resistivity", _seconds(VARYING, 1), "s")
