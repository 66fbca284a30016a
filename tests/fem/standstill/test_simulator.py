"""A simulator that has solved other cases gives what a fresh solve gives."""

import numpy as np
import pytest

from fem import Simulator, simulate

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")

CHANGES = [
    {"current.scale": 0.7},
    {"ambient.h_W_per_m2K": 13},
    {"ambient.h_W_per_m2K": 0},
    {"ambient.temperature_C": -5},
    {"contact.electrical_resistance_ohm": 0.011},
    {"contact.thermal_resistance_K_per_W": 200},
    {"contact.wire_fraction": 0.2},
    {"contact.coupling": "finite"},
    {"contact.coupling": "finite", "contact.thermal_resistance_K_per_W": 20},
    {"contact.area_mm2": 9},
    {"current.left_fraction": 1},
    {"wire.material.conductivity_W_per_mK": 300},
    {"wire.absorptivity": 0.3, "ambient.sun_W_per_m2": 900},
    {"wire.material.resistivity_slope_per_K": 4e-3, "ambient.temperature_C": 40},
    {"wire.material.resistivity_slope_per_K": 4e-3},
    {"wire.material.resistivity_slope_per_K": 4e-3, "current.scale": 1.1},
]


def test_nothing_is_carried_from_one_case_to_the_next(reference):
    simulator = Simulator()
    for values in CHANGES:
        case = reference.with_values({"solver.level": 0, **values})
        kept, fresh = simulator.simulate(case), simulate(case, fields=False)
        assert (kept.wire, kept.strip) == (fresh.wire, fresh.strip), values


@pytest.mark.parametrize("h", [7.2, 14.1, 110])
def test_a_basis_built_at_another_h_matches_the_stepper(reference, h):
    case = reference.with_values({"ambient.h_W_per_m2K": h, "solver.level": 0})
    stepped = case.with_values({"solver.integration": "stepper", "solver.tolerance": 2e-6})
    reduced, exact = (simulate(each, fields=False).history for each in (case, stepped))
    for key in ("wire_contact_C", "strip_contact_C"):
        assert abs(reduced[key] - exact[key]).max() < 2e-4 * (exact[key].max() - 20)


def spiky(reference, seed):
    rng = np.random.default_rng(seed)
    ends = np.cumsum(rng.choice([2, 30, 400], size=8))
    steps = [{"until_s": int(end), "amperes": float(rng.choice([0, 40, 110]))} for end in ends]
    coupling = ["finite", "semi-infinite"][seed % 2]
    return reference.with_values({"current.steps": steps, "contact.coupling": coupling})


@pytest.mark.parametrize("seed", range(6))
def test_a_thinned_history_keeps_the_peaks(reference, seed):
    simulator, case = Simulator(), spiky(reference, seed)
    thin, whole = (simulator.simulate(case, thinned=thinned) for thinned in (True, False))
    assert len(thin.history["time_s"]) < 160
    for ours, theirs in ((thin.wire, whole.wire), (thin.strip, whole.strip)):
        assert ours.peak_C == pytest.approx(theirs.peak_C, abs=1e-4)
        assert ours.time_to_limit_s == pytest.approx(theirs.time_to_limit_s, abs=1e-3)
