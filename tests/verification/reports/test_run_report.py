import json
import re
from xml.etree import ElementTree

import meshio
import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure

from fem import InputError, load_case, with_range
from verification import simulate, with_error_bars, write_outputs, write_report
from verification.reports import document
from verification.reports.page import render
from verification.reports.run import histories, maps
from verification.reports.run.report import FIGURES, FILES

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")


def solved(data, overrides=None, fields=True):
    return simulate(load_case(data / "reference.toml", overrides), fields=fields)


def steady_current(amperes):
    return {"current.steps": [{"until_s": 600, "amperes": amperes}]}


@pytest.fixture(scope="module")
def result(data):
    return with_range(with_error_bars(solved(data)))


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    return write_outputs(tmp_path_factory.mktemp("out"), result).parent


@pytest.fixture
def no_pictures(monkeypatch):
    monkeypatch.setattr(document, "picture", lambda *_: b"")


def test_the_files_checked_beforehand_are_the_files_written(folder):
    assert all((folder / name).is_file() for name in FILES)
    assert {path.stem for path in (folder / "figures").iterdir()} == set(FIGURES) - {
        "files-read",
        "weather",
    }


def test_the_report_is_self_contained_and_in_order(folder, result):
    page = (folder / "report.html").read_text(encoding="utf-8")
    titles = re.findall(r"</span>(.*)</h2>", page)
    assert [titles[0], *titles[-4:]] == [
        "The range",
        "Assumptions",
        "Numerical error",
        "Energy balance",
        "Checksums",
    ]
    assert set(re.findall(r'(?:src|href)="(.{5})', page)) == {"data:"}
    other = simulate(result.case.with_values({"contact.coupling": "finite"}), fields=False)
    assert f"{result.wire.peak_C:.3f} ± " in page
    assert f"{other.wire.peak_C:.0f} °C" in page


def test_the_tables_read_back(folder, result):
    table = np.genfromtxt(folder / "history.csv", delimiter=",", names=True)
    header, *rows = openpyxl.load_workbook(folder / "history.xlsx").active.values
    for name, values in result.history.items():
        assert np.array_equal(table[name], values)
        assert [row[header.index(name)] for row in rows] == pytest.approx(values, rel=1e-14)
    assert json.loads((folder / "summary.json").read_text()) == {"format": 1, **result.to_dict()}


def test_the_series_read_back(folder, result):
    for body, field in result.fields.items():
        frames = ElementTree.parse(folder / f"fields/{body}.pvd").findall("*/DataSet")
        assert [float(frame.get("timestep")) for frame in frames] == field.time_s.tolist()
        last = meshio.read(folder / "fields" / frames[-1].get("file"))
        assert np.array_equal(last.point_data["temperature_C"], field.temperature_C[-1])
        assert last.point_data["current_density_A_per_m2"].shape == (len(field.points_m), 3)


