import json

import pytest

from fem import InputError
from verification import Validation, validate, write_outputs
from verification.validation.rows import Listing, Topic, printed, simulated


@pytest.fixture(scope="module")
def study():
    return validate()


@pytest.fixture(scope="module")
def rows(study):
    return {row.name: row for topic in study.topics for row in topic.rows}


def test_the_gradient_is_that_of_the_fourier_series_and_not_the_thesis(rows):
    for name, series in (("At 30 N", 3.911), ("At 60 N", 3.121)):
        assert rows[name].ours == pytest.approx(series, abs=0.01)
        assert rows[name].agrees is False


def test_the_worked_figures_are_the_published_ones(rows):
    assert [round(rows[f"Cu at {force} N"].ours) for force in (30, 60, 90)] == [442, 289, 135]
    assert round(rows["Cu, R²"].ours, 2) == 0.94
    assert rows["R·Sc, impregnated carbon"].ours == pytest.approx(4.04e-4, rel=1e-3)
    assert rows["Biot's length, strip"].ours == pytest.approx(9.13e-3, rel=1e-3)
    assert rows["Reynolds, wire"].ours == pytest.approx(768, rel=0.01)
    assert rows["Reynolds, strip"].ours == pytest.approx(4.63e4, rel=0.01)
    assert rows["Grashof, strip"].ours == pytest.approx(1.23e10 * 1.204, rel=0.01)


def test_the_alloy_follows_the_fin(rows):
    """A fin's rise goes as 1/√k, and the wire's share of the heat falls a little with k."""
    assert 0.8 < rows["Mean excess, on the rise"].ours / (100 * ((390 / 340) ** 0.5 - 1)) < 1


def test_whatever_does_not_agree_is_explained(study, rows):
    assert all(row.explanation for row in rows.values() if not row.agrees)
    assert all((row.ours is None) == (row.agrees is None) for row in rows.values())
    assert rows["Inside the band at 60 N"].ours is None
    assert json.loads(json.dumps(study.to_dict(), allow_nan=False)) == study.to_dict()


def test_the_criteria_can_fail():
    assert [simulated("", 100, x, "", "").agrees for x in (94, 96, 104, 106)] == [0, 1, 1, 0]
    assert [printed("", "8e-6", x, "", "").agrees for x in (7.4e-6, 7.6e-6)] == [0, 1]
    assert [printed("", "8.00", x, "", "").agrees for x in (7.9, 7.95)] == [0, 1]


def test_only():
    assert [t.title[:4] for t in validate(only="GRASHOF").topics] == ["Biot"]
    with pytest.raises(InputError, match="Choose from: twenty_tests, gradient"):
        validate(only="no such thing")


@pytest.mark.slow
def test_the_report_holds_a_topics_own_table(study, tmp_path):
    own = Topic(
        "Models", "Two.", "None.", (), tables=(Listing("", ("Model", "K"), (("1d", 12.5),)),)
    )
    page = write_outputs(tmp_path, Validation((*study.topics, own))).read_text("utf-8")
    assert "cannot be recomputed" in page
    assert ">12.5<" in page
    assert "Grashof, wire" in (tmp_path / "validation.csv").read_text("utf-8")


@pytest.mark.parametrize("example", ["CIGRE A", "CIGRE B", "IEEE"])
def test_a_smooth_wire_is_rated_a_little_under_the_standards_stranded_one(rows, example):
    assert rows[f"{example}, radiation"].agrees
    assert rows[f"{example}, sun"].agrees
    assert -3 < rows[f"{example}, current"].difference_percent < 0
    for air in ("the wind", "calm air"):
        assert -10 < rows[f"{example}, convection in {air}"].difference_percent < 0
