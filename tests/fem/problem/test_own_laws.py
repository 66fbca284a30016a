"""Values that follow temperature or place, correlations, and the user's own terms."""

import warnings
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import skfem
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq
from skfem.helpers import dot, grad

from fem import (
    Boundary,
    InputError,
    Interface,
    Problem,
    SolveError,
    Term,
    calibrate,
    heat_transfer,
    load_problem,
    sample,
    solve,
    sweep,
)
from verification import adapt, refine, verify

SOLID = {"conductivity_W_per_mK": 1.0, "density_kg_per_m3": 10.0, "specific_heat_J_per_kgK": 1.0}
LUMP = SOLID | {"conductivity_W_per_mK": 1e6}
HELD = dict.fromkeys(("west", "east"), Boundary(temperature_C=20))


def bar(cells=16, kind=skfem.MeshQuad, across=1):
    """A unit square or cube."""
    sides = [np.linspace(0, 1, across + 1)] * (kind.elem.refdom.dim() - 1)
    mesh = kind.init_tensor(np.linspace(0, 1, cells + 1), *sides)
    planes = {"west": 0, "middle": 0.5, "east": 1}
    groups = {name: partial(lambda at, x: np.isclose(x[0], at), at) for name, at in planes.items()}
    regions = {"bar": lambda x: x[0] > -1, "a": lambda x: x[0] < 0.5}
    return mesh.with_boundaries(groups, boundaries_only=False).with_subdomains(regions)


def cooled(h, flux=500.0, **more):
    ends = {"west": Boundary(flux_W_per_m2=flux), "east": Boundary(h_W_per_m2K=h, ambient_C=20)}
    return Problem(bar(2), {"bar": LUMP}, ends, {"skin": (1, 0.5)}, **more)


def skin_C(problem):
    return solve(problem).probes["skin"].temperature_C


@pytest.mark.parametrize(
    "h",
    [
        lambda x, T: 5 + 0.1 * T,
        lambda x, t, T: 5 + 0.1 * T + t,
        lambda T: 5 + 0.1 * T,
        lambda T, x: 5 * x[0] + 0.1 * T,
        lambda x, T, t: 5 + 0.1 * T + t,
        lambda x, t=0, *, T, slope=0.1: 5 + slope * T + t,
        {"against_C": [[20, 7], [200, 25]]},
    ],
)
def test_the_known_fault_has_the_root_of_its_quadratic(h):
    assert skin_C(cooled(h)) == pytest.approx(-15 + np.sqrt(6225), abs=1e-5)  # 63.90 °C


@pytest.mark.parametrize(
    "h", [lambda x: 10 * x[0], lambda x, t: 10 + t, lambda p, s: 10 + s, lambda x, k=10: k]
)
def test_functions_of_place_and_time_are_called_as_before(h):
    assert skin_C(cooled(h)) == pytest.approx(70)


def test_an_argument_T_with_a_default_keeps_it_and_warns():
    with pytest.warns(UserWarning, match="T has a default"):
        assert skin_C(cooled(lambda x, T=10: T)) == pytest.approx(70)


def slab(b, q0=10.0):
    return Problem(bar(), {"bar": SOLID}, HELD, heat_W_per_m3={"bar": lambda T: q0 + b * (T - 20)})


@pytest.mark.parametrize("mL", [0.3, 1.2, 1.55, 1.569])
def test_a_slab_near_its_runaway(mL):
    b = (2 * mL) ** 2
    assert solve(slab(b)).peak_C - 20 == pytest.approx(10 / b * (1 / np.cos(mL) - 1), rel=2e-3)


@pytest.mark.parametrize("seed", range(20))
def test_no_unstable_state_is_ever_given_as_steady(seed):
    """Past mL = π/2 the equations still have a solution, and it may look cool."""
    random = np.random.default_rng(seed)
    b = (2 * (np.pi / 2 + 10 ** random.uniform(-3, 1))) ** 2
    q0 = [10.0, 1e-6, 0.0][seed % 3]
    problem = slab(b, q0)
    if seed % 2:
        term = Term(lambda v, w: (q0 + b * (w.temperature_C - 20)) * v, name="heat_W_per_m3")
        problem = replace(problem, heat_W_per_m3={}, terms=[term])
    with pytest.raises(SolveError, match=r"heat_W_per_m3: No steady state.*runaway"):
        solve(problem)


