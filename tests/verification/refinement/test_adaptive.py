"""Goal-oriented refinement, against closed forms."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skfem
from scipy.optimize import brentq
from scipy.special import ellipj, ellipk

from fem import Boundary, InputError, Interface, Problem, RailthermWarning, solve
from meshes import read_mesh, refine_mesh, strip_mesh
from meshes.cells import edge_lengths
from meshes.local_refinement import refine_rows, refine_triangles, triangulated
from tests.verification.refinement.test_error_bars import exact_wire
from verification import adapt, cli, write_outputs
from verification.checks.reference import strip_resistance
from verification.refinement import strategies

K, RESISTIVITY, VOLTS = 400, 2e-8, 0.1
COPPER = {
    "conductivity_W_per_mK": K,
    "resistivity_ohm_m": RESISTIVITY,
    "density_kg_per_m3": 8900,
    "specific_heat_J_per_kgK": 385,
}


def electrodes(kind=skfem.MeshTri, width=0.5, **more):
    """A unit square, from its whole top to the part of its base with x < `width`."""
    ticks = np.linspace(0, 1, 5)
    mesh = kind.init_tensor(ticks, ticks).with_subdomains({"plate": lambda x: x[0] >= 0})
    mesh = mesh.with_boundaries(
        {"top": lambda x: x[1] == 1, "foot": lambda x: (x[1] == 0) & (x[0] < width)}
    )
    boundaries = {
        "top": Boundary(potential_V=VOLTS, temperature_C=20),
        "foot": Boundary(potential_V=0, temperature_C=20),
    }
    return Problem(mesh, {"plate": COPPER}, boundaries, **more)


def exact_current(width=0.5):
    """By a conformal map: sn takes the square and its mirror image to a half plane.

    The foot becomes |w| < sn(K·width), and the top |w| > 1/k. A second map makes a rectangle.
    """
    m = brentq(lambda m: ellipk(1 - m) - ellipk(m), 0.01, 0.99, xtol=1e-15)
    modulus_squared = m * ellipj(width * ellipk(m), m)[0] ** 2
    return VOLTS / RESISTIVITY * ellipk(modulus_squared) / ellipk(1 - modulus_squared)


def test_singular_edges_reach_a_ten_thousandth_with_a_tenth_of_the_unknowns():
    problem, exact = electrodes(), exact_current()
    study = adapt(problem, "boundaries.top.current_A", 1e-4 * exact)
    assert abs(study.value - exact) < study.uncertainty < 1e-4 * exact
    uniform = solve(replace(problem, level=4, order=3))
    assert uniform.unknowns > 10 * study.unknowns
    assert uniform.boundaries["top"].current_A - exact > 1e-4 * exact


@pytest.mark.parametrize(
    ("quantity", "exact", "kind", "order"),
    [
        ("joule_power_W", VOLTS * exact_current(0.25), skfem.MeshQuad, 1),
        # Kohlrausch: the temperature is a parabola in the potential, so the two ends share alike.
        ("boundaries.foot.heat_W", -VOLTS * exact_current(0.25) / 2, skfem.MeshTri, 2),
        ("peak_C", 20 + VOLTS**2 / (8 * K * RESISTIVITY), skfem.MeshTri, 2),
    ],
)
def test_each_kind_of_quantity_is_covered(quantity, exact, kind, order):
    study = adapt(electrodes(kind, 0.25, order=order), quantity, 5e-3 * abs(exact))
    assert study.reached
    assert abs(study.value - exact) < study.uncertainty


@pytest.mark.parametrize("contrast", [10, 100])
def test_the_bar_covers_a_checkerboard_s_far_sharper_singularity(contrast):
    """By Keller's duality, it conducts as the geometric mean of its two materials."""
    problem = electrodes(width=1)
    mesh = problem.mesh.with_subdomains(
        {"a": lambda x: (x[0] < 0.5) == (x[1] < 0.5), "b": lambda x: (x[0] < 0.5) != (x[1] < 0.5)}
    )
    regions = {n: COPPER | {"resistivity_ohm_m": r} for n, r in (("a", 1), ("b", contrast))}
    exact = VOLTS / np.sqrt(contrast)
    study = adapt(
        replace(problem, mesh=mesh, regions=regions), "boundaries.top.current_A", exact / 3
    )
    assert abs(study.value - exact) < study.uncertainty < exact / 3


