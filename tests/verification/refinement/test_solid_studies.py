"""Refinement, error bars, ratings and sweeps of the 3D model."""

import pytest

from fem import rate, simulate, sweep
from fem.solver.spaces.swept import SweptSpace
from fem.subjects import model_of
from verification import verify, with_error_bars
from verification.checks.runs import SOLID

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")

# NGSolve's rises at the end of the reference case's first step.
FIRST_STEP = {"current": {"amperes": 90, "duration_s": 120}}
NGSOLVE_C = {"wire": 20 + 67.46, "strip": 20 + 796.6}


@pytest.fixture(scope="module")
def short(reference):
    brief = {"solver.level": 0, "current": {"amperes": 60, "duration_s": 10}}
    return reference.with_values(SOLID | brief)


@pytest.mark.parametrize(("path", "widest"), [("reduced", 2), ("stepper", 5)])
@pytest.mark.slow
def test_the_error_bars_cover_ngsolve_s_peaks(reference, path, widest):
    case = reference.with_values(
        SOLID | FIRST_STEP | {"solver.level": 0, "solver.integration": path}
    )
    result = with_error_bars(simulate(case, fields=False))
    for name, peak_C in NGSOLVE_C.items():
        body = getattr(result, name)
        assert 1 < body.peak_uncertainty_K / abs(body.peak_C - peak_C) < widest


def test_a_solid_s_time_step_is_refined_on_level_0(reference):
    subject = model_of(reference.with_values(SOLID)).meshing()
    assert (subject.levels, subject.time_level) == ((0, 1, 2), 0)


@pytest.mark.slow
def test_the_rated_current_brings_a_solid_to_its_limit(short):
    wire = simulate(short.with_values({"current.scale": rate(short).current_scale})).wire
    assert wire.limit_C - 0.03 <= wire.peak_C <= wire.limit_C


def test_a_swept_solid_s_rise_goes_as_the_current_squared(short):
    rows = sweep(short, {"current.scale": [0.5, 1]}, jobs=1).rows
    half, whole = (row.wire.peak_C - 20 for row in rows)
    assert whole == pytest.approx(4 * half, rel=1e-4)
    assert whole == pytest.approx(simulate(short).wire.peak_C - 20, rel=1e-4)


def test_a_wrong_slope_along_the_axis_fails_verification(monkeypatch):
    right = SweptSpace.gradient
    monkeypatch.setattr(SweptSpace, "gradient", lambda *of: right(*of) * [[1], [1], [1.01]])
    assert not verify(only="Potential, swept strip: quadratic, L2").passed