def test_an_exponential_source_is_bratu_s_and_runs_away_past_its_fold():
    def bratu(strength):
        heat = {"bar": lambda T: strength * np.exp(T - 20)}
        return Problem(bar(), {"bar": SOLID}, HELD, heat_W_per_m3=heat)

    theta = brentq(lambda theta: theta - np.sqrt(2 * 3.4) * np.cosh(theta / 4), 0, 4.79)
    assert solve(bratu(3.4)).peak_C - 20 == pytest.approx(2 * np.log(np.cosh(theta / 4)), rel=1e-4)
    assert sweep(bratu(3.6), {"solver.order": [2]}).rows[0].verdict == "critical"


@pytest.mark.parametrize("seed", range(20))
def test_a_steady_state_is_where_the_run_in_time_ends_whatever_the_kinks(seed):
    """The body is one lump, so it stops at the first root above its start."""
    random = np.random.default_rng(seed)
    T = 20 + np.r_[0, np.sort(random.uniform(0, 200, 6))]
    q = np.r_[random.uniform(200, 2000), random.uniform(0, 2000, 6)]
    heat = {"bar": {"against_C": np.c_[T, q].tolist()}}
    trial = np.linspace(20, 300, 280_001)
    gaining = np.interp(trial, T, q) > 10 * (trial - 20)
    stable = trial[1:][gaining[:-1] & ~gaining[1:]]
    with warnings.catch_warnings(action="ignore"):
        found = skin_C(cooled(10.0, 0.0, heat_W_per_m3=heat))
    assert abs(found - stable).min() < 0.01


def test_a_thermostat_holds_a_thick_body_on_its_ramp():
    heat = {"bar": {"against_C": [[0, 1e4], [80, 1e4], [80.5, 0], [200, 0]]}}
    solution = solve(Problem(bar(64), {"bar": SOLID}, HELD, heat_W_per_m3=heat))
    assert solution.at((0.5, 0.5)).temperature_C == pytest.approx(80.5, abs=0.01)
    # (dT/dx)²/2 at the face is ∫ q dT / k.
    assert -solution.boundaries["west"].heat_W == pytest.approx(np.sqrt(2e4 * 60.25), rel=2e-3)
    assert solution.energy_imbalance < 1e-6


@pytest.mark.parametrize("as_a_term", [False, True])
def test_a_run_in_time_follows_an_ordinary_differential_equation(as_a_term):
    def heat(t, T):
        return np.interp(T, [60, 61], [3000, 0]) * np.interp(t, [0.5, 0.6], [1, 0.02])

    problem = cooled(lambda T: 1.3 * abs(T - 20) ** 0.25, 0.0, end_s=5, initial_C=20)
    term = Term(lambda v, w: heat(w.time_s, w.temperature_C) * v, "bar")
    more = {"terms": [term]} if as_a_term else {"heat_W_per_m3": {"bar": heat}}
    solution = solve(replace(problem, **more))
    times = solution.history["time_s"]

    def rate(t, T):
        return (heat(t, T) - 1.3 * abs(T - 20) ** 1.25) / 10

    exact = solve_ivp(rate, (0, 5), [20], "Radau", times, rtol=1e-9, max_step=0.01).y[0]
    assert abs(solution.history["probes.skin.temperature_C"] - exact).max() < 0.02
    assert solution.energy_imbalance < 1e-4


def test_a_source_that_grows_ends_a_run_as_a_runaway():
    assert solve(replace(slab(40.0), end_s=100, initial_C=20)).failure.kind == "runaway"


def test_a_table_that_is_read_past_its_end_warns():
    with pytest.warns(UserWarning, match="h_W_per_m2K: given from 20 to 40 °C, and read from 70"):
        assert skin_C(cooled({"against_C": [[20, 5], [40, 10]]})) == pytest.approx(70)


