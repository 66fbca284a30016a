"""Default settings on seeded random cases, against finer solves and the other time path."""

import numpy as np
import pytest

from fem import simulate

TEMPERATURES = ["wire_contact_C", "wire_mean_C", "wire_top_C", "strip_contact_C", "strip_mean_C"]


def random_values(seed):
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    length, duration = spread(200, 1300), spread(30, 4000)
    ends = np.sort(rng.uniform(0.1, 1, 3)) * duration
    return {
        "wire.section_mm2": spread(60, 200),
        "wire.arm_length_m": spread(0.2, 10),
        "wire.material.conductivity_W_per_mK": spread(150, 400),
        "strip.length_mm": length,
        "strip.height_mm": spread(8, 50),
        "strip.width_mm": spread(20, 70),
        "strip.material.conductivity_W_per_mK": spread(3, 60),
        "strip.material.resistivity_ohm_m": spread(2e-6, 4e-5),
        "contact.area_mm2": spread(1, 60),
        "contact.thermal_resistance_K_per_W": spread(20, 1000),
        "contact.electrical_resistance_ohm": spread(1e-3, 1e-2),
        "contact.offset_mm": float(rng.choice([0, rng.uniform(-0.49, 0.49) * length])),
        "contact.wire_fraction": rng.uniform(),
        "contact.coupling": str(rng.choice(["semi-infinite", "finite"])),
        "current.steps": [{"until_s": t, "amperes": rng.uniform(20, 90)} for t in ends.tolist()],
        "current.left_fraction": rng.uniform(),
        "ambient.h_W_per_m2K": spread(3, 100),
    }


def worst_error(result, finer):
    """Over every time and temperature, as a share of that temperature's largest rise."""
    assert list(result.history["time_s"]) == list(finer.history["time_s"])
    return max(
        np.abs(result.history[name] - finer.history[name]).max() / np.ptp(finer.history[name])
        for name in [*TEMPERATURES, "wire_hottest_C", "strip_hottest_C"]
    )


@pytest.mark.parametrize("seed", range(12))
def test_defaults_are_within_a_thousandth_of_a_finer_solve(reference, seed):
    case = reference.with_values(random_values(seed))
    result = simulate(case, fields=False)
    finer = simulate(case.with_values({"solver.level": 3}), fields=False)
    assert worst_error(result, finer) < 1e-3
    drop, finer_drop = (
        r.history["wire_contact_C"] - r.history["wire_top_C"] for r in (result, finer)
    )
    assert np.abs(drop - finer_drop).max() < 5e-3 * finer_drop.max()
    assert result.energy_imbalance < 1e-4


@pytest.mark.parametrize("coupling", ["semi-infinite", "finite"])
@pytest.mark.parametrize(
    "values",
    [
        {},
        {"contact.thermal_resistance_K_per_W": 0},
        {"contact.thermal_resistance_K_per_W": 5},
        {"current": {"points": [[0, 0], [50, 120], [300, 20]], "interpolation": "linear"}},
        {"ambient.temperature_C": {"points": [[0, 5], [300, 35]]}, "ambient.sun_W_per_m2": 900},
        *(random_values(seed) for seed in (20, 21, 22)),
    ],
)
def test_the_two_time_paths_agree(reference, coupling, values):
    case = reference.with_values({**values, "contact.coupling": coupling})
    reduced = simulate(case, fields=False)
    stepped = simulate(case.with_values({"solver.integration": "stepper"}), fields=False)
    assert (reduced.integration, stepped.integration) == ("reduced", "stepper")
    assert worst_error(stepped, reduced) < 1e-3
    power = reduced.history["wire_power_W"]
    assert stepped.history["wire_power_W"] == pytest.approx(power, abs=1e-3 * power.max())
    assert max(reduced.energy_imbalance, stepped.energy_imbalance) < 1e-4


@pytest.mark.parametrize("seed", [30, 31])
@pytest.mark.slow
def test_varying_properties_are_within_a_thousandth_of_a_finer_solve(reference, seed):
    varying = {
        "wire.material.resistivity_slope_per_K": 3.9e-3,
        "strip.material.resistivity_slope_per_K": -3e-4,
        "strip.material.specific_heat_J_per_kgK": {"poly": [700, 2.5]},
        "strip.material.conductivity_W_per_mK": {"poly": [10, 0.02]},
        "ambient": {"temperature_C": 20, "wind_m_per_s": seed - 30, "radiation": True},
    }
    case = reference.with_values(random_values(seed)).with_values(varying)
    result = simulate(case, fields=False)
    finer = simulate(case.with_values({"solver.level": 2, "solver.tolerance": 1e-5}), fields=False)
    assert worst_error(result, finer) < 1e-3
    assert result.energy_imbalance < 1e-4
