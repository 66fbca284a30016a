"""Synthetic meshes whose meaning hangs on an option. Each test says where its value comes from."""

import shutil
import tomllib
from dataclasses import replace

import h5py
import meshio
import numpy as np
import pytest
import skfem

from fem import Boundary, InputError, Problem, RailthermWarning, load_problem, solve
from meshes import MeshError, read_mesh
from meshes.formats.reading import read_file
from meshes.quality import cell_sizes, facet_sizes
from verification import refine
from verification.reports.inspect_mesh import inspect_mesh
from verification.reports.refine import chapter

UNIT_K = {"conductivity_W_per_mK": 1}


@pytest.fixture
def folder(data, tmp_path):
    return shutil.copytree(data / "awkward-meshes", tmp_path / "meshes")


@pytest.fixture
def edited(folder):
    """A sample in which one text stands for another."""

    def edited(name, old, new):
        text = (folder / name).read_text()
        assert old in text
        (folder / name).write_text(text.replace(old, new))
        return folder / name

    return edited


def middles(mesh, name):
    return mesh.p[:, mesh.facets[:, mesh.boundaries[name]]].mean(axis=1)


def test_a_part_s_set_and_the_assembly_s_are_not_merged(folder):
    """The file with the part's set taken out is the independent value: 84.10 °C."""
    with pytest.warns(RailthermWarning, match=r"'Set-2'.*'Part-1-1\.Set-2'"):
        solution = solve(load_problem(folder / "merged-2.toml"))
    assert solution.peak_C == pytest.approx(solve(load_problem(folder / "renamed-2.toml")).peak_C)
    assert solution.peak_C == pytest.approx(84.10, abs=0.005)
    assert "Part-1-1.Set-2" in solution.warnings[0]
    assert middles(solution.problem.mesh, "Part-1-1.Set-2")[0].max() == 0


def test_an_assembly_s_edge_may_share_its_name_with_the_part_s_region(edited):
    read = read_file(edited("renamed.inp", "=Body", "=Set-1"))
    assert (len(read.mesh.subdomains["Set-1"]), read.warnings) == (40, ())
    assert middles(read.mesh, "Set-1")[0].tolist() == [0] * 4


def test_cae_s_edge_sets_are_boundaries(folder):
    """90 K across a bar of 3 m, with k = 1 and a section of 1 m², drive 30 W."""
    solution = solve(load_problem(folder / "cae-sets.toml"))
    assert solution.boundaries["Hot"].heat_W == pytest.approx(30)
    assert list(solution.problem.mesh.subdomains) == ["Body"]


def test_cylindrical_coordinates(folder, edited):
    """Two trapezia between radii 1 and 2, each of (2² − 1²) sin(10°)/2."""
    area = cell_sizes(read_mesh(folder / "cylindrical.inp")).sum()
    assert area == pytest.approx(3 * np.sin(np.radians(10)))
    with pytest.raises(MeshError, match="SYSTEM=S"):
        read_mesh(edited("cylindrical.inp", "SYSTEM=C", "SYSTEM=S"))


def test_axisymmetric_elements(folder):
    """A rod with a source q is q R²/(4 k) hotter on its axis than at its surface."""
    with pytest.raises(InputError, match="lies on the axis"):
        load_problem(folder / "axi1.toml")
    rod = {"boundaries": {"Set-2": {"temperature_C": 20}}, "regions.Body.material": UNIT_K}
    rod["regions.Body.heat_W_per_m3"] = 1000
    problem = load_problem(folder / "axi1.toml", rod)
    radius = problem.mesh.p[0].max()
    assert solve(problem).peak_C == pytest.approx(20 + 1000 * radius**2 / 4)
    plane = load_problem(folder / "axi1.toml", rod | {"axisymmetric": False})
    assert solve(plane).peak_C == pytest.approx(20 + 1000 * radius**2 / 2)
    with pytest.raises(InputError, match="elements are axisymmetric"):
        load_problem(folder / "axi1.toml", rod | {"thickness_m": 0.005})
    with pytest.warns(UserWarning, match="axisymmetric=True"):
        read_mesh(folder / "axi.inp")
    assert tomllib.loads(inspect_mesh(folder / "axi.inp", "m").to_dict()["toml"])["axisymmetric"]


