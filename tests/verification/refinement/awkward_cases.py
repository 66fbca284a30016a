"""Seeded cases that are hard on an error bar: library materials, offsets, ramps and spikes."""

import numpy as np

WIRES = ("Cu", "CuAg0.1", "CuCd", "CuMg", "CuSn")
STRIPS = ("carbon", "carbon-impregnated")


def awkward_case(reference, seed):
    """Odd seeds are stepped. One seed in eight is not linear, and is on level 0."""
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    duration, base = spread(30, 3000), rng.uniform(10, 60)
    start, rise, fall = duration * rng.uniform(0.1, 0.7), spread(0.01, 3), spread(0.05, 5)
    top = base + rng.uniform(20, 70)
    points = [[0, base], [start, base], [start + rise, top], [start + rise + fall, base / 2]]
    values = {
        "wire.material": {"base": str(rng.choice(WIRES))},
        "strip.material": {"base": str(rng.choice(STRIPS))},
        "wire.section_mm2": spread(80, 160),
        "strip.height_mm": spread(12, 45),
        "strip.width_mm": spread(25, 60),
        "contact.area_mm2": spread(3, 30),
        "contact.thermal_resistance_K_per_W": spread(70, 700),
        "contact.offset_mm": float(rng.choice([0, rng.uniform(-330, 330)])),
        "contact.coupling": str(rng.choice(["finite", "semi-infinite"])),
        "current": {
            "points": [*points, [duration, base / 2]],
            "interpolation": str(rng.choice(["hold", "linear"])),
            "left_fraction": float(rng.choice([0.5, 1])),
        },
        "limits": {"wire_C": 20 + spread(2, 30), "strip_C": 20 + spread(10, 80)},
        "output.interval_s": float(rng.choice([1, 60])),
        "solver.model": str(rng.choice(["1d", "2.5d"])),
        "solver.level": int(rng.choice([0, 1, 1])),
    }
    values["solver.integration"] = "stepper" if seed % 2 else "reduced"
    if _is_nonlinear(seed):
        values["solver.level"] = 0
        values["ambient"] = {
            "temperature_C": 20,
            "wind_m_per_s": float(rng.choice([0, rng.uniform(0, 3)])),
            "radiation": bool(rng.integers(2)),
        }
    else:
        for body in ("wire", "strip"):
            values[f"{body}.material"]["resistivity_slope_per_K"] = 0
    return reference.with_values(values)


def much_finer(seed):
    """Two levels finer or more. A linear case is then integrated exactly, on a larger basis."""
    if _is_nonlinear(seed):
        return {"solver.level": 2, "solver.tolerance": 2e-6}
    return {"solver.level": 3, "solver.tolerance": 1e-7, "solver.integration": "reduced"}


def _is_nonlinear(seed):
    return seed % 8 == 7
