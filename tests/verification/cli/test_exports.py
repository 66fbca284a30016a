"""Commands on synthetic files in loggers' shapes. Expected values are the files' own."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest
import skfem


@pytest.fixture
def found(railtherm, data):
    shutil.copytree(data / "tables", ".", dirs_exist_ok=True)

    def call(line):
        status, out, err = railtherm(*line.split(), "--json")
        assert status == 0, err
        return json.loads(out)

    return call


@pytest.mark.parametrize(
    "keys",
    [
        "log.file=atp_clean.csv",
        "log.file=atp_kW.lvm",
        "log.file=atp_toa5.dat",
        "log.file=atp_dotted_month_first.csv --set log.day_first=false",
        "log.file=atp_power_m9999.csv --set log.missing=-9999",
    ],
)
def test_every_form_of_a_log_gives_one_class(found, keys):
    result = found(f"atp atp.toml --no-shape-check --set {keys}")
    assert result["K_W_per_m2K"] == pytest.approx(1800 / (150 * 25), abs=5e-4)
    assert result["class"] == "IN"


def test_a_marker_in_the_power_is_refused_by_its_row(found, railtherm):
    status, _, err = railtherm("atp", "atp.toml", "--set", "log.file=atp_power_m9999.csv")
    assert status == 2
    assert "row 60" in err


@pytest.mark.parametrize(
    ("file", "scales", "word"),
    [
        ("hash_titles", [0.5, 1, 1.5], ""),
        ("remarks", [1, 2], "Remarks"),
        ("total", [0.5, 0.6], "total"),
    ],
)
def test_a_sweep_has_its_cases_and_no_more(found, file, scales, word):
    sweep = found(f"sweep case.toml --cases cases_{file}.csv --jobs 1")
    assert [row["inputs"]["current.scale"] for row in sweep["rows"]] == scales
    assert word in " ".join(sweep["warnings"]).replace("cases_", "cases ").replace("total.csv", "")


def test_a_numbered_grid_is_kept(found):
    (peak,) = found("gci grids_hash.csv")["quantities"].values()
    assert (peak["values"][0], peak["order"], peak["extrapolated"]) == pytest.approx(
        (100.1, 2, 100)
    )


@pytest.mark.parametrize(
    ("table", "peak"), [("measured_3276.csv", 75), ("picolog.csv --column wire_top_C=Wire", 32.75)]
)
def test_a_channel_is_scored_without_its_markers(found, table, peak):
    assert found(f"validate case.toml {table}")["quantities"]["wire_top_C"]["measured_peak"] == peak


def test_dotted_dates_follow_day_first(found):
    keys = "--set current.file=current_dotted_feb.csv --set current.day_first=false"
    assert found(f"run case.toml {keys}")["history"]["time_s"][-1] == 1200


def test_the_lines_of_inspect_serve_a_case(found):
    Path("clamp.csv").write_text("Clamp 7\nX,Shunt (mV)\n0,45\n1,-9999\n2,45\n3,30\n", "utf-8")
    keys = "--table time=X --table time_format=min --table unit=A --table gain=2"
    table = found(f"inspect clamp.csv {keys}")
    (column,) = table["columns"]
    assert (table["header_row"], table["time"]["last_s"]) == (2, 180)
    assert [column[key] for key in ("unit", "greatest", "first_gap_rows")] == ["A", 90, [4]]
    lines = tomllib.loads(table["toml"])["current"].items()
    settings = " ".join(f"--set current.{k}={v}" for k, v in lines if k != "column")
    history = found(f"run case.toml {settings}")["history"]
    assert (history["time_s"][-1], max(history["current_A"])) == (180, 90)


def test_a_report_says_how_its_file_was_read(found):
    found("gci grids_hash.csv --out study")
    assert "grids_hash.csv: header in row 1, 4 rows" in Path("study/report.html").read_text("utf-8")
    assert Path("study/figures/files-read.png").exists()


def test_a_problem_takes_a_table_from_a_file(found, railtherm):
    skfem.MeshTri().with_subdomains({"bar": lambda x: x[0] > -1}).save("bar.vtu")
    Path("heat.csv").write_text("time_min,heater\n0,0\n1,2\n", "utf-8")
    Path("p.toml").write_text(
        'format = 1\nmesh = "bar.vtu"\ntime = { end_s = 60, initial_C = 20 }\n[regions.bar]\n'
        'heat_W_per_m3 = { file = "heat.csv", gain = 1e5 }\n[regions.bar.material]\n'
        "conductivity_W_per_mK = 1\ndensity_kg_per_m3 = 1000\nspecific_heat_J_per_kgK = 1000\n",
        "utf-8",
    )
    assert found("solve p.toml")["peak_C"] == pytest.approx(20 + 1e5 * 60 / 1e6, abs=1e-3)
    assert "covers 0 to 60 s" in railtherm("solve", "p.toml", "--set", "time.end_s=90")[2]