@pytest.mark.parametrize("in_time", [{}, {"end_s": 200, "initial_C": 20}])
def test_a_thermal_contact_follows_the_mean_of_its_sides(in_time):
    ends = {"west": Boundary(flux_W_per_m2=50), "east": Boundary(temperature_C=20)}
    joint = Interface(thermal_conductance_W_per_m2K={"against_C": [[0, 0], [100, 10]]})
    problem = Problem(bar(4), {"bar": SOLID}, ends, interfaces={"middle": joint}, **in_time)
    jump = brentq(lambda jump: (45 + jump / 2) / 10 * jump - 50, 0, 100)
    assert solve(problem).peak_C == pytest.approx(70 + jump, abs=1e-3)


def test_an_electrical_contact_follows_its_own_heat():
    ends = {
        "west": Boundary(current_A=100),
        "east": Boundary(potential_V=0, h_W_per_m2K=10, ambient_C=20),
    }
    joint = Interface(electrical_conductance_S_per_m2=lambda T: 1e5 / T**2 + 5)
    regions = {"bar": LUMP | {"resistivity_ohm_m": 1e-6}}
    solution = solve(Problem(bar(4), regions, ends, interfaces={"middle": joint}))
    T = brentq(lambda T: 1e4 / (1e5 / T**2 + 5) + 0.01 - 10 * (T - 20), 20, 60)
    assert solution.peak_C == pytest.approx(T, abs=1e-3)
    assert solution.contact_power_W["middle"] == pytest.approx(10 * (T - 20) - 0.01, rel=1e-4)


@pytest.mark.parametrize(
    "k",
    [lambda x: 1 + 3 * x[0], {"against_x_m": [[0, 1], [1, 4]]}, lambda x, T: 1 + 3 * x[0] + 0 * T],
)
def test_a_graded_conductor_is_its_resistances_in_series(k):
    ends = {"west": Boundary(temperature_C=30), "east": Boundary(temperature_C=20)}
    problem = Problem(bar(), {"bar": {"Conductivity_W_per_mK": k}}, ends)
    same = problem.with_values({"solver.level": 1})
    assert solve(same).boundaries["west"].heat_W == pytest.approx(30 / np.log(4), rel=1e-6)


def test_a_graded_resistivity_keeps_its_slope_and_a_graded_density_stores_its_heat():
    material = LUMP | {
        "resistivity_ohm_m": lambda x: 1 + x[0] ** 2,
        "resistivity_slope_per_K": 0.01,
        "density_kg_per_m3": {"against_x_m": [[0, 10], [1, 30]]},
    }
    ends = {"west": Boundary(current_A=30), "east": Boundary(potential_V=0)}
    solution = solve(Problem(bar(4), {"bar": material}, ends, end_s=1, initial_C=20))
    assert solution.peak_C - 20 == pytest.approx(100 * np.expm1(0.01 * 1200 / 20), rel=2e-4)


def test_a_file_states_them_in_its_own_axes(tmp_path):
    (tmp_path / "upright.inp").write_text(
        "*NODE\n1,0,0,0\n2,1,0,0\n3,1,0,2\n4,0,0,2\n*ELEMENT,TYPE=CPS4,ELSET=bar\n1,1,2,3,4\n"
    )
    (tmp_path / "p.toml").write_text(
        """format = 1
        mesh = "upright.inp"
        solver.level = 4
        regions.bar.material.conductivity_W_per_mK = { against_z_m = [[0, 1], [2, 4]] }
        boundaries.foot = { where = { z = 0 }, flux_W_per_m2 = 500 }
        [boundaries.head]
        where = { z = 2 }
        ambient_C = 20
        h_W_per_m2K = { Against_C = [[20, 7], [200, 25]] }
        """
    )
    expected = -15 + np.sqrt(6225) + 500 * np.log(4) / 1.5
    assert solve(load_problem(tmp_path / "p.toml")).peak_C == pytest.approx(expected, rel=1e-5)


WATER = {"conductivity_W_per_mK": 0.6, "kinematic_viscosity_m2_per_s": 1e-6, "Pr": 7}
BOILING = {
    "density_kg_per_m3": 958,
    "vapour_density_kg_per_m3": 0.6,
    "latent_heat_J_per_kg": 2.257e6,
    "surface_tension_N_per_m": 0.059,
    "viscosity_Pa_s": 2.8e-4,
    "conductivity_W_per_mK": 0.68,
    "specific_heat_J_per_kgK": 4217,
}


