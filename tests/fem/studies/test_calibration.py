"""All readings here are synthetic, so the true values are those that made them."""

import json

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import binom, chi2

from fem import InputError, RailthermWarning, SolveError, calibrate, simulate
from verification import simulate as simulate_by_either_method
from verification.bench.jobs import CALIBRATION
from verification.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::fem.RailthermWarning")

R, H = "contact.electrical_resistance_ohm", "ambient.h_W_per_m2K"
TRUTH = {R: 0.007, H: 12.0}
SMALL = {"solver.model": "1d", "solver.level": 0, "output.interval_s": 20}


@pytest.fixture(scope="module")
def case(reference):
    return reference.with_values(SMALL)


@pytest.fixture(scope="module")
def truth(case):
    history = simulate(case.with_values(TRUTH), fields=False).history
    return history["time_s"], history["wire_top_C"]


@pytest.fixture
def table(tmp_path):
    def write(times, values, column="wire_top_C"):
        path = tmp_path / "synthetic.csv"
        np.savetxt(path, np.c_[times, values], "%.6f", ",", header=f"time_s,{column}", comments="")
        return path

    return write


def noise(values, seed=0):
    return np.random.default_rng(seed).normal(0, 0.3, len(values))


@pytest.mark.slow
def test_the_truth_lies_within_the_uncertainty_as_often_as_claimed(case, truth, table):
    """Against the binomial and χ² laws, each at 99.8 %."""
    (times, exact), trials, scores = truth, 100, []
    near = case.with_values({R: 0.0072, H: 11})
    for seed in range(trials):
        fitted = calibrate(near, table(times, exact + noise(exact, seed)), [R, H]).fitted
        scores.append([(v.value - TRUTH[k]) / v.standard_uncertainty for k, v in fitted.items()])
    for z in np.abs(scores).T:
        for k, claimed in ((1, 0.6827), (2, 0.9545)):
            least, most = binom.interval(0.998, trials, claimed)
            assert least <= np.count_nonzero(z < k) <= most
        least, most = chi2.interval(0.998, trials)
        assert least < z @ z < most


def test_one_linear_key_matches_the_closed_form_of_regression(case, truth, table):
    """The temperatures are a + R b, so u = s / |b| for noise with no autocorrelation."""
    times, exact = truth
    case, readings = case.with_values({H: 12}), exact + noise(exact, seed=1)
    a = simulate(case.with_values({R: 0})).history["wire_top_C"]
    b = (exact - a) / TRUTH[R]
    best = b @ (readings - a) / (b @ b)
    s = np.linalg.norm(a + best * b - readings) / np.sqrt(len(b) - 1)
    found = calibrate(case, table(times, readings), R).fitted[R]
    assert found.value == pytest.approx(best, rel=1e-5)
    assert found.standard_uncertainty == pytest.approx(s / np.linalg.norm(b), rel=1e-3)


def test_keys_that_enter_as_a_product_have_no_uncertainty(case, truth, table):
    times, exact = truth
    pair = ["strip.material.density_kg_per_m3", "strip.material.specific_heat_J_per_kgK"]
    with pytest.warns(RailthermWarning, match="cannot tell"):
        study = calibrate(
            case.with_values({R: 0.007}), table(times, exact + noise(exact)), [*pair, H]
        )
    assert [study.fitted[key].standard_uncertainty for key in pair] == [None, None]
    assert abs(study.fitted[H].value - 12) < 3 * study.fitted[H].standard_uncertainty
    json.dumps(study.to_dict(), allow_nan=False)


def test_a_short_test_cannot_tell_resistance_from_current(case, truth, table):
    times, exact = (each[:7] for each in truth)
    with pytest.warns(RailthermWarning, match=f"cannot tell {R} and current.scale apart"):
        found = calibrate(case, table(times, exact + noise(exact)), [R, "current.scale"]).fitted[R]
    assert found.standard_uncertainty is None or found.standard_uncertainty > 0.5 * found.value


def test_a_key_without_effect_stays_where_it_was(case, truth, table):
    with pytest.warns(RailthermWarning, match="wire.emissivity: has no effect"):
        fitted = calibrate(case, table(*truth), [R, "wire.emissivity", H]).fitted
    idle = fitted["wire.emissivity"]
    assert (idle.value, idle.standard_uncertainty) == (idle.start, None)
    assert fitted[H].value == pytest.approx(12, rel=1e-4)


def test_autocorrelated_noise_widens_the_uncertainty(case, truth, table):
    """By √((1 + ρ)/(1 − ρ)) = 3 in theory. A short record underestimates ρ."""
    times, exact = truth
    white = calibrate(case, table(times, exact + noise(exact, seed=1)), [R, H])
    with pytest.warns(RailthermWarning, match="autocorrelated"):
        red = calibrate(case, table(times, exact + lfilter([0.6], [1, -0.8], noise(exact))), [R, H])
    red_ratio, white_ratio = (s.fitted[R].standard_uncertainty / s.rms_K for s in (red, white))
    assert 1.8 < red_ratio / white_ratio < 4.5