def test_a_reference_point_has_numbers_of_its_own(folder, edited):
    edited("refpt.inp", "*End Assembly", "*Nset, nset=RP\n1, 12\n*End Assembly")
    solution = solve(load_problem(folder / "refpt.toml"))
    assert solution.peak_C == pytest.approx(84.10, abs=0.005)  # renamed-2.toml's mirror image
    assert list(solution.problem.mesh.boundaries) == ["Set-1", "Set-2"]


@pytest.mark.parametrize(
    ("card", "x"),
    [
        ("*Nset, nset=Own\nBar-1.1, Bar-1.5", 0),
        ("*Nset, nset=Own, instance=Bar-1\nCold", 3),
        ("*Nset, nset=Own,\n instance=Bar-1, generate\n4, 8, 4", 3),
        ("*Surface, type=NODE, name=Own\nBar-1.Cold, 1.", 3),
        ("*Elset, elset=_a, internal, instance=Bar-1\n1,\n*Surface, name=Own\n_a, S4", 0),
    ],
)
def test_an_assembly_s_ways_to_name_an_end(edited, card, x):
    mesh = read_mesh(edited("cae-sets.inp", "*End Assembly", f"{card}\n*End Assembly"))
    assert middles(mesh, "Own").tolist() == [[x], [0.5]]


@pytest.mark.parametrize("card", ["*Surface, name=Hot, type=NODE\nCold", "*Surface, name=a\nBody,"])
def test_a_surface_that_is_not_read_changes_nothing_and_is_named(edited, card):
    read = read_file(edited("cae-sets.inp", "*End Part", f"{card}\n*End Part"))
    assert (list(read.mesh.boundaries), len(read.mesh.boundaries["Hot"])) == (["Hot", "Cold"], 1)
    assert "is not read" in read.warnings[0]


def test_elements_with_a_section_stay_a_region(edited):
    edited("cae-sets.inp", "part=Bar", "part=Bar\n0., 0., 0.")
    mesh = read_mesh(edited("cae-sets.inp", "Section, elset=Body", "Section, elset=Hot"))
    assert (list(mesh.subdomains), list(mesh.boundaries)) == (["Body", "Hot"], ["Hot", "Cold"])


def test_a_set_of_nodes_made_from_elements(edited):
    mesh = read_mesh(edited("cae-sets.inp", "*End Part", "*Nset, nset=Tip, elset=Cold\n*End Part"))
    assert facet_sizes(mesh)[mesh.boundaries["Tip"]].sum() == 3


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("type=DC2D4", "type=DC2D4, offset=100", "option OFFSET"),
        ("*Node\n", "*System\n5, 0, 0\n*Node\n", "SYSTEM places"),
        ("*Nset, nset=Hot", "*Element, type=DCAX4\n9, 1, 2, 6, 5\n*Nset, nset=Hot", "mixes"),
        ("3, 3, 4, 8, 7", "2, 3, 4, 8, 7", "the number 2"),
        ("2, 1., 0.", "2, <width>, 0.", "PARAMETER"),
        ("*End Part", "*Surface, name=a, combine=union\nb, c\n*End Part", "option COMBINE"),
        ("*End Assembly", "*Element, type=T2D2\n1, 1, 2\n*End Assembly", "elements of its own"),
    ],
)
def test_an_option_that_is_not_honoured_is_refused(edited, old, new, cause):
    with pytest.raises(MeshError, match=cause):
        read_mesh(edited("cae-sets.inp", old, new))


def test_what_a_mesh_cannot_hold_is_named(edited):
    edited("cae-sets.inp", "Steel\n,", "Steel\n0.005,")
    read = read_file(edited("cae-sets.inp", "*End Assembly", "*Tie, name=a\nb, c\n*End Assembly"))
    assert "*TIE is not applied" in read.warnings[0]
    assert "thickness (0.005) is not read" in read.notes[0]


def test_a_file_that_is_cut_inside_a_line(folder):
    with pytest.warns(UserWarning, match="cut short"):
        read_mesh(folder / "cut.inp")