def test_a_correlation_gives_its_own_formula_s_h():
    tube = {"correlation": "Dittus_Boelter", "length_m": 0.02, "speed_m_per_s": 1} | WATER
    h = 0.023 * 2e4**0.8 * 7**0.4 * 0.6 / 0.02
    assert skin_C(cooled(tube, 1e5)) - 20 == pytest.approx(1e5 / h, rel=1e-6)

    # Air at a film of 50 °C, from the usual tables: k = 0.0281 W/mK and ν = 1.80e-5 m²/s.
    Ra = 9.81 * 60 / 323.15 * 0.3**3 / 1.80e-5**2 * 0.7
    down = {"correlation": "plate-facing-down", "length_m": 0.3}
    assert skin_C(cooled(down, 60 * 0.27 * Ra**0.25 * 0.0281 / 0.3)) == pytest.approx(80, abs=0.3)

    flux = 10 * heat_transfer.rohsenow(10, **BOILING).value
    assert skin_C(cooled({"correlation": "rohsenow"} | BOILING, flux)) == pytest.approx(30)
    with pytest.warns(UserWarning, match="east.h_W_per_m2K: rohsenow.*critical flux is passed"):
        solve(cooled({"correlation": "rohsenow"} | BOILING, 3e6))


@pytest.mark.filterwarnings("ignore:.*(outside the range|bands)")
@pytest.mark.parametrize(
    "name",
    sorted(
        name
        for name, each in heat_transfer.CORRELATIONS.items()
        if each.gives in ("Nu", "h_W_per_m2K") and "nusselt" not in name
    ),
)
def test_every_correlation_can_cool_a_boundary(name):
    law = heat_transfer.CORRELATIONS[name]
    known = BOILING | {"shape": "hexagon", "length_over_diameter": 80, "diameter_m": 0.05}
    known |= {"condensate_kg_per_s": 1e-3, "tubes": 4, "length_m": 0.05}
    keys = {key: value for key, value in known.items() if key in law.keys}
    if law.gives == "Nu":
        keys |= {"length_m": 0.05} | ({"speed_m_per_s": 5} if "Re" in law.keys else {})
    solution = solve(cooled({"correlation": name} | keys, 100.0))
    assert 20 < solution.peak_C < 100
    assert solution.boundaries["east"].heat_W == pytest.approx(-100, rel=1e-5)


@skfem.LinearForm
def motion(v, w):
    return -10 * w.speed * grad(w.temperature_C)[0] * v


def moving(speed=1.0, mesh=None):
    ends = {"west": Boundary(temperature_C=20), "east": Boundary(temperature_C=120)}
    mesh, term = mesh or bar(), Term(motion, over="bar", values={"speed": speed})
    probes = {"late": (0.875, 0.5, 0.5)[: mesh.dim()]}
    return Problem(mesh, {"bar": SOLID}, ends, probes, terms=[term])


def late_C(speed):
    return 20 + 100 * np.expm1(8.75 * speed) / np.expm1(10 * speed)


@pytest.mark.parametrize(
    ("mesh", "more"),
    [
        (bar(), {"thickness_m": 0.5}),
        (bar(), {"end_s": 20, "initial_C": 20}),
        (bar(32, skfem.MeshTri, 4), {"order": 3}),
        (bar(32, skfem.MeshTet, 5), {}),
    ],
)
def test_a_moving_bar(mesh, more):
    solution = solve(replace(moving(mesh=mesh), **more))
    assert solution.probes["late"].temperature_C == pytest.approx(late_C(1), abs=0.01)
    carried = -1000 * more.get("thickness_m", 1)
    assert solution.to_dict()["terms"]["motion"]["power_W"] == pytest.approx(carried)
    assert solution.source_power_W == pytest.approx(carried)
    assert solution.energy_imbalance < 1e-5


def test_a_term_on_a_boundary_may_be_all_that_cools_a_body():
    def fourth_power(v, w):
        return -1e-4 * w.n[0] * np.maximum(w.temperature_C - 50, 0) ** 4 * v

    problem = replace(cooled(1.0), boundaries={"west": Boundary(flux_W_per_m2=100)})
    problem = replace(problem, terms=[Term(fourth_power, "east")])
    assert skin_C(problem) == pytest.approx(50 + 1e6**0.25)