def test_a_search_stopped_by_an_impossible_case_is_not_a_fit(case, truth, table):
    """No contact that fits under the wire takes this much heat from it."""
    times, exact = truth
    cold = table(times, 20 + (exact - 20) / 100)
    with pytest.raises(SolveError, match="did not settle"):
        calibrate(case, cold, "contact.area_mm2")


def test_a_bound_holds_and_is_named(case, truth, table):
    found = calibrate(case, table(*truth), [R, H], bounds={H: (None, 11)}).fitted[H]
    assert (found.value, found.status) == (pytest.approx(11), "at-bound")


@pytest.mark.parametrize(
    ("fit", "bounds", "rows", "message"),
    [
        ([R, H], None, 4, "too few points"),
        (["contact.forse_N"], None, 9, "unknown.*force_N"),
        (["contakt.force_N"], None, 9, "unknown.*contact"),
        (["limits.stop_C"], None, 9, "no value in this case"),
        (["contact.coupling"], None, 9, "not one number"),
        (["solver.level"], None, 9, "setting"),
        ([R, R.upper()], None, 9, "twice"),
        ([R], {R: (2, 1)}, 9, "no room"),
        ([R], {R: (np.nan, 1)}, 9, "no room"),
        ([R], {H: (1, 2)}, 9, "not fitted"),
    ],
)
def test_bad_input_is_refused(case, truth, table, fit, bounds, rows, message):
    with pytest.raises(InputError, match=message):
        calibrate(case, table(*(each[:rows] for each in truth)), fit, bounds=bounds)


def test_positions_follow_the_steady_fin(reference):
    """θ − θ_Joule goes as cosh m(L − x) on an insulated arm. All the current takes the left."""
    steady = {"current.amperes": 50, "current.duration_s": 4e4, "current.left_fraction": 1}
    output = {"output.interval_s": 400, "output.wire_positions_mm": [-212.5, 0, 100, 1025]}
    history = simulate(reference.with_values(steady | output), fields=False).history
    area, root = 107e-6, history["wire_mean_C"][-1] - 20
    loss = 10 * 2 * np.sqrt(np.pi * area)
    m, left_joule = np.sqrt(loss / (390 * area)), 1.72e-8 * 50**2 / area / loss
    for mm, joule in ((-212.5, left_joule), (0, 0), (100, 0), (1025, 0)):
        shape = np.cosh(m * min(1.025 - abs(mm) / 1e3, 1)) / np.cosh(m)
        rise = history[f"wire_at_{mm}mm_C"][-1] - 20
        assert rise == pytest.approx(joule + (root - joule) * shape, rel=1e-3)


def test_a_position_on_another_strip_reads_that_contact(case):
    strips = {"strip.count": 2, "strip.spacing_mm": 400, "strip.current_fractions": [0.3, 0.7]}
    history = simulate(case.with_values(strips | {"output.wire_positions_mm": [-400]})).history
    assert history["wire_at_-400mm_C"] == pytest.approx(history["contact_1_wire_C"])


@pytest.mark.parametrize(("mm", "method"), [(1026, "fem"), (50, "fd")])
def test_positions_are_refused_by_key(case, mm, method):
    changes = {"output.wire_positions_mm": [mm], "solver.method": method}
    with pytest.raises(InputError, match=r"output\.wire_positions_mm"):
        simulate_by_either_method(case.with_values(changes))


def test_the_command_recovers_the_examples_values(capsys, tmp_path):
    files = [str(CALIBRATION / name) for name in ("case.toml", "synthetic.csv")]
    with pytest.raises(SystemExit) as stop:
        main(
            ["calibrate", *files, "--fit", R, "--fit", f"{H}=5:", "--json", "--out", str(tmp_path)]
        )
    found = json.loads(capsys.readouterr().out)
    assert (stop.value.code, found["warnings"], len(found["columns"])) == (0, [], 3)
    for key, true in ((R, 0.0072), (H, 14)):
        each = found["fitted"][key]
        assert abs(each["value"] - true) < 3 * each["standard_uncertainty"] < 0.05 * true
    assert "synthetic.csv" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_column_off_the_wire_is_named(case, truth, table):
    with pytest.raises(InputError, match=r"^synthetic.csv, column 'wire_at_5000mm_C': 5000 mm is"):
        calibrate(case, table(*truth, column="wire_at_5000mm_C"), R)


def test_a_high_reading_has_a_positive_residual(case, truth, table):
    times, exact = truth
    (column,) = calibrate(case, table(times, exact + 5 * (times == times[9])), [R, H]).residuals
    assert column.residual_K[9] == pytest.approx(5, abs=0.5)
    assert column.model_C == pytest.approx(exact, abs=0.5)