def test_small_files_that_declare_huge_meshes(folder):
    grid = "# vtk DataFile Version 3.0\ngrid\nASCII\nDATASET STRUCTURED_POINTS\n"
    (folder / "a.vtk").write_text(f"{grid}DIMENSIONS 900 900 900\nORIGIN 0 0 0\nSPACING 1 1 1\n")
    with h5py.File(folder / "a.h5", "w") as file:
        file.create_dataset("x", (20_000_000, 2), float)
    geometry = '<Geometry GeometryType="XY"><DataItem Format="HDF">a.h5:/x</DataItem></Geometry>'
    (folder / "a.xdmf").write_text(f"<Xdmf><Domain><Grid>{geometry}</Grid></Domain></Xdmf>")
    for name in ("gen.inp", "a.vtk", "a.xdmf"):
        with pytest.raises(MeshError, match=r"limit|far larger"):
            read_mesh(folder / name)


def test_curved_bodies_that_were_meshed_apart(folder):
    apart = solve(load_problem(folder / "sleeve-apart.toml"))
    assert apart.probes["centre"].temperature_C == pytest.approx(62.80, abs=0.005)  # as if joined
    assert apart.contact_area_m2 == {"core and sleeve": pytest.approx(np.pi * 0.01, rel=1e-4)}
    assert not solve(load_problem(folder / "sleeve-joined.toml")).warnings


def test_a_true_gap_is_solved_and_named(folder):
    mesh = read_mesh(folder / "sleeve-apart.msh", unit="mm")
    core = np.unique(mesh.dofs.element_dofs[:, mesh.subdomains["core"]])
    mesh.doflocs[:, core] *= 0.995
    held = {"air": Boundary(temperature_C=20)}
    problem = Problem(mesh, {"core": "Cu", "sleeve": "Cu"}, held, end_s=1, initial_C=20)
    with pytest.warns(
        RailthermWarning, match=r"2 separate parts \('core' over .* m; 'sleeve' over"
    ):
        solve(problem)


@pytest.mark.parametrize("region", ["all", "*"])
def test_cells_without_a_tag(folder, region):
    """100 K across a unit square with k = 1 drive 100 W."""
    problem = load_problem(
        folder / "facet-tags-only.toml", {"regions": {region: {"material": UNIT_K}}}
    )
    assert solve(problem).boundaries["1"].heat_W == pytest.approx(100)


def test_the_rest_is_what_no_other_region_takes():
    """Halves of k = 1 and 3 in series conduct 1/(0.5/1 + 0.5/3) = 1.5 W/K."""
    mesh = skfem.MeshQuad().refined(2).with_subdomains({"west": lambda x: x[0] < 0.5})
    ends = {
        "hot": Boundary(temperature_C=100, where={"x": 0}),
        "cold": Boundary(temperature_C=0, where={"x": 1}),
    }
    problem = Problem(mesh, {"*": {"conductivity_W_per_mK": 3}, "west": UNIT_K}, ends)
    assert solve(replace(problem, level=1)).boundaries["hot"].heat_W == pytest.approx(150)
    alone = replace(problem, regions={"*": UNIT_K})
    assert solve(alone).boundaries["hot"].heat_W == pytest.approx(100)


@pytest.fixture
def plate(tmp_path):
    """10 mm by 10 mm in the plane y = 2 mm, without groups. The last argument places `hot`."""
    square = skfem.MeshQuad().refined(2)
    points = np.c_[10 * square.p[0], np.full(square.nvertices, 2), 10 * square.p[1]]
    meshio.write(tmp_path / "plate.vtu", meshio.Mesh(points, [("quad", square.t.T)]))
    (tmp_path / "plate.toml").write_text(
        'format = 1\nmesh = "plate.vtu"\nmesh_unit = "mm"\n[regions."*"]\nmaterial = "Cu"\n'
        "[boundaries.hot]\nflux_W_per_m2 = 1000\n"
        "[boundaries.cold]\nwhere = { z = 10 }\ntemperature_C = 0\n"
    )
    return lambda where: load_problem(tmp_path / "plate.toml", {"boundaries.hot.where": where})


def test_a_boundary_by_its_place(plate):
    """1000 W/m² over 5 mm of a body 1 m thick are 5 W."""
    solution = solve(plate({"x": 0, "z": [0, 5]}))
    assert (solution.boundaries["hot"].heat_W, solution.warnings) == (pytest.approx(5), ())
    assert "'hot' is 2 outer facets" in " ".join(solution.assumptions)
    with pytest.warns(RailthermWarning, match="only partly there: 1 more"):
        solve(plate({"x": 0, "z": [0, 6]}))


