"""Files as each format's release stored them still open whole. Never write these samples again."""

import json
from dataclasses import fields

import numpy as np
import pytest

from fem import (
    InputError,
    RailthermWarning,
    Row,
    atp,
    load_case,
    load_problem,
    load_result,
    save_result,
    simulate,
)
from fem.studies.batch.store import RowStore
from verification import cli


@pytest.fixture
def first(data):
    return data / "format-1"


def test_a_case_and_its_library(first):
    case = load_case(first / "case.toml")
    # The library's three laws at 60 N, and 90 % of 107 mm².
    assert case.contact.area == pytest.approx(7e-6)
    assert case.contact.thermal_resistance.first == pytest.approx(260)
    assert case.contact.electrical_resistance.first == pytest.approx(0.06 / 60**0.5)
    assert case.wire.area == pytest.approx(96.3e-6)
    assert case.strip.material.conductivity(200) == pytest.approx(11)
    assert (case.envelope.keys(), len(case.strip.inserts.boxes)) == (case.distributions.keys(), 2)


def test_a_result_keeps_every_member_and_can_be_solved_again(first):
    result = load_result(first / "result.npz")
    with np.load(first / "result.npz") as stored:
        record = json.loads(stored["record"].tobytes())
        assert record.keys() <= {member.name for member in fields(result)}
        assert result.history.keys() == record["history"].keys()
        for key, name in record["history"].items():
            assert np.array_equal(result.history[key], stored[name])
    assert result.fields.keys() == record["fields"].keys()
    assert result.envelope.high_peak_C == record["envelope"]["high"]["wire"]["peak_C"]
    again = simulate(result.case, fields=False)
    assert again.wire.peak_C - 20 == pytest.approx(record["wire"]["peak_C"] - 20, rel=0.01)


def test_a_store_of_rows(first, tmp_path):
    stored = (first / "rows.jsonl").read_bytes()
    (tmp_path / "rows").write_bytes(stored)
    lines = [line.split(b" ", 2) for line in stored.splitlines()[1:]]
    store = RowStore(tmp_path / "rows", Row)
    peaks = [store.find(key.decode()).wire.peak_C for _, key, _ in lines]
    store.close()
    assert len(peaks) == 2
    assert peaks == [json.loads(row)["wire"]["peak_C"] for *_, row in lines]


def test_a_problem(first):
    assert load_problem(first / "busbar/problem.toml").electrical


@pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")
def test_an_atp_test(first):
    result = atp.assess(first / "wagon/wagon.toml", shape_check=False)
    assert round(result.K_W_per_m2K, 5) == 0.35449  # the 2017 text's wagon


@pytest.mark.parametrize(
    "line", ["pipe pipe/pipe.toml", "contact regress contact-regress/regress.toml"]
)
def test_the_other_tools_files(first, line, monkeypatch, capsys):
    monkeypatch.chdir(first)
    with pytest.raises(SystemExit, match="0"):
        cli.main([*line.split(), "--json"])
    assert json.loads(capsys.readouterr().out)


@pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")
def test_a_case_and_a_result_of_release_0_2(first):
    stored = load_result(first / "release-0.2/result.npz")
    assert stored.range.low_peak_C < stored.wire.peak_C < stored.range.ceiling_peak_C
    scatter = stored.case.contact_scatter
    assert (scatter.low, scatter.high, scatter.tests) == (0.7646, 1.308, 16)  # 0.2.0's library
    for case in (stored.case, first / "release-0.2/case.toml"):
        again = simulate(case, fields=False)
        assert again.wire.peak_C - 25 == pytest.approx(stored.wire.peak_C - 25, rel=0.01)


def test_a_result_of_0_1_0_shows_the_wind_law_that_made_it(first, tmp_path):
    with pytest.warns(RailthermWarning, match=r"oblique or light wind.*docs/upgrading\.md"):
        stored = load_result(first / "oblique-wind.npz")
    assert stored.case.to_document()["ambient"]["wind_law"] == "thesis"
    again = simulate(stored.case, fields=False)
    assert again.wire.peak_C - 20 == pytest.approx(stored.wire.peak_C - 20, rel=0.001)
    save_result(stored, tmp_path / "again.npz")
    with pytest.warns(RailthermWarning):
        assert load_result(tmp_path / "again.npz").warnings == stored.warnings


def test_only_a_result_that_a_correction_touches_warns(first, reference, tmp_path):
    with pytest.warns(RailthermWarning, match=r"0\.2\.0.*its range left out.*forms of table"):
        load_result(first / "release-0.2/result.npz")
    save_result(simulate(reference, fields=False), tmp_path / "new.npz")
    assert "corrected" not in " ".join(load_result(tmp_path / "new.npz").warnings)


def test_a_damaged_result_is_refused_on_loading(data, first, tmp_path):
    with np.load(first / "oblique-wind.npz") as stored:
        arrays = dict(stored)
    np.savez(tmp_path / "short.npz", **arrays | {"result/history/air_C": np.zeros(2)})
    np.savez_compressed(tmp_path / "huge.npz", **arrays, more=np.zeros(26_000_000))
    for path in (data / "damaged.npz", tmp_path / "short.npz", tmp_path / "huge.npz"):
        with pytest.raises(InputError, match="damaged"):
            load_result(path)