@pytest.mark.slow
def test_no_current_in_1d_is_drawn_as_pdf(data, tmp_path):
    write_outputs(tmp_path, solved(data, steady_current(0) | {"solver.model": "1d"}), figures="pdf")
    assert (tmp_path / "figures/strip_maps.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.usefixtures("no_pictures")
def test_a_melt_has_a_time_and_no_temperature(data, tmp_path):
    melted = solved(data, steady_current(400), False)
    page = write_report(tmp_path / "r.html", melted).read_text(encoding="utf-8")
    assert re.search(r"s peak: melts at <span[^>]*>[\d.]+ s", page)


@pytest.mark.usefixtures("no_pictures")
def test_every_assumed_value_is_marked(data, tmp_path):
    sunny = {"ambient.sun_W_per_m2": 900, "ambient.radiation": True, "strip.material": "carbon"}
    result = solved(data, steady_current(10) | sunny, False)
    page = write_report(tmp_path / "r.html", result).read_bytes()
    assert page.count(b"<mark>") == len(result.case.assumed) > 0


@pytest.mark.parametrize("items", [(), ("text",)])
def test_only_results_and_studies_are_reported(tmp_path, items):
    with pytest.raises(TypeError, match="results and studies"):
        write_report(tmp_path / "r.html", *items)


@pytest.mark.usefixtures("no_pictures")
def test_the_range_leads_and_the_error_bar_is_evidence(data, tmp_path):
    values = {"contact.coupling": "finite", "wire.material": "CuAg0.1", "wire.tension_kN": 10.7}
    cool = solved(data, values | {"limits.wire_C": 100}, False)
    page = write_report(tmp_path / "r.html", cool).read_text(encoding="utf-8")
    first, _, rest = page.partition("The range</h2>")
    assert cool.verdict == "safe"
    assert re.search(r'banner caution"><strong>STUDY.*not cleared', first)
    assert all(text in first for text in ("What would settle it", "100 MPa"))
    assert "±" not in first
    assert all(text in rest for text in ("Ceiling", "±", "90 °C", "150 °C", "<mark>secondary"))


@pytest.mark.parametrize(
    "solver",
    [{"model": "1d"}, {"model": "3d", "level": 0}, {"model": "1d", "method": "fd"}],
    ids=["1d", "3d", "fd"],
)
@pytest.mark.slow
def test_the_heat_along_the_wire_is_a_steady_fin_s(data, solver):
    """Closed form: Q = √(hPkA) θ tanh(m l), at l from an insulated tip.

    θ is the excess over the rise that each arm's 20 A alone would give.
    """
    steps = {"current.steps": [{"until_s": 12_000, "amperes": 40}], "output.interval_s": 600}
    result = solved(data, steps | {f"solver.{key}": value for key, value in solver.items()})
    field, area = result.fields["wire_axis"], 107e-6
    loss, conduction = 10 * 2 * np.sqrt(np.pi * area), 390 * area
    x, heat = histories.heat_along_W(result, -1)
    for place in (-0.04, 0.04):  # near the roots, where the flow is largest
        at = np.abs(x - place).argmin()
        node = np.abs(field.points_m.reshape(len(field.points_m), -1)[:, 0] - x[at]).argmin()
        excess = field.temperature_C[-1, node] - 20 - 20**2 * 1.72e-8 / area / loss
        tip = np.tanh(np.sqrt(loss / conduction) * (1.025 - abs(x[at])))
        exact = np.sign(place) * np.sqrt(loss * conduction) * excess * tip
        assert heat[at] == pytest.approx(exact, rel=0.02)


def test_maps_are_at_the_chosen_times(data):
    result = solved(data, {"output.map_times_s": [37, 700, 11], "solver.level": 0})
    strip = result.fields["strip"]
    for time in (11, 37, 700):
        (frame,) = np.flatnonzero(strip.time_s == time)
        hottest = np.interp(time, result.history["time_s"], result.history["strip_hottest_C"])
        assert strip.temperature_C[frame].max() == pytest.approx(hottest, abs=0.05)
    assert len(maps.at_chosen_times(result).blocks) == 4
    with pytest.raises(InputError, match="map_times_s: 1201 s is after the run's end"):
        solved(data, {"output.map_times_s": [1201]})


def test_a_long_run_is_in_hours_with_its_weather(data):
    day = {"current.steps": [{"until_s": 86_400, "amperes": 40}], "output.interval_s": 600}
    figures = histories.temperatures(solved(data, day | {"solver.model": "1d"}, False)).blocks
    assert [each.name for each in figures] == ["temperatures", "weather"]
    for each in figures:
        each.draw(canvas := Figure())
        axes = canvas.axes[-1]
        last = axes.get_xticks()[-1], axes.get_xticklabels()[-1].get_text()
        assert (axes.get_xlabel(), *last) == ("Time, h", 86_400, "24")


def test_a_number_stays_with_its_unit_and_its_error_bar():
    text = "<i> 1.5 ± 0.2 °C, 3e-05, 12 mΩ and 10 W/m²K in 4 tests of 2026-01-02"
    page = render([document.Chapter("", "", [document.Passage("", [text])])]).decode()
    kept = re.findall(r'<span class="n">(.*?)</span>', page)
    assert kept == ["1.5 ± 0.2 °C", "3e-05", "12 mΩ", "10 W/m²K"]
    assert "<i>" not in page
