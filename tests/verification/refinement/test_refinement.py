import json

import numpy as np
import pytest
import skfem

from fem import InputError, simulate
from meshes import read_mesh
from verification import refine, write_outputs
from verification.checks.reference import strip_resistance


@pytest.fixture(scope="module")
def study(reference):
    return refine(reference, levels=[0, 1, 2], accuracy_K=0.02)


def test_the_strip_s_resistance_extrapolates_to_ngsolve_s(study):
    found = study.quantities["strip.resistance_ohm"]
    assert found.behaviour == "monotonic"
    assert abs(found.values[0] - 0.47399e-3) < found.uncertainty + 5e-9


def test_an_order_above_what_the_edges_allow_is_not_trusted(study, reference):
    """Against the Fourier series of the strip."""
    found = study.quantities["strip.resistance_ohm"]
    error = abs(found.values[0] - strip_resistance(reference))
    assert found.order > 3
    assert found.trusted_order == 2
    assert error < found.uncertainty < 10 * error


def test_the_level_needed_is_the_first_that_is_accurate_enough(study, reference):
    def peaks(level):
        result = simulate(reference.with_values({"solver.level": level}), fields=False)
        return np.array([result.wire.peak_C, result.strip.peak_C])

    level, fine = study.level_needed, peaks(3)
    assert abs(peaks(level) - fine).max() < 0.02 < abs(peaks(level - 1) - fine).max()


def test_time_steps_converge_on_the_reduced_path(study):
    steps, exact = study.time_quantities["wire.peak_C"], study.exact_in_time.quantities
    assert steps.order == pytest.approx(2, abs=0.1)
    assert abs(steps.values[0] - exact["wire.peak_C"]) < 2 * steps.uncertainty


def test_the_outputs_hold_the_tagged_meshes(study, tmp_path):
    write_outputs(tmp_path, study)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert {"wire.peak_C", "strip.peak_C"} <= summary["quantities"].keys()
    assert {"contact", "base"} <= read_mesh(tmp_path / "meshes/strip-level-0.msh").boundaries.keys()


def test_a_problem_on_a_user_s_mesh_extrapolates_to_nafems_t4():
    from fem import Boundary, Problem

    mesh = skfem.MeshQuad.init_tensor(np.linspace(0, 0.6, 7), np.linspace(0, 1, 11))
    mesh = mesh.with_subdomains({"plate": lambda x: x[0] >= 0}).with_boundaries(
        {"base": lambda x: x[1] == 0, "cooled": lambda x: (x[0] == 0.6) | (x[1] == 1)}
    )
    problem = Problem(
        mesh,
        regions={"plate": {"base": "Cu", "conductivity_W_per_mK": 52}},
        boundaries={
            "base": Boundary(temperature_C=100),
            "cooled": Boundary(h_W_per_m2K=750, ambient_C=0),
        },
        probes={"E": (0.6, 0.2)},
    )
    study = refine(problem)
    found = study.quantities["probes.E.temperature_C"]
    assert not study.left_out
    assert found.extrapolated == pytest.approx(18.254, abs=2e-3)


def test_two_levels_are_too_few(reference):
    with pytest.raises(InputError, match="three different levels"):
        refine(reference, levels=[1, 1, 2])


@pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")
def test_a_nonlinear_case_is_refined_in_time_on_its_own_path(reference, tmp_path):
    """Against a tight stepper, which has no reduced basis."""
    air = {"temperature_C": 20, "wind_m_per_s": 0}
    case = reference.with_values({"ambient": air, "solver.model": "1d", "solver.level": 0})
    study = refine(case, levels=[0, 1, 2])
    found = study.time_quantities["wire.peak_C"]
    assert study.to_dict()["time"]["integrations"] == ["reduced"] * 3
    assert found.values[-1] == simulate(case, fields=False).wire.peak_C
    tight = {"solver.integration": "stepper", "solver.tolerance": 1e-7}
    true_C = simulate(case.with_values(tight), fields=False).wire.peak_C
    assert found.values[0] == pytest.approx(true_C, abs=2e-4 * (true_C - 20))
    assert b"runs on the reduced path" in write_outputs(tmp_path, study).read_bytes()