@pytest.mark.parametrize(
    ("where", "cause"),
    [({"x": 3}, "no outer facet"), ({"y": 2}, "y is not along it"), ({}, "names no place")],
)
def test_a_place_that_holds_no_facet(plate, where, cause):
    with pytest.raises(InputError, match=rf"boundaries\.hot\.where.*{cause}"):
        plate(where)


def test_a_place_follows_the_problem_through_changes(plate):
    problem = plate({"x": 0, "z": [0, 5]})
    wider = replace(problem.boundaries["hot"], where={"x": 0})
    moved = replace(problem, boundaries={**problem.boundaries, "hot": wider})
    remeshed = replace(problem, mesh=skfem.MeshTri().refined(3).scaled(0.01))
    heats = [solve(each).boundaries["hot"].heat_W for each in (moved, remeshed)]
    assert heats == pytest.approx([10, 5])
    assert problem.to_document()["boundaries"]["hot"]["where"] == {"x": 0, "y": [0, 0.005]}


@pytest.mark.filterwarnings("ignore::fem.RailthermWarning")
def test_a_refinement_keeps_the_warnings_of_its_problem(plate):
    study = refine(plate({"x": 0, "z": [0, 6]}))
    assert "only partly there" in study.to_dict()["warnings"][0]
    assert "only partly there" in repr(chapter(study))


def test_a_place_does_not_replace_a_group(folder):
    with pytest.raises(InputError, match="has a group of this name"):
        load_problem(folder / "cae-sets.toml", {"boundaries.Hot.where": {"x": 3}})


def test_sound_files_are_read_or_given_their_true_cause(folder):
    assert list(read_mesh(folder / "binary.vtk").subdomains) == ["1", "2"]
    old = read_mesh(folder / "old-names.msh")
    assert (list(old.subdomains), middles(old, "left").tolist()) == (["body"], [[0], [0.5]])
    with pytest.raises(MeshError, match="compressed with LZ4"):
        read_mesh(folder / "lz4.vtu")
    square = skfem.MeshTri()
    meshio.write(folder / "a.e", meshio.Mesh(square.p.T, [("triangle", square.t.T)]))
    assert read_mesh((folder / "a.e").rename(folder / "a.gen")).nelements == 2


@pytest.mark.parametrize("version", [42, 51, None], ids=["legacy 4.2", "legacy 5.1", "XML"])
@pytest.mark.parametrize("binary", [True, False])
def test_files_that_vtk_itself_writes(folder, version, binary):
    from vtkmodules.vtkIOLegacy import vtkUnstructuredGridWriter
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader, vtkXMLUnstructuredGridWriter

    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(folder / "lz4.vtu"))
    reader.Update()
    if version:
        writer, path = vtkUnstructuredGridWriter(), folder / "own.vtk"
        writer.SetFileVersion(version)
        writer.SetFileType(2 if binary else 1)
    else:
        writer, path = vtkXMLUnstructuredGridWriter(), folder / "own.vtu"
        writer.SetDataMode(2 if binary else 0)
    writer.SetFileName(str(path))
    writer.SetInputData(reader.GetOutput())
    writer.Write()
    assert list(read_mesh(path).subdomains) == ["1", "2"]
    if not version:
        path.write_bytes(path.read_bytes().replace(b'version="0.1"', b'version="2.2"'))
        assert read_mesh(path).nelements == 2


def test_a_med_file_s_own_unit_and_coordinates(data, tmp_path):
    path = shutil.copy(data / "meshes/med-padded-names/mesh.med", tmp_path)
    with h5py.File(path, "r+") as file:
        next(iter(file["ENS_MAA"].values())).attrs["UNI"] = np.bytes_("mm".ljust(16) * 2)
    assert "lengths are in mm, and m was taken" in read_file(path).warnings[0]
    assert not read_file(path, unit="mm").warnings
    with h5py.File(path, "r+") as file:
        next(iter(file["ENS_MAA"].values())).attrs["REP"] = 1
    with pytest.raises(MeshError, match="cylindrical"):
        read_mesh(path)
