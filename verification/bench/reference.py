"""The reference case, wire and strip, with constant and with varying properties."""

from collections.abc import Iterator

from fem import Case, load_case, simulate
from verification.bench.measure import Measure, peak_memory_MB
from verification.examples import REFERENCE

VARYING = {"wire.material.resistivity_slope_per_K": 3.93e-3, "ambient.h_W_per_m2K": None}


def solve_seconds(case: Case, repeats: int = 7) -> float:
    return min(simulate(case, fields=False).solve_seconds for _ in range(repeats))


def measure() -> Iterator[Measure]:
    case = load_case(REFERENCE)
    linear = solve_seconds(case)
    yield Measure("linear_s", "Reference case", linear, "s", at_most=0.3)
    yield Measure("memory_MB", "Its peak memory", peak_memory_MB(), "MB", at_most=300)
    varying = solve_seconds(case.with_values(VARYING))
    yield Measure("varying_s", "With varying resistivity and computed convection", varying, "s")
    yield Measure("varying_ratio", "Varying against linear", varying / linear, "×", at_most=5)
