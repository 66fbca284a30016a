import json

import meshio
import pytest
import skfem

from meshes import write_mesh
from verification.cli import main

FILE = """
format = 1
mesh = "bar.msh"
mesh_unit = "mm"
[regions.bar]
material = {{ base = "Cu", resistivity_slope_per_K = 0 }}
[boundaries.west]
potential_V = 0.05
temperature_C = 20
[boundaries.east]
potential_V = 0
temperature_C = 20
[probes]
middle = {point}
"""
TIME = ("--set", "time.end_s=0.1", "--set", "time.initial_C=20")


@pytest.fixture
def call(bar_mesh, tmp_path, capsys):
    def run(command, *options, kind=skfem.MeshTri):
        mesh = bar_mesh(kind)
        write_mesh(tmp_path / "bar.msh", mesh)
        (tmp_path / "bar.toml").write_text(FILE.format(point=[0.5, 0.1, 0.05][: mesh.dim()]))
        with pytest.raises(SystemExit) as stop:
            main([command, str(tmp_path / "bar.toml"), *map(str, options)])
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize(("kind", "time"), [(skfem.MeshTri, TIME), (skfem.MeshTet, ())])
def test_a_bar_in_millimetres(call, tmp_path, kind, time):
    """The peak is U²/(8ρk) above the ends, and the current is U A/(ρ L)."""
    status, out, _ = call("solve", "--json", "--out", tmp_path / "out", *time, kind=kind)
    found, peak = json.loads(out), 20 + 0.05**2 / (8 * 1.724e-8 * 390)
    area = 2e-4 * (1 if time else 1e-4)
    assert status == 0
    assert found["probes"]["middle"] == pytest.approx(
        {"temperature_C": peak, "potential_V": 0.025}, rel=1e-5
    )
    assert found["boundaries"]["west"]["current_A"] == pytest.approx(0.05 * area / 1.724e-11)
    frames = sorted((tmp_path / "out/fields/solution").glob("*.vtu"))
    assert len(frames) == (21 if time else 1)
    assert meshio.read(frames[-1]).point_data["temperature_C"].max() == pytest.approx(peak, 1e-5)
    assert ("1 m</span> thick" in (tmp_path / "out/report.html").read_text("utf-8")) == bool(time)


@pytest.mark.parametrize("time", [(), TIME])
def test_melting_is_a_finding(call, tmp_path, time):
    hot = ("--set", "boundaries.west.potential_V=1")
    status, out, _ = call("solve", *hot, *time, "--out", tmp_path / "out")
    assert (status, "region 'bar' melts" in out, "peak" in out) == (0, True, False)


def test_bad_input_names_the_file_and_the_key(call):
    status, out, err = call("solve", "--set", "boundaries.west.temprature_C=1")
    assert (status, out) == (2, "")
    assert "bar.toml: boundaries.west.temprature_C" in err


def test_refine_takes_a_problem(call):
    status, out, _ = call("refine", "--json")
    assert status == 0
    potentials = json.loads(out)["quantities"]["probes.middle.potential_V"]["values"]
    assert potentials == pytest.approx([0.025] * 3)
