"""E and u_val. Expected values are closed forms for a slab with a flux, and ASME V&V 20's sums."""

import json
from pathlib import Path

import numpy as np
import pytest
import skfem

from fem import Boundary, InputError, Problem, RailthermWarning, calibrate, load_case, simulate
from verification import cli, examples, validate, write_outputs
from verification.reports.validate.summary import summary

EXAMPLES = Path(examples.__file__).parent
FLUX, K = "boundaries.east.flux_W_per_m2", "regions.slab.material.conductivity_W_per_mK"
TIP = "probes.tip.temperature_C"


def normal(mean, sd):
    return {"distribution": "normal", "mean": mean, "sd": sd}


def slab(probes=None, **members):
    """T = 20 + q x / k, which is 70 °C at the tip."""
    mesh = skfem.MeshQuad().with_subdomains({"slab": lambda x: x[0] < 2})
    mesh = mesh.with_boundaries({"west": lambda x: x[0] == 0, "east": lambda x: x[0] == 1})
    ends = {"west": Boundary(temperature_C=20), "east": Boundary(flux_W_per_m2=500)}
    regions = {"slab": {"conductivity_W_per_mK": 10}}
    return Problem(mesh, regions, ends, probes or {"tip": (1, 0.5)}, **members)


def table(path, columns):
    np.savetxt(
        path,
        np.column_stack(list(columns.values())),
        "%.6f",
        ",",
        header=",".join(columns),
        comments="",
    )
    return path


@pytest.fixture
def readings(tmp_path):
    return table(tmp_path / "test.csv", {TIP: [66.0, 67.0, 68.0]})


def compared(problem, readings, **options):
    return validate(problem, readings, **options).quantities[TIP].comparison


def test_the_three_parts_and_their_sum(readings):
    held = {"distribution": "uniform", "low": 19, "high": 21}
    scatter = {FLUX: normal(500, 10), "boundaries.west.temperature_C": held}
    found = compared(slab(distributions=scatter), readings, uncertainty={"tip": 0.5})
    assert found.error == pytest.approx(3)
    assert found.numerical == pytest.approx(0, abs=1e-8)  # the elements hold a straight line
    assert list(found.inputs.values()) == pytest.approx([1, 1 / np.sqrt(3)], rel=1e-4)
    assert found.experimental == pytest.approx(np.sqrt(0.5**2 + 1 / 3))
    assert found.validation == pytest.approx(np.sqrt(1 + 1 / 3 + 0.25 + 1 / 3), rel=1e-4)
    assert (found.input_method, found.finding) == ("slopes", "model-error")


def test_a_model_that_is_not_linear_is_sampled(readings):
    """A ratio of lognormals is lognormal."""
    scatter = {
        FLUX: {"distribution": "lognormal", "mean": 500, "sd": 150},
        K: {"distribution": "lognormal", "mean": 10, "sd": 4},
    }
    found = compared(slab(distributions=scatter), readings)
    exact = 50 * (1 + 0.4**2) * np.sqrt((1 + 0.3**2) * (1 + 0.4**2) - 1)
    assert found.input_method == "sampling"
    assert found.input == pytest.approx(exact, rel=0.08)  # slopes alone are 14 % low


def test_a_part_that_was_not_given_is_unknown(tmp_path):
    once = table(tmp_path / "once.csv", {TIP: [60.0]})
    found = compared(slab(), once, required={TIP: 100}).to_dict()
    assert [found[key] for key in ("input", "experimental", "validation")] == [None] * 3
    assert (found["finding"], found["verdict"]) == ("incomplete", "undecided")
    assert set(found["unknown"]) == {"input", "sensor", "scatter"}


@pytest.mark.parametrize(("required", "verdict"), [(6, "met"), (4, "undecided"), (0.4, "not-met")])
def test_a_required_accuracy_gives_a_verdict(readings, required, verdict):
    """E is 3 K, u_val is 1.26 K, and Student's factor is about 2."""
    problem = slab(distributions={FLUX: normal(500, 10)})
    options = {"uncertainty": {TIP: 0.5}, "required": {TIP: required}}
    assert compared(problem, readings, **options).verdict == verdict