def test_a_term_reads_the_potential_and_the_radius():
    """It makes the Joule heat a second time, in a cylinder: T − T₀ = q R² / 4k."""
    twice = Term(lambda v, w: 4 * dot(grad(w.potential_V), grad(w.potential_V)) * v)
    ends = {
        "foot": Boundary(where={"y": 0}, potential_V=1003),
        "head": Boundary(where={"y": 1}, potential_V=1000),
        "east": Boundary(temperature_C=20),
    }
    regions = {"bar": SOLID | {"resistivity_ohm_m": 0.25}}
    solution = solve(Problem(bar(4), regions, ends, axisymmetric=True, terms=[twice]))
    assert solution.peak_C - 20 == pytest.approx(2 * 36 / 4)
    assert solution.term_power_W == {"term_1": pytest.approx(36 * np.pi)}


def test_a_term_may_conduct():
    more = Term(lambda v, w: -0.1 * w.temperature_C * dot(grad(w.temperature_C), grad(v)))
    solution = solve(replace(moving(), terms=[more]))
    through = quad(lambda T: 1 + 0.1 * T, 20, 120)[0]
    assert solution.boundaries["east"].heat_W == pytest.approx(through, rel=1e-6)


def test_every_study_takes_a_term(tmp_path):
    problem, late = moving(), "probes.late.temperature_C"
    swept = sweep(problem, {"terms.motion.speed": [-0.5, 0.5]}, jobs=2)
    assert [r.quantities[late] for r in swept.rows] == pytest.approx(
        late_C(np.r_[-0.5, 0.5]), abs=0.01
    )

    spread = {"terms.motion.speed": {"distribution": "uniform", "low": 0.9, "high": 1.1}}
    sampled = sample(replace(problem, distributions=spread), samples=16).to_dict()["quantities"]
    assert sampled[late]["mean"] == pytest.approx(late_C(1), abs=0.5)

    (tmp_path / "synthetic.csv").write_text(
        f"{late}\n{late_C(0.6) - 0.01}\n{late_C(0.6)}\n{late_C(0.6) + 0.01}\n"
    )
    (fitted,) = calibrate(
        problem, tmp_path / "synthetic.csv", ["terms.motion.speed"]
    ).fitted.values()
    assert fitted.value == pytest.approx(0.6, abs=1e-3)

    found = refine(moving(mesh=bar(8))).to_dict()["quantities"][late]
    assert abs(found["values"][0] - late_C(1)) <= found["uncertainty"]
    found = adapt(moving(mesh=bar(8, skfem.MeshTri, 2)), late, accuracy=0.01).to_dict()["adaptive"]
    assert found["reached"]
    assert abs(found["value"] - late_C(1)) <= found["uncertainty"]


@pytest.mark.parametrize("in_time", [{}, {"end_s": 1, "initial_C": 20}])
def test_verify_takes_every_kind_of_law_at_once(in_time):
    material = SOLID | {
        "conductivity_W_per_mK": lambda x, T: 1 + x[1] + T / 100,
        "resistivity_ohm_m": {"against_x_m": [[0, 1], [1, 2]]},
    }
    wall = {"correlation": "vertical-plate", "length_m": 0.1}
    ends = {
        "west": Boundary(temperature_C=20, potential_V=1),
        "east": Boundary(h_W_per_m2K=wall, ambient_C=0, flux_W_per_m2=lambda T: -T, potential_V=0),
    }
    joint = Interface(
        thermal_conductance_W_per_m2K=lambda T: T / 10,
        electrical_conductance_S_per_m2={"against_C": [[0, 1], [100, 2]]},
    )
    terms = [
        Term(motion, "a", values={"speed": 0.2}),
        Term(lambda v, w: (w.potential_V - 1e-3 * w.temperature_C**2 + w.time_s) * v, "east"),
    ]
    problem = Problem(
        bar(4, skfem.MeshTri, 4),
        {"bar": material},
        ends,
        heat_W_per_m3={"bar": lambda T: -np.exp(T / 30)},
        interfaces={"middle": joint},
        terms=terms,
        **in_time,
    )
    assert [(s.study.name, s.fault) for s in verify(problem).studies if not s.passed] == []


