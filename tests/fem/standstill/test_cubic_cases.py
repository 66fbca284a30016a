"""Cubic elements in each model, against the independent values of the reference case."""

import numpy as np
import pytest

from fem import simulate
from verification import with_error_bars
from verification.checks.reference import STRIP_RISES_K
from verification.checks.runs import TIMES_S

COARSE_CUBICS = {"solver.order": 3, "solver.level": 0}


def rises(result, name):
    history = result.history
    return np.interp(TIMES_S, history["time_s"], history[name] - history[name][0])


@pytest.mark.parametrize("model", ["1d", "2.5d"])
def test_plane_models_with_fields_and_bars(reference, model):
    """The strip's values are from NGSolve. Its error bar must cover the way to them."""
    case = reference.with_values({**COARSE_CUBICS, "solver.model": model})
    result = with_error_bars(simulate(case))
    assert rises(result, "strip_contact_C") == pytest.approx(STRIP_RISES_K, rel=1e-3)
    error = abs(rises(result, "strip_contact_C")[0] - STRIP_RISES_K[0])
    assert error < result.strip.peak_uncertainty_K < 0.5
    strip = result.fields["strip"]
    x, y = strip.points_m[strip.cells].T
    areas = (x * np.roll(y, -1, axis=0) - y * np.roll(x, -1, axis=0)).sum(axis=0) / 2
    assert areas.min() > 0
    assert areas.sum() == pytest.approx(case.strip.length * case.strip.height)


def test_solids(reference):
    """From NGSolve, whose orders 3 and 4 agree to 0.02 %."""
    solid = {"solver.model": "3d", "contact.coupling": "finite", "contact.patch_length_mm": 5}
    result = simulate(reference.with_values(COARSE_CUBICS | solid))
    assert rises(result, "wire_contact_C") == pytest.approx([67.46, 82.59, 66.84], rel=1e-3)
    assert rises(result, "strip_contact_C") == pytest.approx([796.6, 587.3, 392.4], rel=1e-3)
    assert result.fields["wire_solid"].cell_type == "wedge"
