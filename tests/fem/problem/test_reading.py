"""Reading a solution at points and over groups, and the slips that are refused."""

from dataclasses import replace

import pytest
import skfem
from skfem.helpers import dot, grad

from fem import Boundary, InputError, Interface, Problem, solve
from verification.reports.inspect_mesh import inspect_mesh
from verification.reports.solve import summary

ENDS = {"west": Boundary(temperature_C=20), "east": Boundary(temperature_C=120)}


@pytest.fixture(params=[skfem.MeshTri, skfem.MeshQuad, skfem.MeshTet, skfem.MeshHex])
def jointed(request, bar_mesh, metal):
    """The contact resists as the whole bar does, so its sides are at 45 and 95 °C."""
    joint = {"joint": lambda x: x[0] == 0.5}
    mesh = bar_mesh(request.param).with_boundaries(joint, boundaries_only=False)
    contact = {"joint": Interface(thermal_conductance_W_per_m2K=400)}
    return Problem(mesh, {"a": metal, "b": metal}, ENDS, interfaces=contact)


def test_each_side_of_a_contact_is_read_by_its_region(jointed):
    point = (0.5, 0.07, 0.02)[: jointed.mesh.dim()]
    sides = {"a": "a", "b": "b"}
    solution = solve(replace(jointed, probes=dict.fromkeys(sides, point), probe_sides=sides))
    area = solution.integrate(lambda w: 1, over="joint")
    for side, exact, outwards in (("a", 45, 50), ("b", 95, -50)):
        assert solution.probes[side].temperature_C == pytest.approx(exact)
        assert solution.at(point, side).temperature_C == pytest.approx(exact)
        mean = solution.integrate(lambda w: w.temperature_C, "joint", side) / area
        slope = solution.integrate(lambda w: dot(grad(w.temperature_C), w.n), "joint", side) / area
        assert (mean, slope) == pytest.approx((exact, outwards))
    for slip in (
        lambda: solution.at(point),
        lambda: solution.integrate(lambda w: w.temperature_C, over="joint"),
        lambda: solve(replace(jointed, probes={"on": point})),
    ):
        with pytest.raises(InputError, match=r"contact.*'a', 'b'.*side"):
            slip()
    with pytest.raises(InputError, match="not in 'b'"):
        solution.at((0.1, *point[1:]), "b")


def test_slips_in_reading_are_explained(bar):
    solution = solve(replace(bar, boundaries=ENDS))
    assert "spans 1 by 0.2 m" in summary(solution)[0]
    with pytest.raises(InputError, match="no boundary sets a potential"):
        solution.integrate(lambda w: w.potential_V)
    with pytest.raises(InputError, match=r"no 'T'. It has .*temperature_C"):
        solution.integrate(lambda w: w.T)
    with pytest.raises(InputError, match="one point at a time"):
        solution.at([[0.1, 0.2], [0.1, 0.1]])


@pytest.mark.parametrize(
    ("source", "advice"), [(lambda x, y: y, r"x\[1\]"), ("1e6*x[0]", r"a function f\(x, t\)")]
)
def test_a_source_in_the_wrong_form_is_shown_the_right_one(bar, source, advice):
    with pytest.raises(InputError, match=rf"heat_W_per_m3.*{advice}"):
        replace(bar, heat_W_per_m3={"bar": source})


def test_inspect_starts_an_interface_for_an_inner_group(bar_mesh, tmp_path):
    joint = {"joint": lambda x: x[0] == 0.5}
    bar_mesh().with_boundaries(joint, boundaries_only=False).save(tmp_path / "bar.vtu")
    assert "[interfaces.joint]" in inspect_mesh(tmp_path / "bar.vtu", "m").to_dict()["toml"]