def own(form):
    return {"terms": [Term(form, "bar", name="mine")]}


def jump(T):
    return np.where(T < 80, 1e4, -1e4)


@pytest.mark.parametrize("in_time", [{}, {"end_s": 1, "initial_C": 20}])
@pytest.mark.parametrize(
    ("change", "kind", "message"),
    [
        (own(lambda v, w: np.nan * v), InputError, "terms.mine: the form gave nan at"),
        (
            own(lambda v, w: 1e4 * np.sqrt(60 - w.temperature_C) ** 0.0001 * v),
            InputError,
            "mine.*nan.*60",
        ),
        (own(lambda v, w: grad(w.temperature_C) * v), InputError, "terms.mine.*of shape"),
        (own(lambda v, w: None), InputError, "terms.mine.*of shape"),
        (own(lambda v, w: w.temperature_C), InputError, "terms.mine.*not linear in v"),
        (own(lambda v, w: w.T * v), InputError, "terms.mine: w has no 'T'.*temperature_C"),
        (own(lambda v, w: w.potential_V * v), InputError, "terms.mine.*no boundary sets"),
        (own(lambda v, w: 1 / 0), InputError, "terms.mine.*ZeroDivisionError"),
        (own(lambda v, w: jump(w.temperature_C) * v), SolveError, "terms.mine.*ramp"),
        (own(skfem.BilinearForm(lambda u, v, w: u * v)), InputError, "Give a LinearForm"),
        ({"terms": [motion]}, InputError, "item 1 is a LinearForm"),
        ({"terms": [Term(motion, "baar")]}, InputError, "terms.motion: over.*'bar'"),
        ({"heat_W_per_m3": {"bar": jump}}, SolveError, "heat_W_per_m3.*ramp"),
        ({"heat_W_per_m3": {"bar": lambda T: np.log(T - 30)}}, InputError, "gave nan.*20 °C"),
        ({"heat_W_per_m3": {"bar": {"against_K": [[1, 1]]}}}, InputError, "against_C"),
        ({"heat_W_per_m3": {"bar": {"against_C": [[2, 1], [1, 1]]}}}, InputError, "rising"),
        ({"heat_W_per_m3": {"bar": {"against_z_m": [[0, 1]]}}}, InputError, "has no z"),
        ({"boundaries": {"west": Boundary(temperature_C=lambda x, T: T)}}, InputError, "name it t"),
        (
            {"regions": {"bar": SOLID | {"conductivity_W_per_mK": lambda x: x[0] - 0.5}}},
            InputError,
            "above 0",
        ),
        (
            {"regions": {"bar": SOLID | {"density_kg_per_m3": lambda x, T: T}}},
            InputError,
            "against_C",
        ),
        (
            {"regions": {"bar": SOLID | {"density_kg_per_m3": lambda x, t: t}}},
            InputError,
            "the time",
        ),
    ],
)
def test_what_goes_wrong_is_named(change, kind, message, in_time):
    with pytest.raises(kind, match=message):
        solve(replace(Problem(bar(4), {"bar": SOLID}, HELD, **in_time), **change))


@pytest.mark.parametrize(
    ("h", "message"),
    [
        ({"correlation": "churchil-chu"}, "Did you mean 'churchill-chu'"),
        ({"correlation": "reynolds"}, "gives no convection"),
        ({"correlation": "hilpert", "length_m": 1}, "needs speed_m_per_s"),
        ({"correlation": "morgan", "length_m": 1, "speed_m_per_s": 1}, "takes no 'speed_m_per_s'"),
        ({"correlation": "morgan", "length_m": 1} | WATER, "needs expansion_per_K"),
        ({"correlation": "morgan", "length_m": -1}, "not physical"),
        ({"correlation": "bar", "length_m": 1, "speed_m_per_s": 1}, "needs shape"),
        ({"against_C": [[20, -1]]}, "out of range"),
    ],
)
def test_a_wrong_h_is_refused(h, message):
    with pytest.raises(InputError, match=f"boundaries.east.h_W_per_m2K: .*{message}"):
        cooled(h)