def test_the_numerical_part_covers_a_coarse_meshs_error(tmp_path):
    problem = slab({"tip": (0.37, 0.5)}, order=1, heat_W_per_m3={"slab": 400})
    exact = 20 + 50 * 0.37 + 40 * (0.37 - 0.37**2 / 2)
    found = compared(problem, table(tmp_path / "exact.csv", {TIP: [exact]}))
    assert 1 < abs(found.error) <= 2 * found.numerical <= 3 * abs(found.error)


@pytest.mark.slow
def test_the_band_covers_a_known_error_about_95_times_in_100(tmp_path):
    """Each probe is a synthetic experiment of its own, with its own true inputs and sensor."""
    random, count, repeats = np.random.default_rng(20), 150, 8
    x, model_error = random.uniform(0.2, 1, count), random.uniform(-4, 4, count)
    flux, k = random.normal(500, 10, count), random.uniform(9.7, 10.3, count)
    truth = 20 + flux * x / k - model_error
    read = truth + random.normal(0, 0.6, count) + random.normal(0, 0.4, (repeats, count))
    names = [f"p{number}x" for number in range(count)]
    scatter = {FLUX: normal(500, 10), K: {"distribution": "uniform", "low": 9.7, "high": 10.3}}
    problem = slab({n: (at, 0.5) for n, at in zip(names, x, strict=True)}, distributions=scatter)
    measured = table(tmp_path / "synthetic.csv", dict(zip(names, read.T, strict=True)))
    study = validate(problem, measured, uncertainty=dict.fromkeys(names, 0.6))
    found = [study.quantities[f"probes.{name}.temperature_C"].comparison for name in names]
    pairs = zip(found, model_error, strict=True)
    covered = np.mean([abs(each.error - error) <= 2 * each.validation for each, error in pairs])
    print(f"Covered: {covered * count:.0f} of {count}")
    assert 0.92 <= covered <= 0.99


def test_a_case_is_compared_along_its_history(tmp_path):
    """The reference case is linear, so its rise follows the square of the current."""
    case = load_case(EXAMPLES / "reference/case.toml")
    history = simulate(case).history
    times, top = history["time_s"][::20], history["wire_top_C"][::20]
    repeats = {"time_s": times, "wire_top_C_1": top - 1.3, "wire_top_C_2": top - 0.7}
    case = case.with_values({"distributions": {"current.scale": normal(1, 0.01)}})
    study = validate(case, table(tmp_path / "s.csv", repeats), uncertainty={"wire_top_C": 0.4})
    found = study.quantities["wire_top_C"].comparison
    assert found.time_s == times[top.argmax()]
    assert found.along.error == pytest.approx(1, abs=0.01)
    assert found.along.input == pytest.approx(0.02 * (top - 20), abs=2e-3)
    assert found.along.experimental == pytest.approx(0.5)
    page = write_outputs(tmp_path / "out", study, title="Evidence").read_text("utf-8")
    assert page.index("Evidence</h1>") < page.index("The comparison error E") < page.index("u_num")
    assert (tmp_path / "out/comparison.csv").exists()


def test_an_input_that_melts_the_model_leaves_that_part_unknown(readings):
    problem = slab(distributions={FLUX: normal(500, 400)})
    problem = problem.with_values({"regions.slab.material.melting_point_C": 100})
    with pytest.warns(RailthermWarning, match="input uncertainty is unknown.*melts"):
        assert compared(problem, readings).input is None


def test_a_distribution_away_from_the_models_value_is_named(readings):
    with pytest.warns(RailthermWarning, match="its mean is 600, but the problem has 500"):
        compared(slab(distributions={FLUX: normal(600, 10)}), readings)


@pytest.mark.filterwarnings("ignore:There are only")
def test_readings_that_calibrated_the_model_are_recognised(readings, tmp_path):
    fitted = calibrate(slab(), readings, K).case
    resaved = tmp_path / "renamed.csv"
    resaved.write_text("tip\n68\n66\n67\n")
    later = fitted.with_values({"distributions": {FLUX: normal(500, 10)}})
    with pytest.warns(RailthermWarning, match="also served to calibrate"):
        study = validate(later, resaved, uncertainty={TIP: 1}, required={TIP: 50})
    assert study.reuses_calibration
    assert study.quantities[TIP].comparison.verdict == "undecided"
    assert not validate(fitted, table(tmp_path / "b.csv", {TIP: [66.5, 67]})).reuses_calibration


