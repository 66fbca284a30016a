"""Values that follow place and time, the bound on a peak, and a solution as functions."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skfem
from skfem.helpers import dot, grad

from fem import Boundary, InputError, Problem, load_problem, solve

MESHES = Path(__file__).parents[2] / "data" / "meshes"


def test_a_short_pulse_of_current_between_outputs_leaves_its_heat(bar_mesh, metal):
    pulse = [[0, 0], [503, 0], [503.1, 4e7], [503.2, 0]]
    ends = {"west": Boundary(current_A=pulse), "east": Boundary(potential_V=0)}
    solution = solve(Problem(bar_mesh(), {"bar": metal}, ends, end_s=1000, initial_C=20))
    adiabatic = 2e-8 * (4e7 / 0.2) ** 2 * 0.2 / 3 / 4e6
    assert solution.peak_C - 20 == pytest.approx(adiabatic, rel=1e-3)
    assert solution.boundaries["west"].current_A == 0


def test_a_table_drives_nafems_t3(bar_mesh):
    steel = {
        "conductivity_W_per_mK": 35,
        "density_kg_per_m3": 7200,
        "specific_heat_J_per_kgK": 440.5,
    }
    times = np.linspace(0, 32, 129)
    ends = {
        "west": Boundary(temperature_C=np.c_[times, 100 * np.sin(np.pi * times / 40)]),
        "east": Boundary(temperature_C=0),
    }
    mesh = bar_mesh(skfem.MeshQuad, 40).scaled([0.1, 0.1])
    solution = solve(Problem(mesh, {"bar": steel}, ends, end_s=32, initial_C=0))
    assert solution.at((0.02, 0.01)).temperature_C == pytest.approx(36.603, abs=5e-3)
    assert solution.energy_imbalance < 1e-6


def test_a_starting_profile_decays_as_its_mode(bar_mesh, metal):
    ends = {"ends": Boundary(temperature_C=20)}
    problem = Problem(bar_mesh(cells=8), {"bar": metal}, ends, end_s=1000, initial_C=20)
    solution = solve(replace(problem, initial_C=lambda x: 20 + 50 * np.sin(np.pi * x[0])))
    assert solution.at((0.5, 0.1)).temperature_C - 20 == pytest.approx(
        50 * np.exp(-0.1 * np.pi**2), 1e-3
    )
    assert (solution.peak_C, solution.peak_time_s) == pytest.approx((70, 0), abs=1e-3)
    assert solution.energy_imbalance < 1e-6


def test_cooled_faces_make_a_fin(bar_mesh, metal):
    faces, root = Boundary(h_W_per_m2K=8, ambient_C=20), {"west": Boundary(temperature_C=120)}
    fin = solve(Problem(bar_mesh(cells=16), {"bar": metal}, root, faces=faces, thickness_m=0.01))
    assert -fin.faces_heat_W == pytest.approx(
        400 * 0.002 * 2 * 100 * np.tanh(2), rel=1e-4
    )  # m = 2/m
    assert fin.energy_imbalance < 1e-9


def test_a_peak_is_no_more_than_its_source_could_make_it():
    with pytest.warns(UserWarning, match="overshoots") as caught:
        solution = solve(load_problem(MESHES / "transient-peak-overshoot" / "problem.toml"))
    assert (solution.peak_C, solution.peak_time_s) == pytest.approx((70, 5))  # 20 + qt/ρc
    assert any("78.93 °C" in str(warning.message) for warning in caught)


def test_an_even_current_bounds_the_peak_too(bar):
    with pytest.warns(UserWarning, match="overshoots"):
        solution = solve(replace(bar, end_s=5, initial_C=20))
    assert solution.peak_C - 20 == pytest.approx(0.05**2 / 2e-8 * 5 / 4e6)


@pytest.mark.parametrize("seed", range(4))
def test_a_true_peak_is_never_cut_down(bar_mesh, metal, seed):
    """So soon after the start, each point has only its own source's heat, greatest at a corner."""
    slopes = np.random.default_rng(seed).uniform(1e6, 1e7, 2)
    source = {"bar": lambda x: slopes @ x}
    problem = Problem(bar_mesh(), {"bar": metal}, heat_W_per_m3=source, end_s=1e-4, initial_C=0)
    assert solve(problem).peak_C == pytest.approx(slopes @ [1, 0.2] * 1e-4 / 4e6, rel=1e-4)


def test_a_solution_is_read_and_integrated_as_its_closed_form(bar):
    solution = solve(replace(bar, thickness_m=0.5))
    top = 0.05**2 / (8 * 400 * 2e-8)
    x = solution.basis.doflocs[0]
    assert solution.temperature_C == pytest.approx(20 + 4 * top * x * (1 - x))
    assert solution.potential_V == pytest.approx(0.05 * (1 - x))
    assert solution.at((0.3, 0.07)).temperature_C == pytest.approx(20 + 4 * top * 0.21)
    assert solution.integrate(lambda w: w.temperature_C - 20, "a") == pytest.approx(
        2 / 3 * top * 0.05
    )
    joule = skfem.Functional(lambda w: dot(grad(w.potential_V), grad(w.potential_V)) / 2e-8)
    assert solution.integrate(joule) == pytest.approx(12500)
    leaving = solution.integrate(lambda w: -400 * dot(grad(w.temperature_C), w.n), over="east")
    assert leaving == pytest.approx(6250)
    with pytest.raises(InputError, match="outside the mesh"):
        solution.at((2, 0))
    with pytest.raises(InputError, match="no group 'eats'"):
        solution.integrate(lambda w: 1, "eats")


def test_the_fields_follow_the_grain_and_the_time(bar):
    ends = {**bar.boundaries, "west": Boundary(potential_V=[[0, 0], [10, 0.05]], temperature_C=20)}
    grain = {"electrical_anisotropy": {"bar": [0.5, 3]}, "thermal_anisotropy": {"bar": [2, 1]}}
    fields = solve(replace(bar, boundaries=ends, end_s=1e5, initial_C=20, **grain)).fields
    assert fields.current_density_A_per_m2[0] == pytest.approx(0)
    assert fields.current_density_A_per_m2[-1, :, 0] == pytest.approx(0.5 * 0.05 / 2e-8)
    made = 0.5 * 0.05**2 / 2e-8
    assert fields.joule_heat_W_per_m3[-1] == pytest.approx(made)
    outwards = made * (fields.points_m[:, 0] - 0.5)
    assert fields.heat_flux_W_per_m2[-1, :, 0] == pytest.approx(outwards, abs=1e-4 * made)
