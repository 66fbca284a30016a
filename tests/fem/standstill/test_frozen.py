"""A frozen h against the local one, which the stepper follows point by point."""

import re

import numpy as np
import pytest

from fem import simulate

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")

COMPUTED = {"ambient.h_W_per_m2K": None, "solver.level": 0}


def both(reference, values):
    case = reference.with_values(COMPUTED | values)
    frozen = case.with_values({"ambient.convection": "frozen"})
    return simulate(case, fields=False), simulate(frozen, fields=False)


def admitted(result, body):
    """How far the run's warnings say that a body may be too cool."""
    found = re.search(rf"heats the {body}.*?up to (\S+) K", " ".join(result.warnings))
    return float(found[1]) if found else 0.0


def drawn(seed):
    """Synthetic: steps, ramps or a spike on a light load, in any weather."""
    rng = np.random.default_rng(seed)
    duration = 10 ** rng.uniform(0.5, 4.7)

    def table(low, high):
        times = np.r_[0, np.sort(rng.uniform(0, duration, 3)), duration]
        points = np.c_[times, rng.uniform(low, high, 5).clip(0 if high > 0 else None)]
        return {"points": points.tolist(), "interpolation": str(rng.choice(["hold", "linear"]))}

    bare = rng.random() < 0.3
    most = 500 if bare else 110
    current = table(-0.3 * most, most)
    if rng.random() < 0.4:
        base, start = most * rng.uniform(0, 0.5), duration * rng.uniform(0.3, 0.9)
        end = start + min(10 ** rng.uniform(0, 2.5), 0.09 * duration)
        current = {"points": [[0, base], [start, 2 * most], [end, base], [duration, base]]}
    ambient = {
        "temperature_C": table(0, 40) if rng.random() < 0.3 else rng.uniform(-20, 40),
        "wind_m_per_s": [0, rng.uniform(0, 5), table(-2, 5)][rng.integers(3)],
        "wind_angle_deg": rng.uniform(0, 90),
        "sun_W_per_m2": [0, 0, table(-300, 1000)][rng.integers(3)],
        "radiation": bool(rng.random() < 0.3),
    }
    values = {
        "current": current | {"left_fraction": float(rng.choice([0.5, 1]))},
        "ambient": ambient,
        "wire.material": str(rng.choice(["Cu", "CuAg0.1", "CuMg", "CuSn", "CuCd"])),
        "wire.surface": str(rng.choice(["bright", "oxidised"])),
        "wire.shape": str(rng.choice(["round", "grooved"])),
        "wire.arm_length_m": 10 ** rng.uniform(-0.7, 0.8),
        "strip.material": str(rng.choice(["carbon", "carbon-impregnated"])),
        "contact.coupling": str(rng.choice(["finite", "semi-infinite"])),
        "contact.wire_fraction": rng.uniform(0, 1),
        "contact.thermal_resistance_K_per_W": 10 ** rng.uniform(0.5, 3),
        "solver.model": str(rng.choice(["1d", "2.5d"])),
        "output.interval_s": duration / 200,
    }
    if bare:
        values["contact.electrical_resistance_ohm"] = 0
        values["strip.material"] = {"base": "carbon", "resistivity_ohm_m": 1e-7}
    return values


@pytest.mark.parametrize("seed", range(12))
def test_a_frozen_peak_is_no_cooler_than_the_local_one_or_says_how_far(reference, seed):
    local, frozen = both(reference, drawn(seed))
    assert frozen.failure or not local.failure
    for body in () if frozen.failure else ("wire", "strip"):
        right, found = (getattr(result, body).peak_C for result in (local, frozen))
        assert right - found <= 1e-3 * (right - local.case.start_C) + admitted(frozen, body)


def test_calm_hours_are_not_averaged_away(reference):
    wind = {"points": [[3600 * hour, speed] for hour, speed in enumerate([4, 5, 0, 0, 3, 4])]}
    values = {"current": {"amperes": 70, "duration_s": 21600}, "output.interval_s": 60}
    local, frozen = both(reference, values | {"ambient.wind_m_per_s": wind})
    assert (local.verdict, frozen.verdict, frozen.integration) == (*["critical"] * 2, "reduced")
    assert 1 <= (frozen.wire.peak_C - 20) / (local.wire.peak_C - 20) < 1.2
    assert "calmest wind, 0 m/s" in " ".join(frozen.assumptions)


def test_air_warmer_than_the_wire_is_owned_up_to(reference):
    values = {"current": {"amperes": 5, "duration_s": 900}, "limits.wire_C": 35}
    values |= {"ambient.temperature_C": {"points": [[0, 10], [100, 40]]}}
    local, frozen = both(reference, values | {"ambient.wind_m_per_s": {"points": [[0, 0], [9, 5]]}})
    assert 1 < local.wire.peak_C - frozen.wire.peak_C <= admitted(frozen, "wire")
    assert "could pass its limit" in " ".join(frozen.warnings)
