"""Synthetic files from Gmsh and scikit-fem, each a unit square or cube with 0.1 V across it.

The current is U/ρ = 5 MA, and the middle is U²/(8 k ρ) = 156.25 K above the ends (Kohlrausch).
"""

import shutil

import numpy as np
import pytest
import skfem

from fem import InputError, load_problem, solve
from fem.errors import RailthermWarning
from meshes import read_mesh


def check(problem, inlet="a", amperes=5e6):
    solution = solve(problem)
    assert solution.boundaries[inlet].current_A == pytest.approx(amperes, rel=1e-8)
    assert solution.peak_C == pytest.approx(176.25, rel=1e-8)
    return solution


@pytest.mark.parametrize(
    "file",
    [
        "med-padded-names/mesh.msh",
        "med-padded-names/mesh.med",
        "plane-off-zero/mesh.msh",
        "plane-off-zero/xz.msh",
        "no-physical-groups/skfem.msh",
        "sound-files-called-damaged/mesh.msh",
        "sound-files-called-damaged/parametric22.msh",
        "sound-files-called-damaged/offset22.msh",
    ],
)
def test_a_sound_file_gives_the_closed_form(data, file):
    path = data / "meshes" / file
    check(load_problem(path.with_name("problem.toml"), {"mesh": path.name}))


@pytest.mark.parametrize(
    ("file", "cause"), [("mesh.msh", "no physical groups"), ("saveall22.msh", "SaveAll")]
)
def test_entities_stand_in_for_groups_and_say_so(data, file, cause):
    folder = data / "meshes/no-physical-groups"
    with pytest.warns(RailthermWarning, match=cause):
        problem = load_problem(folder / "numbers.toml", {"mesh": file})
    assert cause in problem.mesh_source
    check(problem, inlet="4")
    # The names' numbers are not the entities', so to match them would heat the wrong sides.
    with pytest.warns(RailthermWarning, match=cause), pytest.raises(InputError, match="plate"):
        load_problem(folder / "problem.toml", {"mesh": file})


def test_incomplete_prisms_fill_their_cube(data):
    mesh = read_mesh(data / "meshes/sound-files-called-damaged/wedge15.msh")
    assert len(mesh.subdomains["plate"]) == mesh.nelements == 3 * 14
    assert skfem.Basis(mesh, mesh.elem()).dx.sum() == pytest.approx(1)
    middles = mesh.p[:, mesh.facets[:, mesh.boundary_facets()]].mean(axis=1)
    assert abs(middles - 0.5).max(axis=0) == pytest.approx(0.5)  # no crack inside


@pytest.mark.parametrize("unit", ["um", "\u00b5m", "\u03bcm"])
def test_micrometres(data, unit):
    overrides = {"mesh_unit": unit, "probes.quarter": [0.25, 0.5, 0.5]}
    problem = load_problem(data / "meshes/plane-off-zero/problem.toml", overrides)
    assert problem.mesh.p.max() == pytest.approx(1e-6)
    assert check(problem).probes["quarter"].potential_V == pytest.approx(0.075)


@pytest.mark.parametrize("seed", range(5))
def test_a_probe_in_a_tilted_plane_is_given_in_the_files_coordinates(data, tmp_path, seed):
    folder, random = data / "meshes/sound-files-called-damaged", np.random.default_rng(seed)
    turn, shift = np.linalg.qr(random.normal(size=(3, 3)))[0], random.normal(size=3)
    lines = (folder / "parametric22.msh").read_text().splitlines()
    for index in range(lines.index("$ParametricNodes") + 2, lines.index("$EndParametricNodes")):
        words = lines[index].split()
        words[1:4] = map(str, turn @ np.array(words[1:4], dtype=float) + shift)
        lines[index] = " ".join(words)
    (tmp_path / "mesh.msh").write_text("\n".join(lines))
    file = shutil.copy(folder / "problem.toml", tmp_path)
    problem = load_problem(file, {"probes.p": (turn @ [0.25, 0.6, 0] + shift).tolist()})
    assert check(problem).probes["p"].potential_V == pytest.approx(0.075)
    with pytest.raises(InputError, match=r"probes\.p: .* 0\.1 m off its plane"):
        load_problem(file, {"probes.p": (turn @ [0.25, 0.6, 0.1] + shift).tolist()})
