"""What is written for other programs. VTK itself is the judge, and the values are closed forms."""

import meshio
import numpy as np
import pytest
import skfem

from fem import Boundary, Problem, load_problem, load_result, solve
from meshes import read_mesh, write_mesh
from verification import refine
from verification.reports.paraview import write_series
from verification.reports.refine import write_data


@pytest.mark.parametrize("order", [1, 2, 3])
def test_every_tetrahedron_is_positive(data, tmp_path, read_by_vtk, order):
    problem = load_problem(data / "meshes/vtu-inverted-tets/problem.toml", {"solver.order": order})
    write_series(tmp_path, "cube", solve(problem).fields)
    cells, nodes, totals = read_by_vtk(tmp_path / "cube/0000.vtu")
    assert cells["Volume"].min() > 0
    assert cells["Volume"].sum() == pytest.approx(1)
    assert [name for name in cells if "region" in name] == ["region", "region:cube"]
    assert totals["joule_heat_W_per_m3"] == pytest.approx(0.1**2 / 2e-8)  # U²/R
    if order > 1:  # half of the heat leaves by each end
        assert abs(nodes["heat_flux_W_per_m2"]).max() == pytest.approx(2.5e5)


@pytest.mark.parametrize("kind", [skfem.MeshTri, skfem.MeshQuad, skfem.MeshTet, skfem.MeshHex])
def test_regions_and_the_direction_of_the_flux(tmp_path, read_by_vtk, kind):
    dimension = kind().dim()
    mesh = kind.init_tensor([0, 0.25, 1], *[[0, 1]] * (dimension - 1))
    mesh = mesh.with_subdomains({"thin": lambda x: x[0] < 0.25, "a<b": lambda x: x[0] > 0.25})
    mesh = mesh.with_boundaries({"hot": lambda x: x[0] == 0, "cold": lambda x: x[0] == 1})
    rest = {"resistivity_ohm_m": 1, "density_kg_per_m3": 1, "specific_heat_J_per_kgK": 1}
    regions = {name: {"conductivity_W_per_mK": k, **rest} for name, k in [("thin", 1), ("a<b", 3)]}
    ends = {"hot": Boundary(temperature_C=70), "cold": Boundary(temperature_C=20)}
    write_series(tmp_path, "wall", solve(Problem(mesh, regions, ends)).fields)
    cells, nodes, _ = read_by_vtk(tmp_path / "wall/0000.vtu")
    sizes = cells["Area" if dimension == 2 else "Volume"]
    assert sizes.min() > 0
    assert sizes @ cells["region:thin"] == sizes @ (cells["region"] == 1) == pytest.approx(0.25)
    assert abs(nodes["heat_flux_W_per_m2"] - [50 / (0.25 / 1 + 0.75 / 3), 0, 0]).max() < 1e-6
    assert set(read_mesh(tmp_path / "wall/0000.vtu").subdomains) == {"thin", "a<b"}


def test_fields_stored_by_the_first_release_are_written(data, tmp_path, read_by_vtk):
    stored = [load_result(path).fields for path in sorted((data / "format-1").rglob("*.npz"))]
    field = next(fields["strip"] for fields in stored if "strip" in fields)
    write_series(tmp_path, "strip", field)
    cells, nodes, _ = read_by_vtk(tmp_path / "strip/0000.vtu")
    assert cells["region:strip"].all()
    assert "temperature_C" in nodes
    assert "heat_flux_W_per_m2" not in nodes


def test_refine_writes_each_cell_once(data, tmp_path):
    problem = load_problem(data / "meshes/refine-msh-doubled/problem.toml")
    write_data(refine(problem, levels=[0, 1, 2]), tmp_path)
    files = sorted((tmp_path / "meshes").iterdir())
    counts = [sum(len(c) for c in meshio.gmsh.read(file).cells if c.dim == 2) for file in files]
    assert counts == [problem.mesh.nelements * 4**level for level in range(3)]
    back = read_mesh(files[0], by_number=True)
    assert set(back.subdomains) == set(problem.mesh.subdomains)
    assert set(back.boundaries) == set(problem.mesh.boundaries)


def test_overlapping_groups_repeat_no_cell(tmp_path):
    mesh = skfem.MeshTri().refined().with_subdomains({"all": np.arange(8), "some": np.arange(3)})
    write_mesh(tmp_path / "out.msh", mesh)
    raw = meshio.gmsh.read(tmp_path / "out.msh")
    assert len(raw.cells_dict["triangle"]) == 8
    assert [len(raw.cell_sets_dict[name]["triangle"]) for name in ("all", "some")] == [8, 3]
