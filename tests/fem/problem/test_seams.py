"""Contact between sides whose nodes differ. Expected values are resistances in series."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skfem

from fem import Boundary, InputError, Interface, Problem, Term, load_problem, solve
from meshes import refine_mesh
from meshes.generate.blocks import side_by_side
from verification import refine, verify

MESHES = Path(__file__).parents[2] / "data" / "awkward-meshes"
KINDS = (skfem.MeshTri, skfem.MeshQuad, skfem.MeshTet, skfem.MeshHex)
A = {"conductivity_W_per_mK": 2.0, "resistivity_ohm_m": 0.5}
B = {"conductivity_W_per_mK": 50.0, "resistivity_ohm_m": 0.125}
REGIONS = {"a": A, "b": B}
ENDS = {"west": Boundary(temperature_C=100), "east": Boundary(temperature_C=0)}


def block(kind, cells, start, random=None, height=1.0):
    """A unit block. With `random`, its nodes are shaken, but stay on their faces."""
    dimension = kind.elem.refdom.dim()
    mesh = kind.init_tensor(np.linspace(0, 1, 3), *[np.linspace(0, 1, cells + 1)] * (dimension - 1))
    p = mesh.p.copy()
    if random:
        p += (p % 1 != 0) * random.uniform(-0.15, 0.15, p.shape) / max(cells, 2)
    p[1] *= height
    p[0] += start
    return replace(mesh, doflocs=p)


def blocks(kind=skfem.MeshTri, cells=(2, 3), gap=0.0, random=None, height=1.0):
    a, b = block(kind, cells[0], 0, random), block(kind, cells[1], 1 + gap, random, height)
    mesh = side_by_side({"a": a, "b": b})
    outer = mesh.boundary_facets()
    x, in_a = mesh.p[0, mesh.facets[:, outer]], mesh.f2t[0, outer] < a.nelements
    face_a, face_b = in_a & (x == 1).all(axis=0), ~in_a & (x == 1 + gap).all(axis=0)
    groups = {"west": (x == 0).all(axis=0), "east": (x == 1 + (1 + gap)).all(axis=0)}
    groups |= {"face_a": face_a, "face_b": face_b, "joint": face_a | face_b}
    return mesh.with_boundaries({name: outer[chosen] for name, chosen in groups.items()})


def thermal(conductance, **more):
    return Interface(thermal_conductance_W_per_m2K=conductance, **more)


def test_the_known_fault_gives_its_25_W():
    solution = solve(load_problem(MESHES / "unmatched.toml"))
    assert solution.boundaries["left"].heat_W == pytest.approx(25, rel=1e-12)
    assert solution.to_dict()["interfaces"]["joint"]["area_m2"] == pytest.approx(1, rel=1e-12)
    assert solution.warnings == ()


@pytest.mark.parametrize("conductance", [None, 0.0, 3.0, 1e9])
@pytest.mark.parametrize("seed", range(11))  # all but cubic hexahedra, which are slow
def test_a_linear_field_passes_to_round_off(seed, conductance):
    random, kind, order = np.random.default_rng(seed), KINDS[seed % 4], 1 + seed // 4
    mesh = blocks(kind, random.permutation([2, 3]), random=random)
    interfaces = {} if conductance is None else {"joint": thermal(conductance)}
    solution = solve(Problem(mesh, REGIONS, ENDS, interfaces=interfaces, order=order))
    across = 0 if conductance is None else 1 / conductance if conductance else np.inf
    flux = 100 / (1 / 2 + across + 1 / 50)
    x, in_a = solution.basis.doflocs[0], np.zeros(solution.unknowns, dtype=bool)
    in_a[solution.basis.element_dofs[:, mesh.subdomains["a"]]] = True
    exact = np.where(in_a, 100 - flux * x / 2, flux * (2 - x) / 50)
    assert abs(solution.temperature_C - exact).max() < 1e-9
    assert list(solution.contact_area_m2.values()) == pytest.approx([1], rel=1e-12)


@pytest.mark.parametrize("thermal_conductance", [None, 4.0])
@pytest.mark.parametrize("kind", KINDS)
def test_a_contact_s_own_heat_is_shared_as_on_a_matching_mesh(kind, thermal_conductance):
    """The fields are parabolas, which both meshes hold exactly."""
    ends = {
        "west": Boundary(temperature_C=20, potential_V=10),
        "east": Boundary(temperature_C=20, potential_V=0),
    }
    joint = thermal(thermal_conductance, electrical_conductance_S_per_m2=2, heat_share={"b": 0.8})
    matched, unlike = (
        solve(Problem(blocks(kind, cells), REGIONS, ends, interfaces={"joint": joint}))
        for cells in ((2, 2), (2, 3))
    )
    assert unlike.boundaries["west"].current_A == pytest.approx(10 / (0.5 + 0.5 + 0.125))
    assert unlike.quantities() == pytest.approx(matched.quantities(), rel=1e-5)
    point = (1, 0.3, 0.4)[: kind.elem.refdom.dim()]
    for side in "ab":
        found, expected = (each.at(point, side).temperature_C for each in (unlike, matched))
        assert found == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("seed", range(8))
def test_current_and_heat_are_conserved_through_a_partial_contact(seed):
    random = np.random.default_rng(seed)
    height, kind = random.uniform(0.2, 0.9), KINDS[seed % 4]
    g = [None, 10 ** random.uniform(-1, 6)][seed // 4]
    ends = {
        "west": Boundary(temperature_C=20, current_A=5, equipotential=True),
        "east": Boundary(h_W_per_m2K=30, ambient_C=20, potential_V=0),
    }
    warming = {"a": A | {"resistivity_slope_per_K": 4e-3}, "b": B}
    problem = Problem(
        blocks(kind, (3, 2), random=random, height=height),
        warming,
        ends,
        interfaces={"joint": thermal(g, electrical_conductance_S_per_m2=g)},
        thermal_anisotropy={"a": [1, 5, 0.2][: kind.elem.refdom.dim()]},
    )
    solution = solve(problem)
    volts = solution.at((0, 0.5, 0.5)[: problem.mesh.dim()]).potential_V
    assert solution.contact_area_m2["joint"] == pytest.approx(height, rel=1e-12)
    assert solution.boundaries["east"].current_A == pytest.approx(-5, rel=1e-8)
    assert solution.joule_power_W == pytest.approx(5 * volts, rel=1e-7)
    assert sum(b.heat_W for b in solution.boundaries.values()) == pytest.approx(
        -5 * volts, rel=1e-7
    )


@pytest.mark.parametrize("between", [("a", "b"), ("face_a", "face_b"), ("face_b", "a")])
@pytest.mark.parametrize("cells", [(2, 2), (2, 3), (2, 4)])
def test_an_interface_may_be_named_by_its_two_sides(cells, between):
    touch = {"touch": thermal(4, between=between)}
    solution = solve(Problem(blocks(cells=cells), REGIONS, ENDS, interfaces=touch, level=1))
    assert solution.boundaries["west"].heat_W == pytest.approx(100 / 0.77, rel=1e-10)
    assert solution.integrate(lambda w: w.temperature_C, "touch", "b") == pytest.approx(2 / 0.77)


def test_one_side_s_group_is_enough():
    solution = solve(Problem(blocks(), REGIONS, ENDS, interfaces={"face_b": thermal(4)}))
    assert solution.boundaries["west"].heat_W == pytest.approx(100 / 0.77, rel=1e-10)


def test_sides_that_share_some_nodes_are_not_shorted_by_them():
    heights = np.array([0, 0.25, 0.5, 1]), np.array([0, 0.25, 0.6, 0.7, 1])
    a, b = (skfem.MeshQuad.init_tensor(np.array([x, x + 1.0]), y) for x, y in enumerate(heights))
    ends = {n: replace(ENDS[n], where={"x": x}) for n, x in (("west", 0), ("east", 2))}
    touch = {"touch": thermal(4, between=("a", "b"))}
    solution = solve(Problem(side_by_side({"a": a, "b": b}), REGIONS, ends, interfaces=touch))
    assert solution.boundaries["west"].heat_W == pytest.approx(100 / 0.77, rel=1e-10)
    assert solution.contact_area_m2 == {"touch": pytest.approx(1)}


def test_what_another_body_covers_is_not_cooled():
    ends = {"face_a": Boundary(h_W_per_m2K=10, ambient_C=0), "west": Boundary(flux_W_per_m2=70)}
    conductors = {name: {"conductivity_W_per_mK": 1e7} for name in "ab"}
    with pytest.warns(UserWarning, match="smaller than a facet of 'a'"):
        solution = solve(Problem(blocks(height=0.3), conductors, ends))
    assert solution.peak_C == pytest.approx(70 / (10 * 0.7), rel=1e-5)


def ring(kind, inner, outer, around, turn=0.0, layers=2):
    """Open along a slit, about the z axis. Second-order cells are curved."""
    first = {skfem.MeshTri2: skfem.MeshTri, skfem.MeshTet2: skfem.MeshTet}.get(kind, kind)
    axes = (
        np.linspace(inner, outer, 4),
        np.linspace(0, 5, around + 1),
        np.linspace(0, 1, layers + 1),
    )
    mesh = first.init_tensor(*axes[: first.elem.refdom.dim()])
    mesh = mesh if first is kind else kind.from_mesh(mesh)
    r, angle, *z = mesh.doflocs
    angle = angle + turn * np.sin(np.pi * angle / 5)
    return replace(mesh, doflocs=np.array([r * np.cos(angle), r * np.sin(angle), *z]))


def rings(kind, around, clearance=0.0):
    a, b = ring(kind, 1, 2, around[0]), ring(kind, 2 + clearance, 3, around[1], 0.1, 3)
    mesh = side_by_side({"a": a, "b": b})
    outer = mesh.boundary_facets()
    r = np.hypot(*mesh.p[:2, mesh.facets[:, outer]])
    return mesh.with_boundaries(
        {
            "west": outer[r.max(axis=0) < 1.001],
            "east": outer[r.min(axis=0) > 2.999],
            "joint": outer[(abs(r - 2) < 0.2).all(axis=0)],
        }
    )


@pytest.mark.parametrize(
    ("kind", "level", "within"),
    [
        *((kind, 0, 3e-3) for kind in KINDS),
        (skfem.MeshTri, 3, 3e-3),
        (skfem.MeshTri2, 0, 1e-4),
        (skfem.MeshTri2, 2, 1e-4),
        (skfem.MeshTet2, 0, 5e-4),
    ],
)
def test_a_curved_contact_is_a_shell_s_resistance(kind, level, within):
    """Straight facets have the error of their polygon, about θ²/12."""
    mesh = refine_mesh(rings(kind, (30, 41)), times=level)
    solution = solve(Problem(mesh, REGIONS, ENDS, interfaces={"joint": thermal(4)}))
    resistance = (np.log(2) / 2 + 1 / (4 * 2) + np.log(1.5) / 50) / 5
    assert solution.boundaries["west"].heat_W == pytest.approx(100 / resistance, rel=within)
    assert solution.contact_area_m2["joint"] == pytest.approx(10, rel=within)
    assert solution.energy_imbalance < 1e-8


def test_a_contact_about_an_axis():
    a, b = block(skfem.MeshTri, 3, 0), block(skfem.MeshTri, 4, 0).translated((0, 1))
    a, b = a.refined(), replace(b, doflocs=b.p ** np.array([[1.3], [1]]))
    ends = {n: replace(ENDS[n], where={"y": y}) for n, y in (("west", 0), ("east", 2))}
    touch = {"touch": thermal(4, between=("a", "b"))}
    mesh = side_by_side({"a": a, "b": b})
    solution = solve(Problem(mesh, REGIONS, ends, interfaces=touch, axisymmetric=True))
    assert solution.boundaries["west"].heat_W == pytest.approx(np.pi * 100 / 0.77, rel=1e-11)
    assert solution.contact_area_m2["touch"] == pytest.approx(np.pi, rel=1e-12)


@pytest.mark.parametrize("kind", [skfem.MeshTri, skfem.MeshHex])
@pytest.mark.parametrize("gap", [1e-3, -1e-3, 0.05, -0.05, 3.0])
def test_a_gap_or_an_overlap_is_refused_with_its_place(kind, gap):
    fault = f"have a gap of {gap:g} m" if gap > 0 else f"overlap by {-gap:g} m"
    for name in "joint", "face_a":
        with pytest.raises(InputError, match=rf"interfaces.{name}: 'a' and 'b' {fault} at \(1, "):
            Problem(blocks(kind, gap=gap), REGIONS, ENDS, interfaces={name: thermal(4)})
    if abs(gap) < 0.1:
        wider = {"joint": thermal(4, tolerance_m=0.06)}
        solution = solve(Problem(blocks(kind, gap=gap), REGIONS, ENDS, interfaces=wider))
        assert solution.boundaries["west"].heat_W == pytest.approx(100 / 0.77, rel=1e-10)


def test_a_clearance_between_curved_faces_is_refused():
    with pytest.raises(InputError, match="have a gap of"):
        Problem(
            rings(skfem.MeshTri, (30, 41), 0.03), REGIONS, ENDS, interfaces={"joint": thermal(4)}
        )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mesh": blocks(gap=-0.01), "interfaces": {}}, "mesh: 'a' and 'b' overlap by 0.01"),
        ({"probes": {"p": (1, 0.4)}}, "probes.p: the point is on the contact 'joint'"),
        ({"boundaries": {**ENDS, "face_a": Boundary(temperature_C=5)}}, "reaches in between"),
        ({"boundaries": {**ENDS, "face_a": Boundary(flux_W_per_m2=5)}}, "covers all of it"),
        ({"terms": [Term(lambda v, w: v, "face_a")]}, "reaches in between"),
        ({"interfaces": {"joint": thermal(4), "face_a": thermal(4)}}, "shares facets"),
        ({"interfaces": {"c": thermal(4, between=("a", "bb"))}}, "Did you mean 'b'"),
        ({"interfaces": {"c": thermal(4, between=("a", "a"))}}, "twice"),
        ({"interfaces": {"c": thermal(4, between=("west", "east"))}}, "interfaces.c"),
        ({"interfaces": {"joint": thermal(4, heat_share={"c": 1.0})}}, "one side of every"),
    ],
)
def test_refusals(change, message):
    problem = Problem(blocks(), REGIONS, ENDS, interfaces={"joint": thermal(4)})
    with pytest.raises(InputError, match=message):
        solve(replace(problem, **change))


def test_a_high_conductance_does_not_lock_the_sides():
    """A narrow spot beside the joint. The reference is a fine mesh with no joint."""

    def peak(mesh, **more):
        spot = {"a": lambda x: 1e4 * np.exp(-((x[0] - 1) ** 2 + (x[1] - 0.5) ** 2) / 0.02)}
        regions = {"a": A, "b": A}
        return solve(Problem(mesh, regions, ENDS, heat_W_per_m3=spot, level=2, **more)).peak_C

    whole = peak(blocks(cells=(8, 8)))
    for conductance in 1e6, 1e12:
        unlike = peak(blocks(cells=(7, 9)), interfaces={"joint": thermal(conductance)})
        assert unlike == pytest.approx(whole, rel=2e-3)


def test_it_is_verified_and_refined():
    ends = {
        "west": Boundary(temperature_C=20, current_A=5),
        "east": Boundary(h_W_per_m2K=30, ambient_C=20, potential_V=0),
    }
    joint = thermal(lambda T: 4 + 0.1 * T, electrical_conductance_S_per_m2=3)
    problem = Problem(blocks(height=0.8), REGIONS, ends, interfaces={"joint": joint})
    assert [each.fault for each in verify(problem).studies if not each.passed] == []
    fine = solve(replace(problem, level=4)).peak_C
    found = refine(problem).to_dict()["quantities"]["peak_C"]
    assert abs(found["values"][0] - fine) <= found["uncertainty"]


def sheet(kind, x, y, cells):
    axes = [np.linspace(*x, cells + 1), np.array(y), np.linspace(0, 0.02, 3)]
    return kind.init_tensor(*axes[: kind.elem.refdom.dim()])


@pytest.mark.parametrize("kind", [skfem.MeshQuad, skfem.MeshTet])
@pytest.mark.parametrize("cells", [10, 13])
@pytest.mark.parametrize("tolerance", [None, 0.0021])
def test_sheets_thinner_than_their_cells_touch_only_face_to_face(kind, cells, tolerance):
    mesh = side_by_side(
        {
            "a": sheet(kind, (0, 0.1), (0, 0.001), 10),
            "b": sheet(kind, (0, 0.1), (0.001, 0.002), cells),
        }
    )
    faces = {
        "low": Boundary(where={"y": 0}, temperature_C=0),
        "high": Boundary(where={"y": 0.002}, flux_W_per_m2=1e3),
    }
    joint = {"j": thermal(100, between=["a", "b"], tolerance_m=tolerance)}
    solution = solve(Problem(mesh, REGIONS, faces, interfaces=joint))
    assert solution.peak_C == pytest.approx(1e3 * (0.001 / 2 + 1 / 100 + 0.001 / 50))


def arc(kind, radii, cells, *lengths):
    """A quarter of a ring, or of a tube."""
    mesh = kind.init_tensor(np.linspace(*radii, 2), np.linspace(0, np.pi / 2, cells + 1), *lengths)
    r, angle, *z = mesh.p
    return replace(mesh, doflocs=np.array([r * np.cos(angle), r * np.sin(angle), *z]))


def heated_inside(mesh, inner, outer, **more):
    radii = np.hypot(*mesh.p[:2])[mesh.facets]
    faces = {
        "in": (radii < 1.0001 * inner).all(axis=0),
        "out": (radii > 0.9999 * outer).all(axis=0),
    }
    mesh = mesh.with_boundaries({name: np.flatnonzero(each) for name, each in faces.items()})
    ends = {"in": Boundary(flux_W_per_m2=1e3), "out": Boundary(temperature_C=0)}
    return Problem(mesh, more.pop("regions", REGIONS), ends, **more)


@pytest.mark.parametrize("cells", [(6, 7, 9), (8, 10, 12)])
def test_no_joint_passes_through_a_film_that_is_thinner_than_the_facets_sag(cells):
    radii = {"a": (0.01, 0.02), "film": (0.02, 0.020025), "b": (0.020025, 0.03)}
    rings = {n: arc(skfem.MeshQuad, radii[n], c) for n, c in zip(radii, cells, strict=True)}
    regions = {"a": B, "film": {"conductivity_W_per_mK": 0.001}, "b": B}
    solution = solve(heated_inside(side_by_side(rings), 0.01, 0.03, regions=regions))
    exact = 10 * (np.log(3) / 50 + np.log(1.00125) / 0.001)
    assert solution.peak_C == pytest.approx(exact, rel=0.01)
    assert len(solution.contact_area_m2) == 2


@pytest.mark.parametrize("cells", [2, 3])
def test_a_foil_thinner_than_the_merging_of_nodes_keeps_its_resistance(cells):
    spans = {"a": (0, 1), "foil": (1, 1 + 2e-6), "b": (1 + 2e-6, 2)}
    mesh = side_by_side(
        {
            name: skfem.MeshQuad.init_tensor(np.array(x), np.linspace(0, 1, count + 1))
            for (name, x), count in zip(spans.items(), (2, cells, 2), strict=True)
        }
    )
    ends = {
        "west": Boundary(where={"x": 0}, flux_W_per_m2=100),
        "east": Boundary(where={"x": 2}, temperature_C=0),
    }
    regions = REGIONS | {"foil": {"conductivity_W_per_mK": 2e-6}}
    assert solve(Problem(mesh, regions, ends)).peak_C == pytest.approx(152, rel=1e-5)


def test_a_short_collar_on_a_shaft_touches_over_its_own_length():
    shaft = arc(skfem.MeshTet, (1, 2), 6, np.linspace(0, 1, 3))
    collar = arc(skfem.MeshTet, (2, 3), 9, np.linspace(0, 0.3, 4))
    joint = {"j": thermal(1e3, between=["a", "b"])}
    problem = heated_inside(side_by_side({"a": shaft, "b": collar}), 1, 3, interfaces=joint)
    assert solve(problem).contact_area_m2["j"] == pytest.approx(0.3 * np.pi, rel=0.01)


def test_what_a_tight_tolerance_leaves_out_stays_open_and_is_told():
    rings = {"a": arc(skfem.MeshQuad, (0.01, 0.02), 15), "b": arc(skfem.MeshQuad, (0.02, 0.03), 22)}
    joint = {"j": thermal(500, between=["a", "b"], tolerance_m=2e-5)}
    with pytest.warns(UserWarning, match="is left open"):
        solution = solve(heated_inside(side_by_side(rings), 0.01, 0.03, interfaces=joint))
    assert list(solution.contact_area_m2) == ["j"]
    assert solution.peak_C > 10 * (np.log(2) / 2 + 1 / (0.02 * 500) + np.log(1.5) / 50)


def test_a_term_that_conducts_across_unlike_nodes_is_refused_and_motion_is_not():
    def conducts(v, w):
        return 0.5 * np.sum(w.temperature_C.grad * v.grad, axis=0)

    def moves(v, w):
        return -1e-9 * w.temperature_C.grad[0] * v

    with pytest.raises(InputError, match="conducts: its part in grad"):
        solve(Problem(blocks(), REGIONS, ENDS, terms=[Term(conducts)]))
    heat_W = solve(Problem(blocks(), REGIONS, ENDS, terms=[Term(moves)])).boundaries["west"].heat_W
    assert heat_W == pytest.approx(100 / (1 / 2 + 1 / 50))


def test_an_integral_over_partly_covered_facets_is_refused():
    joint = {"j": thermal(1, between=["a", "b"])}
    solution = solve(Problem(blocks(height=0.7), REGIONS, ENDS, interfaces=joint))
    assert solution.integrate(lambda w: 1 + 0 * w.x[0], over="j", side="b") == pytest.approx(0.7)
    with pytest.raises(InputError, match="only a part"):
        solution.integrate(lambda w: 1 + 0 * w.x[0], over="j", side="a")
