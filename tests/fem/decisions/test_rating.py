"""Each figure of a rating is checked by running the case at it."""

import pytest

from fem import InputError, load_case, rate, simulate
from fem.decisions.margins import largest_scale
from tests.pages import read_page
from verification import write_outputs
from verification.examples import packaged_examples
from verification.reports.rate import downwards, summary

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")


def run(case, values=None):
    return simulate(case.with_values(values or {}), fields=False)


@pytest.fixture(scope="module")
def rating(reference):
    return rate(reference.with_values({"envelope": {"ambient.temperature_C": [0, 40]}}))


@pytest.fixture(scope="module")
def depot():
    return load_case(packaged_examples()["depot"].main_file, {"solver.level": 0})


def test_the_rated_current_just_reaches_the_limit(rating, reference):
    result = run(reference, {"current.scale": rating.current_scale, "ambient.temperature_C": 40})
    assert rating.limiting_inputs == {"ambient.temperature_C": 40}
    assert (result.verdict, rating.limited_by) == ("safe", "wire")
    assert result.wire.peak_C == pytest.approx(90, abs=0.03)
    assert rating.peak_current_A == pytest.approx(90 * rating.current_scale)


def test_a_linear_case_s_rating_goes_as_the_root_of_the_allowed_rise(rating):
    ratio = rating.current_scale / rating.own_current_scale
    assert ratio == pytest.approx((50 / 70) ** 0.5, rel=3e-4)


def test_each_point_of_the_chart_reaches_the_limit_at_its_duration(rating, reference):
    assert {200, 300} < {amperes for _, amperes in rating.admissible}
    for duration, amperes in rating.admissible:
        steady = {"current": {"amperes": amperes, "duration_s": duration}}
        result = run(reference, steady | {"ambient.temperature_C": 40})
        assert result.wire.peak_C == pytest.approx(90, abs=0.1)


def test_varying_properties_and_the_least_force(depot):
    found = rate(depot)
    for values in (
        {"current.scale": found.current_scale},
        {"contact.force_N": found.least_force_N},
    ):
        assert run(depot, values).wire.peak_C == pytest.approx(90, abs=0.03)
    assert "tested range" in found.least_force_note


def test_a_strip_s_limit_counts_too(reference):
    case = reference.with_values({"limits.strip_C": 60, "solver.level": 0})
    scale = largest_scale(case, run)
    assert run(case, {"current.scale": scale}).strip.peak_C == pytest.approx(60, abs=0.03)


def test_a_held_table_s_last_row_is_no_part_of_the_peak(reference):
    found = rate(reference.with_values({"current.points": [[0, 50], [60, 999]], "solver.level": 0}))
    assert found.peak_current_A == pytest.approx(50 * found.current_scale)


def test_air_above_the_limit_admits_nothing(reference):
    found = rate(reference.with_values({"ambient.temperature_C": 95}))
    assert (found.current_scale, found.limited_by, found.admissible) == (0, "wire", ())


def test_no_current_has_no_rating(reference):
    with pytest.raises(InputError, match="zero throughout"):
        rate(reference.with_values({"current": {"amperes": 0, "duration_s": 10}}))


def test_the_headline_is_the_envelope_s_hot_end(rating):
    assert f"current.scale = {downwards(rating.least_favourable_scale)}," in summary(rating)[0]


def test_the_report_marks_the_tsi(rating, tmp_path):
    assert "300 A at 1.5 kV" in read_page(write_outputs(tmp_path, rating))
