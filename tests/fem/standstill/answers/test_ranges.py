"""The range, against solves that it does not make itself, and against closed forms."""

import json
from dataclasses import replace
from math import log

import numpy as np
import pytest

from fem import (
    InputError,
    RailthermWarning,
    Simulator,
    SolveError,
    load_result,
    sample,
    save_result,
    simulate,
    with_range,
)
from fem.standstill.answers.library_scatter import FACTOR, with_library_scatter
from fem.standstill.tension import alloy_limit, tension_of
from fem.studies.sampling import draws
from verification.cli import main
from verification.reports.run.summary import summary
from verification.reports.wording import contact_left_out

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")

QUICK = {"solver.model": "1d", "solver.level": 0}
SYNTHETIC_SCATTER = {
    "centre": 0.9,
    "low": 0.6,
    "high": 1.4,
    "geometric_deviation": 1.25,
    "tests": 4,
    "source": "Synthetic",
}


@pytest.fixture(scope="module")
def own(reference):
    return reference.with_values(QUICK)


@pytest.fixture(scope="module")
def scattered(own):
    return own.with_values({"contact.scatter": SYNTHETIC_SCATTER})


def ranged(case, values=None):
    return with_range(simulate(case.with_values(values or {}), fields=False))


def test_the_reference_range_has_the_peaks_of_each_sharing(reference):
    # A film's fraction is 390/400; the cool end is the finite coupling at one half.
    film, finite = (
        simulate(reference.with_values(values), fields=False).wire.peak_C
        for values in ({"contact.wire_fraction": 0.975}, {"contact.coupling": "finite"})
    )
    result = ranged(reference)
    assert (result.verdict, result.range.verdict) == ("critical", "study")
    assert result.range.low_peak_C == pytest.approx(finite, abs=1e-6)
    assert film - 1e-6 <= result.range.high_peak_C < result.range.ceiling_peak_C


@pytest.mark.parametrize("seed", range(6))
def test_no_sharing_within_it_leaves_the_range(own, seed):
    random, simulator = np.random.default_rng(seed), Simulator()
    case = own.with_values(
        {
            "contact.thermal_resistance_K_per_W": 10 ** random.uniform(0, 3),
            "contact.electrical_resistance_ohm": random.uniform(0.001, 0.01),
            "strip.material.conductivity_W_per_mK": random.uniform(3, 60),
            "current.amperes": random.uniform(40, 150),
            "current.duration_s": 10 ** random.uniform(1, 3.3),
        }
    )
    found = with_range(simulator.simulate(case), simulator).range
    film = 390 / (390 + case.strip.material.conductivity(20.0))
    for coupling in ("finite", "semi-infinite"):
        guess = {"contact.coupling": coupling, "contact.wire_fraction": random.uniform(0.5, film)}
        peak = simulator.simulate(case.with_values(guess)).wire.peak_C
        assert found.low_peak_C - 0.01 < peak < found.high_peak_C + 0.01
    assert found.high_peak_C < found.ceiling_peak_C


def test_the_range_holds_a_case_outside_the_usual_fractions(own):
    result = ranged(own, {"contact.coupling": "finite", "contact.wire_fraction": 0.1})
    assert result.range.low_peak_C == result.wire.peak_C


def test_a_scatter_scales_the_resistance(scattered, own):
    found = ranged(scattered, {FACTOR: 0.5, "contact.sharing": "calibrated"}).range
    by_hand = (
        simulate(own.with_values({"contact.electrical_resistance_ohm": 0.004 * end})).wire.peak_C
        for end in (0.6, 1.4)
    )
    assert (found.low_peak_C, found.high_peak_C) == pytest.approx(tuple(by_hand), abs=1e-6)
    assert found.over == ("scatter",)
    assert found.high_peak_C < found.ceiling_peak_C


@pytest.mark.parametrize("contact", ["own", "scattered"])
def test_a_wire_that_is_cool_only_by_its_coupling_is_not_cleared(request, contact):
    case = request.getfixturevalue(contact)
    result = ranged(case, {"contact.coupling": "finite", "limits.wire_C": 105})
    assert (result.verdict, result.range.verdict) == ("safe", "study")
    lines = summary(result)
    assert lines[0].startswith("STUDY.")
    assert "To settle    A standstill test" in lines[-2]


def test_a_drop_lets_one_strip_take_what_the_best_contact_would_beside_the_worst(own):
    """The library's widest scatter is from 0.3067 to 1.895."""
    twin = own.with_values(
        {"contact.voltage_drop_V": 0.3, "strip.count": 2, "strip.spacing_mm": 300}
    )
    best = 1.895 / (1.895 + 0.3067)
    unknown, even, uneven = (
        ranged(twin, {"strip.current_fractions": shares}).range
        for shares in (None, [0.5, 0.5], [1 - best, best])
    )
    assert unknown.high_peak_C == pytest.approx(uneven.high_peak_C, abs=0.01)
    assert unknown.low_peak_C == pytest.approx(even.low_peak_C)
    assert unknown.high_peak_C > even.high_peak_C + 5


