"""Contacts, terminals, insulators and joined bodies. The meshes in tests/data are synthetic."""

import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skfem

from fem import Boundary, InputError, Interface, Problem, load_problem, solve
from meshes.cells import build_mesh, node_numbers
from verification.examples import packaged_examples

MESHES = Path(__file__).parents[2] / "data" / "meshes"
KINDS = [skfem.MeshTri, skfem.MeshQuad, skfem.MeshTet, skfem.MeshHex]
ENDS = {
    "west": Boundary(potential_V=0.05, temperature_C=20),
    "east": Boundary(potential_V=0, temperature_C=20),
}


def with_joint(mesh):
    return mesh.with_boundaries({"joint": lambda x: x[0] == 0.5}, boundaries_only=False)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("g_t", "order"), [(None, 2), (500.0, 3)])
def test_a_contact_is_a_resistance_in_series_and_shares_its_heat(bar_mesh, metal, kind, g_t, order):
    joint = Interface(
        electrical_conductance_S_per_m2=5e7,
        thermal_conductance_W_per_m2K=g_t,
        heat_share={"b": 0.9},
    )
    mesh = with_joint(bar_mesh(kind))
    regions, area = {"a": metal, "b": metal}, 0.2 if mesh.dim() == 2 else 0.02
    solution = solve(Problem(mesh, regions, ENDS, interfaces={"joint": joint}, order=order))
    J = 0.05 / (2e-8 + 1 / 5e7)
    made, bulk = J**2 / 5e7, J**2 * 2e-8
    # The 0.4 of it that b has over a half divides between the contact and b's own length.
    excess = 0 if g_t is None else 0.4 * made * 800 / (800 + 2 * g_t)
    assert solution.boundaries["west"].current_A == pytest.approx(J * area)
    assert solution.contact_power_W == pytest.approx({"joint": made * area})
    assert -solution.boundaries["east"].heat_W == pytest.approx(((bulk + made) / 2 + excess) * area)
    assert solution.energy_imbalance < 1e-9


def test_a_thermal_contact_leaves_the_current_alone_in_time(bar_mesh, metal):
    ends = ENDS | {"east": Boundary(potential_V=0, temperature_C=120)}
    joint = {"joint": Interface(thermal_conductance_W_per_m2K=400)}
    problem = Problem(with_joint(bar_mesh()), {"bar": metal}, ends, interfaces=joint, level=1)
    solution = solve(replace(problem, end_s=1e5, initial_C=20))
    assert solution.boundaries["west"].current_A == pytest.approx(0.05 / 2e-8 * 0.2)
    through = 100 / (1 / 400 + 1 / 400) * 0.2
    assert -solution.boundaries["west"].heat_W == pytest.approx(
        through + 0.05**2 / 2e-8 * 0.1, rel=1e-4
    )
    assert solution.energy_imbalance < 1e-5


@pytest.mark.parametrize("g", [1e8, 1e10, 1e12, 1e16, 1e20])
def test_a_huge_conductance_is_a_perfect_contact(bar, g):
    joint = Interface(
        thermal_conductance_W_per_m2K=g, electrical_conductance_S_per_m2=min(1e5 * g, 1e20)
    )
    material = {"base": "Cu", "conductivity_W_per_mK": 400}
    perfect = replace(bar, mesh=with_joint(bar.mesh), regions={"bar": material})
    found = solve(replace(perfect, probe_sides={"middle": "a"}, interfaces={"joint": joint}))
    assert found.peak_C == pytest.approx(solve(perfect).peak_C, rel=1e-4)


def test_an_insulator_beside_a_contact_does_not_short_it(metal):
    mesh = with_joint(skfem.MeshTri.init_tensor(np.linspace(0, 1, 5), np.linspace(0, 1, 3)))
    mesh = mesh.with_subdomains({"bar": lambda x: x[1] > 0.5, "pad": lambda x: x[1] < 0.5})
    upper = mesh.facets_satisfying(lambda x: (x[0] == 0.5) & (x[1] > 0.5))
    mesh = mesh.with_boundaries(
        {"west": lambda x: x[0] == 0, "east": lambda x: x[0] == 1, "joint": upper}
    )
    problem = Problem(
        mesh,
        {"bar": metal, "pad": {"conductivity_W_per_mK": 1}},
        ENDS,
        interfaces={"joint": Interface(electrical_conductance_S_per_m2=5e7)},
        insulators=["pad"],
    )
    solution = solve(problem)
    assert solution.boundaries["west"].current_A == pytest.approx(0.05 / 4e-8 * 0.5)
    assert solution.at((0.3, 0.2)).potential_V is None
    assert solution.energy_imbalance < 1e-9
    with pytest.raises(InputError, match=r"resistivity_ohm_m: missing.*insulator = true"):
        replace(problem, insulators=[])


@pytest.mark.parametrize("mesh", ["mesh.msh", "merged.msh", "corners.msh"])
def test_bodies_meshed_apart_carry_the_whole_current(mesh):
    path = MESHES / "unmerged-bodies" / "problem.toml"
    solution = solve(load_problem(path, {"mesh": mesh}))
    assert solution.boundaries["a"].current_A == pytest.approx(5000)
    assert solution.peak_C == pytest.approx(20 + 0.1**2 / (8 * 400 * 2e-8))  # Kohlrausch


