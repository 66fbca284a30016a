"""The reduced path on nonlinear cases. Expected: the full-order stepper, at a tight tolerance."""

import os

import numpy as np
import pytest

from fem import load_case, simulate
from verification.examples import packaged_examples

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")

FIRST, LAST = map(int, os.environ.get("RAILTHERM_SEEDS", "3:8").split(":"))
TIGHT = {"solver.integration": "stepper", "solver.tolerance": 1e-5}


@pytest.fixture(scope="module")
def depot():
    return load_case(packaged_examples()["depot"].main_file, {"solver.level": 0})


def random_case(depot, seed):
    """Library materials under gusts and calms. One in four is near a runaway, or past it."""
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def against_time(values):
        times = np.append(0, np.sort(rng.uniform(0, duration, len(values) - 1)))
        points = np.c_[times, values].tolist()
        return {"points": points, "interpolation": str(rng.choice(["hold", "linear"]))}

    duration, hot = spread(60, 30_000), seed % 4 == 3
    current = against_time(rng.uniform(0, 450 if hot else 130, 4))
    current["points"].append([duration, 0.0])
    values = {
        "wire.material": str(rng.choice(["Cu", "CuAg0.1", "CuMg", "CuSn"])),
        "wire.arm_length_m": spread(0.5, 6),
        "strip.material": str(rng.choice(["carbon", "carbon-impregnated"])),
        "contact": {
            "area_mm2": spread(3, 20),
            "electrical_resistance_ohm": against_time(rng.uniform(0.001, 0.008, 2)),
            "thermal_resistance_K_per_W": against_time(spread(3, 400) * rng.uniform(0.5, 1.5, 3)),
            "coupling": ["semi-infinite", "finite"][seed // 4 % 2],
            "offset_mm": float(rng.choice([0, 200])),
        },
        "current": {**current, "left_fraction": rng.uniform()},
        "ambient": {
            "temperature_C": against_time(rng.uniform(-5, 40, 2)),
            "wind_m_per_s": against_time(rng.choice([0, 0, 0.1, 0.5, 3, 15], 5)),
            "wind_angle_deg": rng.uniform(0, 90),
            "sun_W_per_m2": against_time(rng.choice([0, 1000], 2)),
            "radiation": bool(rng.random() < 0.6),
        },
        "output.interval_s": max(1, round(duration / 200)),
        "solver.model": str(rng.choice(["1d", "2.5d", "2.5d"])),
    }
    extras = [
        {},
        {},
        {"strip.material.resistivity_slope_per_K": -2e-4},
        {"strip.count": 2, "strip.spacing_mm": 350, "second_wire": {"offset_mm": 40}},
    ]
    return depot.with_values(values).with_values(extras[rng.integers(len(extras))])


def worst_error(result, tight):
    """In each body's hottest point, at its peak and at every time, as a share of its rise."""
    errors, shared = [], min(len(each.history["time_s"]) for each in (result, tight)) - 1
    for name in ("wire", "strip"):
        ours, theirs = (each.history[f"{name}_hottest_C"] for each in (result, tight))
        peaks = [getattr(each, name).peak_C or 0 for each in (result, tight)]
        gaps = np.append(ours[:shared] - theirs[:shared], np.diff(peaks))
        errors.append(abs(gaps).max() / abs(theirs - result.case.start_C).max())
    return max(errors)


def check(case):
    result, tight = (simulate(each, fields=False) for each in (case, case.with_values(TIGHT)))
    assert worst_error(result, tight) < 1e-3
    assert result.verdict == tight.verdict
    assert result.energy_imbalance < 1e-4
    return result


@pytest.mark.parametrize("seed", range(FIRST, LAST))
def test_random_library_cases(depot, seed):
    check(random_case(depot, seed))


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"contact.force_N": {"points": [[0, 30], [300, 60]]}},
        {"contact.force_N": {"points": [[0, 30], [900, 60]], "interpolation": "linear"}},
        {
            "solver.model": "3d",
            "contact.patch_length_mm": 5,
            "current": {"amperes": 90, "duration_s": 200},
        },
    ],
)
def test_ordinary_cases_take_the_reduced_path(depot, values):
    assert check(depot.with_values(values)).integration == "reduced"


def test_a_noisy_log_in_gusts_takes_it_too(depot):
    rng, seconds = np.random.default_rng(0), np.arange(40.0)
    current, wind, force = (
        {"points": np.c_[seconds, rng.uniform(low, high, 40)].tolist()}
        for low, high in ((60, 110), (0, 6), (40, 60))
    )
    values = {"current": current, "ambient.wind_m_per_s": wind, "contact.force_N": force}
    assert check(depot.with_values(values)).integration == "reduced"


def test_the_stepper_takes_over_near_a_melt(depot):
    """Radiation from a spot at over 3000 °C is far from any one h."""
    result = check(random_case(depot, 15))
    assert (result.integration, result.strip.peak_C > 3000) == ("stepper", True)
