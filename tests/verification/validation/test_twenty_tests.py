from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from fem import simulate
from verification import validate
from verification.validation.bench_tests import bench_tests, responses
from verification.validation.inference import infer, left_out

both = pytest.mark.parametrize("coupling", ["semi-infinite", "finite"])


@both
def test_the_library_holds_what_the_tests_imply(coupling):
    for test in bench_tests():
        found = infer([each for each in responses(coupling) if each.test.worn == test.worn])
        case = test.case(coupling)
        ohms = case.contact.electrical_resistance.first
        assert ohms == pytest.approx(found.ohms[test.force_N], rel=1e-3)
        for name, value in case.contact_scatter.model_dump(exclude={"source"}).items():
            assert value == pytest.approx(getattr(found, name), rel=1e-3)


@both
@pytest.mark.parametrize("row", [3, 16])
def test_an_implied_resistance_gives_back_the_measurement_on_a_finer_mesh(coupling, row):
    each = responses(coupling)[row]
    values = {"contact.electrical_resistance_ohm": each.implied_ohm, "solver.level": 1}
    history = simulate(each.test.case(coupling).with_values(values), fields=False).history
    during = history["wire_top_C"][history["time_s"] <= each.test.until_s]
    assert during.max() == pytest.approx(each.test.peak_C, abs=0.2)


def test_the_interval_is_students():
    """2.353 is the tables' t at 95 % with 3 degrees of freedom."""
    new = [each for each in responses("finite") if not each.test.worn]
    logs = np.log([each.implied_ohm / each.library_ohm for each in new])
    high = np.exp(logs.mean() + 2.353 * logs.std(ddof=1) * 1.25**0.5)
    assert infer(new).high == pytest.approx(high, rel=1e-3)


def test_a_prediction_does_not_know_its_own_test():
    tests = responses("finite")
    for one in tests:
        wild = replace(one, test=replace(one.test, peak_C=500.0))
        others = [wild if each is one else each for each in tests]
        before, after = left_out(one, tests, "finite"), left_out(wild, others, "finite")
        assert (after.predicted_C, after.high_C) == (before.predicted_C, before.high_C)
        assert not after.inside


def test_the_manual_states_the_scores_as_measured():
    (topic,) = validate(only="twenty").topics
    page = (Path(__file__).parents[3] / "docs" / "validation.md").read_text("utf-8")
    assert len(topic.scores) == 2
    for coupling, score in topic.scores.items():
        error, inside = score["median_error_percent"], score["inside"]
        assert f"| `{coupling}` | {error:.1f} % | {inside} of 20 |" in page