def test_the_record_of_a_calibration_passes_through_the_command_line(capsys):
    files = [str(EXAMPLES / "calibration" / name) for name in ("case.toml", "synthetic.csv")]

    def printed(*arguments):
        with pytest.raises(SystemExit, match="0"):
            cli.main([*arguments, *files, "--json"])
        return json.loads(capsys.readouterr().out)

    record = printed("calibrate", "--fit", "contact.electrical_resistance_ohm")["calibrated_on"]
    found = printed("validate", "--set", f"calibrated_on={record}", "--uncertainty", "wire_top_C=2")
    assert found["reuses_calibration"]
    assert found["quantities"]["wire_top_C"]["comparison"]["experimental"] == 2


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"peak_C": 1}, "not a measured quantity"),
        ({"probes.tip.temperature_F": 1}, "in its own unit"),
        ({TIP: -1}, "0 or more"),
        ({TIP: float("nan")}, "0 or more"),
        ({TIP: 1, "tip": 2}, "twice"),
        (0.5, "give a dictionary"),
    ],
)
def test_a_wrong_uncertainty_is_refused(readings, given, message):
    with pytest.raises(InputError, match=message):
        validate(slab(), readings, uncertainty=given)


def verdict_of(study):
    return next(iter(study.quantities.values())).comparison.verdict


def test_few_repeats_widen_the_band_of_a_verdict(tmp_path):
    """The scatter is nearly all of u_val = 0.8 K, and Student's factor for one degree is 12.7."""
    twice = table(tmp_path / "two.csv", {TIP: [69.2, 70.8]})
    problem = slab(distributions={FLUX: normal(500, 0.01)})
    found = compared(problem, twice, uncertainty={TIP: 0}, required={TIP: 2})
    assert found.coverage_factor == pytest.approx(12.706, rel=1e-3)
    assert found.verdict == "undecided"


@pytest.mark.filterwarnings("ignore::fem.RailthermWarning")
def test_a_good_peak_does_not_excuse_a_wrong_history_or_an_early_end(tmp_path):
    case = load_case(EXAMPLES / "reference/case.toml")
    history = simulate(case).history
    times, top = history["time_s"][::20], history["wire_top_C"][::20]
    case = case.with_values({"distributions": {"current.scale": normal(1, 0.001)}})
    options = {"uncertainty": {"wire_top_C": 0.2}, "required": {"wire_top_C": 2}}
    true = table(tmp_path / "true.csv", {"time_s": times, "wire_top_C": top})
    dip = table(tmp_path / "dip.csv", {"time_s": times, "wire_top_C": top - 15 * (times == 60)})
    assert verdict_of(validate(case, true, **options)) == "met"
    assert verdict_of(validate(case, dip, **options)) == "not-met"
    stopped = case.with_values({"limits.stop_C": 50})
    assert verdict_of(validate(stopped, true, **options)) == "undecided"
    assert "At 60 s, however, E is +15" in " ".join(summary(validate(case, dip)))


def test_a_polygon_for_a_curve_leaves_the_finding_incomplete(tmp_path):
    mesh = skfem.MeshTri.init_circle(1).with_subdomains({"disc": lambda x: x[0] < 2})
    mesh = mesh.with_boundaries({"rim": mesh.boundary_facets()})
    problem = Problem(
        mesh,
        {"disc": {"conductivity_W_per_mK": 1}},
        {"rim": Boundary(temperature_C=20)},
        {"tip": (0, 0)},
        heat_W_per_m3={"disc": 400},
        distributions={"regions.disc.heat_W_per_m3": normal(400, 1)},
    )
    exact = table(tmp_path / "disc.csv", {TIP: [120.0]})
    with pytest.warns(RailthermWarning, match="geometry"):
        found = compared(problem, exact, uncertainty={TIP: 0.1}, required={TIP: 20})
    assert (found.finding, found.verdict) == ("incomplete", "undecided")


def test_the_report_lists_the_distributions_and_leads_with_the_worst_quantity(tmp_path):
    problem = slab({"tip": (1, 0.5), "mid": (0.5, 0.5)}, distributions={FLUX: normal(500, 1)})
    both = table(tmp_path / "both.csv", {"tip": [70.0], "mid": [55.0]})
    study = validate(problem, both, uncertainty={"tip": 0.1, "mid": 0.1}, required={"tip": 3})
    page = write_outputs(tmp_path / "out", study).read_text("utf-8")
    assert "<strong>Model error</strong>" in page
    assert "normal, mean 500, sd 1" in page