def test_a_grain_is_a_stretched_square():
    """Four times the conductivity along x, and twice the width: the same map, twice the current."""
    problem = electrodes()
    mesh = replace(problem.mesh, doflocs=problem.mesh.p * [[2], [1]])
    grained = replace(problem, mesh=mesh, electrical_anisotropy={"plate": [4, 1]})
    study = adapt(grained, "boundaries.top.current_A", 1e4)
    assert abs(study.value - 2 * exact_current()) < study.uncertainty <= 1e4


def test_a_terminal_behind_a_slit_interface_has_the_map_s_voltage():
    """Two squares that touch over half their common side are two of the map's, in series."""
    mesh = skfem.MeshTri.init_tensor(np.linspace(0, 1, 5), np.linspace(-1, 1, 9))
    mesh = mesh.with_subdomains({"plate": lambda x: x[0] >= 0}).with_boundaries(
        {
            "top": lambda x: x[1] == 1,
            "base": lambda x: x[1] == -1,
            "gap": lambda x: (x[1] == 0) & (x[0] > 0.5),
        },
        boundaries_only=False,
    )
    boundaries = {
        "top": Boundary(current_A=exact_current(), equipotential=True, temperature_C=20),
        "base": Boundary(potential_V=0, temperature_C=20),
    }
    gap = {"gap": Interface(electrical_conductance_S_per_m2=0)}
    problem = Problem(mesh, {"plate": COPPER}, boundaries, {"p": (0.3, 1)}, interfaces=gap)
    study = adapt(problem, "probes.p.potential_V", 2e-4)
    assert abs(study.value - 2 * VOLTS) < study.uncertainty <= 2e-4


def test_the_bars_cover_seeded_probes():
    """T = 100 (√(1 + 8x) − 1), by Kirchhoff's transform."""
    mesh = electrodes().mesh.with_boundaries({"a": lambda x: x[0] == 0, "b": lambda x: x[0] == 1})
    material = COPPER | {"conductivity_W_per_mK": {"poly": [1, 0.01]}}
    held = {"a": Boundary(temperature_C=0), "b": Boundary(temperature_C=200)}
    for x, y in np.random.default_rng(0).random((6, 2)):
        problem = Problem(mesh, {"plate": material}, held, {"p": (x, y)})
        study = adapt(problem, "probes.p.temperature_C", 0.05)
        assert abs(study.value - 100 * (np.sqrt(1 + 8 * x) - 1)) < study.uncertainty <= 0.05


@pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")
@pytest.mark.slow
def test_a_transient_probe_reaches_the_slab_s_series():
    mesh = electrodes().mesh.with_boundaries({"a": lambda x: x[0] == 0})
    held, timing = {"a": Boundary(temperature_C=120)}, {"end_s": 500, "initial_C": 20}
    problem = Problem(mesh, {"plate": COPPER}, held, {"p": (0.2, 0.4)}, **timing)
    waves = np.pi * (np.arange(50) + 0.5)
    decay = np.exp(-(waves**2) * 500 * K / (8900 * 385))
    study = adapt(problem, "probes.p.temperature_C", 0.1)
    exact = 120 - 100 * np.sum(2 / waves * np.sin(0.2 * waves) * decay)
    assert abs(study.value - exact) < study.uncertainty <= 0.1


def test_an_unbounded_current_gets_no_uncertainty():
    problem = electrodes()
    mesh = problem.mesh.with_boundaries({"top": lambda x: (x[1] == 0) & (x[0] > 0.5)})
    weak = {**problem.boundaries, "top": Boundary(potential_V=1e-3)}
    with pytest.warns(RailthermWarning) as caught:
        study = adapt(
            replace(problem, mesh=mesh, boundaries=weak), "joule_power_W", 1, most_unknowns=1200
        )
    assert (study.uncertainty, study.reached) == (None, False)
    assert "no steady convergence" in str(caught[-1].message)


