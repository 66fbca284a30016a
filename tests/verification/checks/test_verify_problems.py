"""Manufactured solutions on a user's problem pass, and fail when any form is wrong by 1 %."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skfem
import sympy

from fem import Boundary, InputError, Interface, Problem, equations
from verification import cli, examples, verify, write_report

EXAMPLES = Path(examples.__file__).parent
FORMS = [name for name in equations.__all__ if hasattr(getattr(equations, name), "form")]
METAL = {
    "conductivity_W_per_mK": {"poly": [20, 0.02]},
    "resistivity_ohm_m": {"points": [[0, 1e-6], [45, 1.2e-6], [300, 2e-6]]},
    "density_kg_per_m3": 8000,
    "specific_heat_J_per_kgK": {"poly": [400, 0.3]},
}


def every_term(kind=skfem.MeshTri, dimension=2, **changes):
    ticks = np.linspace(0, 0.1, 3)
    mesh = kind.init_tensor(*[ticks, ticks[::2], ticks[::2]][:dimension])
    mesh = mesh.with_subdomains({"a": lambda x: x[0] < 0.05, "b": lambda x: x[0] > 0.05})
    sides = {
        "west": lambda x: x[0] == 0,
        "east": lambda x: x[0] > 0.0999,
        "top": lambda x: x[1] > 0.0999,
    }
    mesh = mesh.with_boundaries(sides)
    mesh = mesh.with_boundaries({"joint": lambda x: np.isclose(x[0], 0.05)}, boundaries_only=False)
    joint = Interface(
        electrical_conductance_S_per_m2=1e7,
        thermal_conductance_W_per_m2K=500,
        heat_share={"a": 0.8},
    )
    problem = Problem(
        mesh,
        {"a": METAL, "b": METAL | {"conductivity_W_per_mK": 50}},
        {
            "west": Boundary(potential_V=0, temperature_C=20),
            "east": Boundary(current_A=200, equipotential=True, flux_W_per_m2=1e3),
            "top": Boundary(h_W_per_m2K=15, emissivity=0.8, ambient_C=25),
        },
        heat_W_per_m3={"b": 1e4},
        interfaces={"joint": joint},
        thermal_anisotropy={"a": [1, 0.3, 2][:dimension]},
    )
    return replace(problem, **changes)


def faults(found):
    return [f"{each.study.name}: {each.fault}" for each in found.studies if each.fault]


@pytest.mark.parametrize("example", ["busbar", "contact-spot"])
def test_the_packaged_problems_pass(example, capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main(["verify", str(EXAMPLES / example / "problem.toml"), "--json"])
    found = json.loads(capsys.readouterr().out)
    assert found["passed"]
    assert sum(bool(each["errors"]) for each in found["studies"]) >= 3


@pytest.mark.parametrize(
    "make",
    [
        lambda: every_term(order=1, thickness_m=0.01, faces=Boundary(h_W_per_m2K=9, ambient_C=5)),
        lambda: every_term(skfem.MeshQuad, order=3, level=1),
        lambda: every_term(skfem.MeshTet, 3),
    ],
    ids=["linear triangles with faces", "cubic quadrilaterals", "tetrahedra"],
)
@pytest.mark.slow
def test_the_orders_in_space_are_those_of_theory(make):
    problem = make()
    found = verify(problem)
    assert faults(found) == []
    orders = {each.study.name: each.value for each in found.studies}
    for field in ("temperature", "potential"):
        assert orders[f"Space, {field}: L2"] == pytest.approx(problem.order + 1, abs=0.2)
        assert orders[f"Space, {field}: energy"] == pytest.approx(problem.order, abs=0.15)


def test_a_transient_has_order_two_in_time_and_a_report(tmp_path):
    found = verify(every_term(end_s=600, initial_C=20))
    assert faults(found) == []
    assert found.studies[-1].value == pytest.approx(2, abs=0.1)
    assert "Time, temperature" in write_report(tmp_path / "r.html", found).read_text("utf-8")


@pytest.mark.parametrize("name", FORMS)
def test_a_form_that_is_wrong_by_one_percent_fails(name, monkeypatch):
    right = getattr(equations, name)
    monkeypatch.setattr(equations, name, type(right)(lambda *given: 1.01 * right.form(*given)))
    in_time = {"end_s": 600, "initial_C": 20} if name == "storage" else {}
    found = faults(verify(every_term(**in_time)))
    assert found
    assert all("Off by" in each for each in found)


def test_the_user_may_give_the_solution():
    x, y = sympy.symbols("x y", real=True)
    found = verify(
        every_term(),
        temperature_C=40 + 9 * sympy.exp(9 * x * y) * sympy.sin(30 * x),
        potential_V="cos(20*x + 9*y) / 50",
    )
    assert faults(found) == []
    assert all(each.errors for each in found.studies if each.study.name.startswith("Space"))


def test_a_polynomial_is_found_exactly_and_shows_no_order():
    found = verify(every_term(), temperature_C="30 + 100*x + 900*y**2", potential_V="0.02")
    assert faults(found) == []
    assert "too small to show an order" in found.studies[2].study.name


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("20 + w", "has 'w'"),
        ("20 + t", "has 't'"),
        ("20 + z", "only x, y"),
        ("20 +", "not an expression"),
        ("1/x", "not a finite real"),
        ("1e6*x", "Keep it above"),
    ],
)
def test_a_wrong_expression_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        verify(every_term(), temperature_C=given)


def test_a_case_is_refused():
    with pytest.raises(InputError, match="not a problem on your own mesh"):
        verify(EXAMPLES / "depot/case.toml")