def two_blocks(kind, rows, gap=0.0, seed=0):
    """Unit blocks side by side, each with its own nodes, turned at random."""
    dimension = kind.elem.refdom.dim()
    a, b = (kind.init_tensor(*[np.linspace(0, 1, n + 1)] * dimension) for n in rows)
    b = b.translated([1 + gap, 0, 0][:dimension])
    nodes = np.concatenate([m.p[:, node_numbers(m)] for m in (a, b)], axis=2)
    turn = np.linalg.qr(np.random.default_rng(seed).normal(size=(dimension, dimension)))[0]
    mesh = build_mesh(kind, np.c_[a.t, b.t + a.nvertices], np.einsum("xy,ync->xnc", turn, nodes))
    along = turn[:, 0]
    return mesh.with_subdomains(
        {"a": lambda x: along @ x < 1, "b": lambda x: along @ x > 1}
    ).with_boundaries(
        {"west": lambda x: abs(along @ x) < 1e-9, "east": lambda x: along @ x > 2 + gap - 1e-9}
    )


@pytest.mark.parametrize("seed", range(4))
def test_touching_bodies_are_joined_and_a_gap_is_left_alone(metal, seed):
    kind, regions = KINDS[seed], {"a": metal, "b": metal}
    whole = solve(Problem(two_blocks(kind, (2, 2), seed=seed), regions, ENDS))
    assert whole.boundaries["west"].current_A == pytest.approx(0.05 / 4e-8)
    for rows in ((2, 3), (1, 4), (4, 2)):
        unlike = solve(Problem(two_blocks(kind, rows, seed=seed), regions, ENDS))
        assert unlike.boundaries["west"].current_A == pytest.approx(0.05 / 4e-8)
    apart = solve(Problem(two_blocks(kind, (2, 3), 1e-3, seed), regions, ENDS))
    assert apart.boundaries["west"].current_A == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("resistivity", [1e8, 1e12])
def test_a_heat_sink_on_a_poor_conductor(resistivity):
    key = "regions.pad.material.resistivity_ohm_m"
    problem = load_problem(MESHES / "insulated-heat-sink" / "problem.toml", {key: resistivity})
    with pytest.warns(UserWarning, match="taken as an insulator"):
        solution = solve(problem)
    assert solution.peak_C == pytest.approx(45.375, abs=5e-4)  # the layers in series
    assert solution.probes["sink"].potential_V is None
    assert solve(replace(problem, insulators=["pad"])).peak_C == pytest.approx(45.375, abs=5e-4)


def test_a_terminal_heats_as_the_voltage_that_drives_its_current():
    folder = MESHES / "even-current-spot"
    terminal = solve(load_problem(folder / "spotI.toml", {"boundaries.spot.equipotential": True}))
    assert terminal.peak_C == pytest.approx(222.0, abs=0.05)
    assert terminal.peak_C == pytest.approx(
        solve(load_problem(folder / "spotV.toml")).peak_C, rel=1e-6
    )


def test_the_example_meets_its_closed_forms():
    (script,) = (f for f in packaged_examples()["contact-spot"].files if f.suffix == ".py")
    variables = runpy.run_path(str(script))
    rows, far = variables["rows"], variables["solution"].boundaries["far_carbon"]
    assert far.current_A == pytest.approx(-100, rel=1e-7)
    assert len(rows) == 4
    for solved, low, high in rows.values():
        assert 0.997 * low < solved < 1.003 * high


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"interfaces": {"top": Interface()}}, "on the outside"),
        ({"interfaces": {"joint": Interface(heat_share={"bar": 1.0})}}, "one side of every facet"),
        ({"interfaces": {"joint": Interface(thermal_conductance_W_per_m2K=-1)}}, "conductance"),
        ({"insulators": ["bar"]}, "lies on an insulator"),
        ({"axisymmetric": True}, "west: lies on the axis"),
        ({"faces": Boundary(h_W_per_m2K=5, ambient_C=20)}, "thickness_m"),
        ({"thermal_anisotropy": {"bar": [1, 1, 1]}}, "the mesh is 2D"),
        ({"thermal_anisotropy": {"bar": [[1, 2], [2, 1]]}}, "in every direction"),
        ({"boundaries": {**ENDS, "top": Boundary(current_A=1, equipotential=True)}}, "shorts it"),
        ({"heat_W_per_m3": {"bar": [[0, 1], [1, 2]]}}, "Add .time."),
        ({"heat_W_per_m3": {"bar": [[1, 1], [0, 2]]}}, "heat_W_per_m3.*rising order"),
        ({"heat_W_per_m3": {"bar": lambda x, t: x}}, "heat_W_per_m3.*of shape"),
        ({"heat_W_per_m3": {"bar": lambda x, t: np.nan}}, "gave nan at"),
    ],
)
def test_what_cannot_be_meant_is_refused(bar, change, message):
    with pytest.raises(InputError, match=message):
        solve(replace(bar, mesh=with_joint(bar.mesh), **change))