def test_a_strip_s_resistance_reaches_its_fourier_series(reference):
    case = reference.with_values(
        {"current": {"amperes": 10, "duration_s": 1}, "solver.model": "1d"}
    )
    study = adapt(case, "strip.resistance_ohm", 2e-7)
    assert abs(study.value - strip_resistance(case)) < study.uncertainty <= 2e-7


def test_a_wire_s_peak_reaches_the_fin_s(reference):
    case = reference.with_values(
        {"current": {"amperes": 60, "duration_s": 60}, "solver.model": "1d"}
    )
    study = adapt(case, "wire.peak_C", 2e-3)
    assert abs(study.value - 20 - exact_wire(case)) < study.uncertainty <= 2e-3


def test_a_wire_s_section_is_refined_towards_a_much_finer_solve(reference):
    from verification.methods import solve_quietly

    case = reference.with_values({"current": {"amperes": 60, "duration_s": 5}})
    study = adapt(case, "wire.peak_C", 5e-3)
    fine = solve_quietly(case, {"solver.level": 2, "solver.order": 3, "solver.tolerance": 1e-7})
    assert abs(study.value - fine.wire.peak_C) < study.uncertainty <= 5e-3
    first, last = (study.steps[i].meshes["wire_section"].nelements for i in (0, -1))
    assert first < last


def test_the_report_sets_every_strategy_side_by_side(tmp_path, monkeypatch):
    monkeypatch.setattr(strategies, "_MOST_UNKNOWNS", 400)
    study = adapt(electrodes(), "joule_power_W", 2e4)
    write_outputs(tmp_path, study)
    assert len(study.strategies.series) == 9
    assert abs(study.strategies.reference - VOLTS * exact_current()) < study.uncertainty
    assert (tmp_path / "figures/strategies.png").exists()
    assert {"top", "foot"} <= read_mesh(tmp_path / "meshes/mesh-adapted.msh").boundaries.keys()


def test_the_command_gives_the_value_its_bar_and_the_unknowns(capsys):
    ring = str(Path(__file__).parent / "data/ring.toml")
    words = "--set mesh=curved-ring.msh --adapt peak_C --accuracy 2 --json"
    with pytest.raises(SystemExit, match="0"):
        cli.main(["refine", ring, *words.split()])
    found = json.loads(capsys.readouterr().out)["adaptive"]
    assert abs(found["value"] - 176.25) < found["uncertainty"] <= 2
    assert found["unknowns"] == found["steps"]["unknowns"][-1]


@pytest.mark.parametrize(
    ("quantity", "accuracy", "message"),
    [("peak", 1, "peak_C"), ("peak_C", 0, "above zero"), ("peak_C", np.nan, "above zero")],
)
def test_bad_requests(quantity, accuracy, message):
    with pytest.raises(InputError, match=message):
        adapt(electrodes(), quantity, accuracy)


@pytest.mark.parametrize(
    "change", [triangulated, lambda mesh: refine_rows(mesh, np.array([3, 40]))]
)
def test_a_changed_grid_keeps_its_outline_and_its_groups(change):
    def lengths(mesh, facets):
        return np.linalg.norm(np.diff(mesh.p[:, mesh.facets[:, facets]], axis=1), axis=0).sum()

    mesh = strip_mesh(0.7, 0.02, 1e-3, level=0)
    changed = change(mesh)
    assert mesh.nelements < changed.nelements < refine_mesh(mesh).nelements
    assert lengths(changed, changed.boundary_facets()) == pytest.approx(2 * 0.72)
    assert lengths(changed, changed.boundaries["contact"]) == pytest.approx(1e-3)


def test_slender_triangles_stay_upright():
    """Bisection of the longest edge would leave angles within a degree of 180."""
    mesh, rng = triangulated(strip_mesh(0.7, 0.02, 1e-4, level=0)), np.random.default_rng(0)
    for _ in range(4):
        mesh = refine_triangles(mesh, rng.choice(mesh.nelements, 5))
    a, b, c = np.sort(edge_lengths(mesh), axis=0)
    assert np.degrees(np.arccos((a**2 + b**2 - c**2) / (2 * a * b))).max() < 160
    assert np.isin(mesh.boundary_facets(), np.concatenate(list(mesh.boundaries.values()))).all()