@pytest.mark.parametrize("low", [100.3, 151.0])
def test_no_step_passes_over_a_narrow_band_of_a_table(low):
    """An insulated lump takes ρc ∫ dT / q to cross the band, and gains 100 K/s elsewhere."""
    rows = [[0, 1e3], [low, 1e3], [low + 0.5, 1e4], [low + 1, 1e3], [2000, 1e3]]
    source = {"bar": {"against_C": rows}}
    problem = Problem(bar(2), {"bar": SOLID}, heat_W_per_m3=source, end_s=3, initial_C=20)
    assert solve(problem).peak_C == pytest.approx(321 - np.log(10) / 9, abs=0.05)


@pytest.mark.parametrize("conductance", [0, 0.1])
def test_a_large_poor_conductor_does_not_hide_a_small_one_s_runaway(conductance):
    """A slab that is held on one face runs away past mL = π/2."""
    x = np.r_[np.linspace(-0.01, 0, 6), np.linspace(0, 1, 21)[1:]]
    mesh = skfem.MeshQuad.init_tensor(x, np.array([0, 0.01]))
    problem = Problem(
        mesh.with_subdomains({"a": lambda x: x[0] < 0, "b": lambda x: x[0] > 0}),
        {"a": {"conductivity_W_per_mK": 400}, "b": {"conductivity_W_per_mK": 0.2}},
        {str(x): Boundary(where={"x": x}, temperature_C=20) for x in (-0.01, 1)},
        interfaces={"j": Interface(between=["a", "b"], thermal_conductance_W_per_m2K=conductance)},
        heat_W_per_m3={"a": lambda T: 400 * 160**2 * (T - 20), "b": 100},
    )
    with pytest.raises(SolveError, match="runaway"):
        solve(problem)


def test_a_moving_bar_with_a_growing_source_settles_on_its_closed_form():
    """θ'' − 20 θ' + 40 θ + 200 = 0, with θ = 0 at both ends."""
    motion = Term(lambda v, w: -20 * grad(w.temperature_C)[0] * v)
    source = {"bar": lambda T: 200 + 40 * (T - 20)}
    solution = solve(Problem(bar(80), {"bar": SOLID}, HELD, heat_W_per_m3=source, terms=[motion]))
    rates = np.roots([1, -20, 40])
    shares = np.linalg.solve([[1, 1], np.exp(rates)], [5, 5])
    exact = 15 + (shares @ np.exp(np.outer(rates, np.linspace(0, 1, 2001)))).max()
    assert solution.peak_C == pytest.approx(exact, abs=0.01)


def test_a_source_that_blows_up_in_time_is_critical_in_a_sweep():
    source = {"bar": lambda T: 2e3 * np.exp((T - 20) / 20)}
    problem = Problem(bar(4), {"bar": SOLID}, HELD, heat_W_per_m3=source, end_s=5, initial_C=20)
    with pytest.warns(UserWarning, match="runs away"):
        assert sweep(problem, {"limits.peak_C": [100]}, jobs=1).rows[0].verdict == "critical"


@pytest.mark.parametrize(
    "law", [lambda x, temperature_C: 1.0, lambda x, T_C: 1.0, lambda temp: 1.0]
)
def test_a_temperature_by_another_name_is_refused(law):
    with pytest.raises(InputError, match="Name it T"):
        Problem(bar(), {"bar": SOLID}, HELD, heat_W_per_m3={"bar": law})


def test_a_huge_conductance_from_a_function_keeps_its_digits():
    ends = {"west": Boundary(flux_W_per_m2=40), "east": Boundary(temperature_C=20)}
    joint = {"middle": Interface(thermal_conductance_W_per_m2K=lambda x: 1e18)}
    assert solve(Problem(bar(), {"bar": SOLID}, ends, interfaces=joint)).peak_C == pytest.approx(60)


@pytest.mark.parametrize(
    ("rows", "told"),
    [
        ([[0, 0], [0.51, 0], [0.515, 2e4], [0.52, 0], [1, 0]], "is missed"),
        ([[0, 0], [1000, 1]], "in metres"),
    ],
)
def test_a_table_against_place_that_the_cells_do_not_see_is_told(rows, told):
    with pytest.warns(UserWarning, match=told):
        solve(Problem(bar(), {"bar": SOLID}, HELD, heat_W_per_m3={"bar": {"against_x_m": rows}}))
