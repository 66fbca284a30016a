from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

from fem import load_case, simulate
from verification import write_outputs
from verification.examples import packaged_examples
from verification.reports import document
from verification.reports.paraview import write_series
from verification.reports.run import maps

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")

INSERTS = {"offsets_mm": [-20, 20], "length_mm": 10, "depth_mm": 15}


@pytest.fixture(scope="module", params=["tilted", "mirrored"])
def result(request):
    values = {"solver.level": 0, "strip.inserts": INSERTS}
    values |= {"wire.tilt_deg": 0} if request.param == "mirrored" else {"contact.offset_mm": 3}
    return simulate(load_case(packaged_examples()["worn-3d"].main_file, values))


@pytest.mark.parametrize("body", ["wire", "strip"])
def test_vtk_finds_the_solids_volumes_positive(result, body, tmp_path, read_by_vtk):
    write_series(tmp_path, body, result.fields[f"{body}_solid"])
    cells, nodes, _ = read_by_vtk(max((tmp_path / body).iterdir()))
    volumes = cells["Volume"]
    assert volumes.min() > 0
    assert cells["region"].min() >= 1
    assert nodes["heat_flux_W_per_m2"].shape == (len(nodes["joule_heat_W_per_m3"]), 3)
    stated = {"wire": 0.85 * 107e-6 * 2.05, "strip": 0.7 * 0.03 * 0.05}[body]
    assert volumes.sum() == pytest.approx(stated, rel=0.01)
    assert nodes["temperature_C"].max() == pytest.approx(getattr(result, body).peak_C)


def test_the_top_face_outlines_the_inserts_and_the_patch(result):
    canvas, offset = Figure(), 1e3 * result.case.contact.offset
    maps.strip(result).blocks[-1].draw(canvas)
    boxes = [patch.get_bbox().bounds for patch in canvas.axes[1].patches]
    expected = [(-25, -25, 10, 50), (15, -25, 10, 50), (offset - 0.5, -5, 1, 10)]
    assert np.array(boxes) == pytest.approx(np.array(expected))


@pytest.mark.slow
def test_the_report_names_each_cut_and_warns_of_the_patch(result, tmp_path, monkeypatch):
    monkeypatch.setattr(document, "picture", lambda *_: b"")
    # A bar set by hand spares the solves at finer levels.
    barred = replace(result, wire=replace(result.wire, peak_uncertainty_K=1.0))
    page = write_outputs(tmp_path, barred).read_text("utf-8")
    assert page.index("hot spot depends strongly") < page.index("Temperatures against time")
    for words in ("Cut across the wire", "cut along the wire", "across its width", "top face"):
        assert words in page
    assert f">{1e3 * result.strip.resistance_ohm:.3g}<" in page
    assert (tmp_path / "fields/wire_solid.pvd").exists()
