"""The two methods share no discretisation, so each is the other's outside reference."""

import pytest

from fem import InputError
from verification import crosscheck, write_outputs


@pytest.fixture(scope="module")
def check(reference):
    return crosscheck(reference)


@pytest.mark.slow
def test_the_wire_agrees_within_two_percent_of_its_rise(check):
    peak = check.to_dict()["quantities"]["wire.peak_C"]
    assert peak["difference"] == pytest.approx(peak["fd"] - peak["fem"])
    assert abs(peak["difference"]) < 0.02 * (peak["fem"] - 20)


def test_grid_and_coupling_account_for_the_difference(check):
    for each in check.quantities.values():
        assert each.due_to_grid + each.due_to_coupling == pytest.approx(each.difference)
    assert check.quantities["wire.peak_C"].due_to_coupling != 0
    assert check.quantities["strip.peak_C"].due_to_coupling == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("body", ["wire", "strip"])
def test_both_methods_approach_one_limit(check, body):
    peak = check.quantities[f"{body}.peak_C"]
    errors = [abs(getattr(r, body).peak_C - peak.fem_limit) for r in check.series["fd_two_way"]]
    assert errors == sorted(errors)
    assert peak.fd_limit - 20 == pytest.approx(peak.fem_limit - 20, rel=2e-3)


def test_the_outputs_are_written(check, tmp_path):
    assert "Where they differ" in write_outputs(tmp_path, check).read_text(encoding="utf-8")
    assert (tmp_path / "quantities.csv").read_text().startswith("quantity,fem,fd,difference")


def test_two_levels_are_refused(reference):
    with pytest.raises(InputError, match="three"):
        crosscheck(reference, levels=[0, 1])