def test_the_band_holds_the_peak_of_every_variant(own):
    spike = {"points": [[0, 200], [600, 0]], "interpolation": "linear"}
    found = ranged(own, {"current": spike, "output.interval_s": 300}).range
    assert found.band.highest_C.max() == pytest.approx(found.high_peak_C)


def test_the_range_covers_an_envelope(own):
    found = ranged(own, {"envelope": {"current.scale": [0.5, 1.2]}}).range
    low, high = (ranged(own, {"current.scale": scale}).range for scale in (0.5, 1.2))
    assert found.low_peak_C == pytest.approx(low.low_peak_C)
    assert found.high_peak_C == pytest.approx(high.high_peak_C)
    assert found.ceiling_peak_C == pytest.approx(high.ceiling_peak_C)


def test_a_stop_hides_no_peak(own):
    stopped, whole = ranged(own, {"limits.stop_C": 50}).range, ranged(own).range
    assert stopped.low_peak_C == pytest.approx(whole.low_peak_C)
    assert stopped.high_peak_C == pytest.approx(whole.high_peak_C)


@pytest.mark.parametrize(
    "values",
    [
        {"current.scale": 3.5},
        {"current.scale": 8},
        {"strip.material.melting_point_C": 80, "limits.wire_C": 500},
    ],
)
def test_a_melt_leaves_the_hot_end_without_a_temperature(own, values):
    result = ranged(own, values)
    assert result.range.high_peak_C is None
    assert result.range.verdict != "safe"
    assert "null" in json.dumps(result.range.to_dict(), allow_nan=False)
    assert any(word in summary(result)[0] for word in ("melts", "burns out"))


def test_a_failed_solve_clears_nothing(own):
    class Failing(Simulator):
        def simulate(self, *_, **__):
            raise SolveError("no convergence")

    cool = simulate(own.with_values({"current.scale": 0.1}))
    with pytest.warns(RailthermWarning, match="no convergence"):
        found = with_range(cool, Failing()).range
    assert (found.verdict, found.high_peak_C, found.ceiling_peak_C) == ("study", None, None)
    assert "not known" in summary(replace(cool, range=found))[0]


def test_a_stored_result_keeps_its_range(scattered, tmp_path):
    result = ranged(scattered)
    save_result(result, tmp_path / "r.npz")
    assert load_result(tmp_path / "r.npz").range.to_dict() == result.range.to_dict()


@pytest.mark.parametrize("flags", [[], ["--range"], ["--no-range"]])
def test_the_json_has_the_range_unless_it_is_left_out(data, capsys, flags):
    with pytest.raises(SystemExit, match="0"):
        main(["run", str(data / "reference.toml"), "--set", "solver.level=0", "--json", *flags])
    keys = {"low_peak_C", "high_peak_C", "verdict", "ceiling_peak_C"}
    assert (keys <= json.loads(capsys.readouterr().out).get("range", {}).keys()) == (
        "--no-range" not in flags
    )


def test_the_scatter_is_drawn_with_its_geometric_mean_and_deviation(scattered):
    law = with_library_scatter(scattered.with_values({FACTOR: 2})).distributions[FACTOR]
    median, one_up = draws.quantile_of(law, "")(np.array([0.5, 0.841344746]))
    assert (median, log(one_up / median)) == pytest.approx((1.8, log(1.25)))


def test_the_scatter_is_sampled_beside_other_distributions(scattered, own):
    air = {"ambient.temperature_C": {"distribution": "uniform", "low": 19, "high": 21}}
    sampling = sample(scattered, air, samples=12, scatter=True, jobs=1)
    assert [each.key for each in sampling.ranking] == [FACTOR, *air]
    assert "shared" in contact_left_out(sampling.case, sampling.inputs)
    assert "scatter" in contact_left_out(scattered, air)
    with pytest.raises(InputError, match="not a library's value"):
        sample(own, scatter=True)
    with pytest.raises(InputError, match="Keep one"):
        sample(scattered, {FACTOR: air["ambient.temperature_C"]}, scatter=True)


def test_the_stress_is_on_the_worn_section(own):
    worn = {"wire.section_mm2": 150, "wire.lost_area_percent": 20, "wire.tension_kN": 12}
    case = own.with_values({**worn, "wire.material": "Cu"})
    # 12 kN on 120 mm², and four fifths of EN 50149's 45.1 kN.
    tension = tension_of(case)
    assert (tension.stress_MPa, tension.breaking_load_kN) == pytest.approx((100, 36.08))
    alloy = case.with_values({"wire.material": "CuAg0.1"})
    assert tension_of(alloy).breaking_load_kN is None
    assert tension_of(case.with_values({"wire.section_mm2": 140})).breaking_load_kN is None
    assert (alloy_limit(case).secondary, alloy_limit(alloy).secondary) == (False, True)
