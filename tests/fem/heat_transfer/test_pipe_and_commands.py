import json
from math import log, pi

import pytest

from fem import InputError, RailthermWarning, load_case, simulate
from fem.heat_transfer import bar, bar_in_gas, insulated_pipe
from verification.cli import main
from verification.examples import packaged_examples

PIPE = packaged_examples()["pipe"].main_file


def test_pipe_against_the_sum_written_out():
    """Over 5 m, so the stray L of the notes' wall resistance would show."""
    found = insulated_pipe(PIPE, {"layers.0.conductivity_W_per_mK": 0.2})
    R = (2 / (2000 * 0.008) + log(10 / 8) / 0.2 + log(5) / 0.06 + 2 / (8 * 0.05)) / (2 * pi * 5)
    assert found.loss_W == pytest.approx(60 / R)
    assert found.temperatures_C[-1] == pytest.approx(20 + 60 / R / (8 * pi * 0.05 * 5))
    assert found.critical_thickness_mm == pytest.approx(2.5)
    assert found.curve_thickness_mm[found.curve_loss_W_per_m.argmax()] == pytest.approx(2.5)


def test_pipe_warnings_and_refusals():
    with pytest.warns(RailthermWarning, match="more heat"):
        insulated_pipe(PIPE, {"layers.1.thickness_mm": 2})
    with pytest.warns(RailthermWarning, match="typed in m"):
        insulated_pipe(PIPE, {"layers.0.thickness_mm": 0.001})
    for key, value in {"inner_diameter_mm": 0.008, "layers.1.thickness_mm": -1}.items():
        with pytest.raises(InputError, match=key.split(".")[-1]):
            insulated_pipe(PIPE, {key: value})


@pytest.fixture
def railtherm(capsys):
    def run(*words):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, words)))
        return stop.value.code, *capsys.readouterr()

    return run


def test_pipe_command_writes_its_plot(railtherm, tmp_path):
    assert railtherm("example", "pipe", "--out", tmp_path)[0] == 0
    status, out, _ = railtherm("pipe", tmp_path / "pipe.toml", "--json", "--out", tmp_path)
    assert (status, json.loads(out)["critical_thickness_mm"]) == (0, pytest.approx(2.5))
    assert (tmp_path / "figures" / "loss.png").stat().st_size > 5000


@pytest.mark.parametrize("change", ["layers.1.thickness_mm=-1", "length_m=nan", "lenght_m=2"])
def test_pipe_command_refuses_bad_input(railtherm, change):
    status, out, error = railtherm("pipe", PIPE, "--set", change)
    assert (status, out) == (2, "")
    assert change.partition("=")[0].split(".")[-1] in error


def test_bands_that_disagree_give_both_values():
    """C Re^m Pr^0.35 by hand, for each band."""
    with pytest.warns(RailthermWarning, match=r"Re = 5000 two.*61\.18.*28\.82"):
        bar("square", [4999, 5000], 0.7)
    for shape in ("square", "square-on-corner"):
        with pytest.warns(RailthermWarning, match=r"Re = 5000 \(and 1 more\) two"):
            bar_in_gas(shape, [5000, 7500, 9000])
    assert not bar("square", [4999, 8001], 0.7).warnings
    assert not bar("hexagon-turned", 19500, 0.7).warnings


def test_only_what_applies_is_printed(railtherm):
    out = railtherm("correlation", "dittus-boelter", "Re=100", "Pr=0.7")[1]
    assert "OUT OF RANGE: Re (valid for Re ≥ 10000).\n" in out
    out = railtherm("correlation", "bar", "shape=square", "Re=1e4", "Pr=0.7")[1]
    assert "(0.104, 0.675)" in out
    assert "hexagon" not in out


@pytest.mark.parametrize(
    ("line", "status", "text"),
    [
        ("", 0, "whitaker-sphere"),
        ("dittus-boelter Re=1e5 Pr=32 --json", 0, '"in_range": true'),
        ("dittus-boelter re=1e5 Pr=1", 0, "Nu = 230\n"),
        ("dittus-boelter Re=100 Pr=1 --json", 0, '"in_range": false'),
        ("ditus-bolter", 2, "'dittus-boelter'"),
        ("petukhov Re=1e5 Pr=1 viscosity=2", 2, "'viscosity_ratio'"),
        ("petukhov Re=-1 Pr=1", 2, "not physical"),
        ("petukhov Re=1e5 Pr=0,7", 2, "not a number"),
        ("petukhov Re=1e5 Re=1e4", 2, "twice"),
        ("petukhov Re=1e5", 2, "needs Pr"),
    ],
)
def test_correlation_command(line, status, text, capsys):
    with pytest.raises(SystemExit) as stop:
        main(["correlation", *line.split()])
    assert stop.value.code == status
    assert text in capsys.readouterr()[bool(status)]


@pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")
@pytest.mark.parametrize(
    ("key", "name", "wind"),
    [
        ("natural", "morgan", 0),
        ("forced", "churchill-bernstein", 3),
        ("forced", "whitaker-cylinder", 0.01),
    ],
)
def test_a_case_chooses_its_correlation(key, name, wind):
    file = packaged_examples()["reference"].main_file
    base = {"ambient.h_W_per_m2K": None, "ambient.wind_m_per_s": wind, "solver.model": "1d"}
    usual = simulate(load_case(file, base))
    chosen = simulate(load_case(file, base | {f"ambient.{key}_correlation": name}))
    peaks = [each.to_dict()["wire"]["peak_C"] for each in (usual, chosen)]
    assert 0 < abs(peaks[1] / peaks[0] - 1) < 0.1
    assert any(name in line for line in chosen.assumptions)
    assert sum("strongest wind" in line for line in chosen.warnings) == (wind == 0.01)
