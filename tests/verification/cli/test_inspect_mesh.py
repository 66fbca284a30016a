import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
import skfem

from meshes import write_mesh


def test_the_groups_of_a_unit_square(railtherm, data):
    file = data / "meshes/plane-off-zero/xz.msh"
    status, out, _ = railtherm("inspect", file, "--unit", "mm", "--json")
    found = json.loads(out)
    assert (status, found["dimension"], found["quality"]["cells"]) == (0, 2, 14)
    groups = {g["name"]: (g["number"], g["size"]) for g in found["regions"] + found["boundaries"]}
    sizes = {"plate": (1, 1e-6), "a": (2, 1e-3), "b": (3, 1e-3)}
    assert groups == {name: pytest.approx(pair) for name, pair in sizes.items()}
    assert "along x and z" in found["notes"][0]


@pytest.mark.parametrize("kind", [skfem.MeshTet2, skfem.MeshHex1])
def test_the_printed_lines_make_a_problem(railtherm, kind):
    straight = (skfem.MeshTet1 if kind is skfem.MeshTet2 else kind)().refined().scaled([1, 2, 3])
    mesh = kind.from_mesh(straight)
    name = 'Kupfer "ä".1\x1b'
    mesh = mesh.with_subdomains({name: np.arange(mesh.nelements)})
    write_mesh("box.vtu", mesh.with_boundaries({"skin": mesh.boundary_facets()}))
    found = json.loads(railtherm("inspect", "box.vtu", "--json")[1])
    assert [g["size"] for g in found["regions"] + found["boundaries"]] == pytest.approx([6, 22])
    out = railtherm("inspect", "box.vtu")[1]
    assert "\x1b" not in out
    text = out[out.index("format = 1") :]
    assert list(tomllib.loads(text)["regions"]) == [name]
    Path("p.toml").write_text(text.replace('= ""', '= "Cu"') + "temperature_C = 30", "utf-8")
    assert json.loads(railtherm("solve", "p.toml", "--json")[1])["peak_C"] == pytest.approx(30)


@pytest.mark.parametrize("name", ["absent.msh", "part.stl"])
def test_a_bad_file_is_named(railtherm, name):
    status, out, err = railtherm("inspect", name)
    assert (status, out) == (2, "")
    assert name in err
