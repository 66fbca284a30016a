"""Rigid bars, cycles, loads as power, plain carbon and hollowed strips."""

import numpy as np
import openpyxl
import pytest

from fem import (
    InputError,
    Simulator,
    SolveError,
    load_case,
    load_result,
    save_result,
    simulate,
    with_range,
)
from fem.standstill.answers.idle import starts_too_cold
from fem.standstill.answers.variants import Variant, hot_variants, varied
from fem.standstill.inference import tested_case as as_tested
from verification import write_outputs
from verification.examples import REFERENCE, packaged_examples

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")

QUICK = {"solver.model": "1d", "solver.level": 0}
BAR = {"bar.material": {"base": "Al-6101", "resistivity_slope_per_K": 0}}
BURST = {"amperes": 150, "duration_s": 20, "rest_s": 100}
HOLLOW = {"strip.heights_mm": [[-300, 30], [-100, 14], [100, 14], [300, 30]], "strip.wear": "worn"}
DEPOT = packaged_examples()["depot"].main_file


def case_with(*changes, file=REFERENCE):
    return load_case(file, {k: v for each in (QUICK, *changes) for k, v in each.items()})


def peak_C(*changes):
    return simulate(case_with(*changes), fields=False).wire.peak_C


def test_wire_and_bar_make_the_heat_of_two_resistances_in_parallel():
    result = simulate(case_with(BAR, {"current": {"amperes": 100, "duration_s": 10}}))
    wire, bar = 107e-6 / 1.72e-8, 2200e-6 / 3.02e-8
    in_the_bar = 50**2 * bar / (wire + bar) ** 2 * (2 + 0.05 / 3)
    assert result.history["bar_joule_W"][-1] == pytest.approx(in_the_bar)
    assert result.energy_imbalance < 1e-6


def test_both_time_paths_agree_under_a_bar_with_two_strips_in_sun_and_wind():
    parts = {"bar.material": "Al-6101", "bar.clamp_W_per_mK": 30, "solver.model": "2.5d"}
    parts |= {"strip.count": 2, "strip.spacing_mm": 300}
    air = {"ambient": {"temperature_C": 20, "wind_m_per_s": 0.5, "sun_W_per_m2": 900}}
    reduced, stepped = (peak_C(parts, air, {"solver.integration": e}) for e in ("auto", "stepper"))
    assert reduced - 20 == pytest.approx(stepped - 20, rel=1e-3)


def test_the_bar_has_its_own_limit_and_melting_point():
    tight = BAR | {"bar.clamp_W_per_mK": 100}
    assert simulate(case_with(tight)).verdict == "safe"
    assert simulate(case_with(tight, {"limits.bar_C": 21})).verdict == "critical"
    assert simulate(case_with(tight, {"bar.material.melting_point_C": 21.5})).failure.body == "bar"


def test_an_unknown_clamp_spans_the_known_ones():
    found = with_range(simulate(case_with(BAR))).range
    assert "clamp" in found.over
    for clamp in (1, 20, 1e9):
        assert found.low_peak_C <= peak_C(BAR, {"bar.clamp_W_per_mK": clamp}) <= found.high_peak_C


@pytest.mark.parametrize("seed", range(5))
def test_no_clamp_between_those_tried_is_hotter_than_the_range(seed):
    """A job that is shorter than its test is hottest with a middling clamp."""
    random, simulator = np.random.default_rng([25, seed]), Simulator()
    test = {"amperes": 100, "duration_s": 1800, "air_C": 20, "wire_C": 45}
    test |= {"amperes": 200, "wire_C": 70} if seed % 2 else {}
    contact = {"tests": [test | {"set": {"ambient.h_W_per_m2K": 8}}], "sharing": "calibrated"}
    job = {"amperes": 2 * test["amperes"], "duration_s": 3 * 3**seed * random.uniform(0.7, 1.4)}
    case = case_with(BAR, {"current": job, **{f"contact.{k}": v for k, v in contact.items()}})

    def hottest_C(case, variants):
        cases = (varied(case, each, simulator.inference) for each in variants)
        return max(simulator.simulate(each, thinned=True).wire.peak_C for each in cases)

    top_C = hottest_C(case, [each for each in hot_variants(case) if each.surface == "given"])
    for clamp in np.array([2.1, 9.5, 42, 190, 1200]) * random.uniform(0.8, 1.25):
        known = case.with_values({"bar.clamp_W_per_mK": clamp})
        assert hottest_C(known, [Variant("hot")]) <= top_C


def test_a_clamp_under_which_the_strip_would_have_burnt_out_is_ruled_out():
    test = {"amperes": 100, "duration_s": 30, "air_C": 20, "wire_C": 75}
    case = case_with(BAR, {"contact.tests": [test]})
    tried = varied(case, Variant("hot", ("finite", 0.5), clamp=1e9), Simulator().inference)
    assert 1 < tried.bar.clamp < 1e9


@pytest.mark.parametrize("coupling", ["finite", "semi-infinite"])
def test_cycles_that_are_left_out_give_the_peak_of_the_same_steps_written_out(coupling):
    count, how = 400, {"contact.coupling": coupling, "output.interval_s": 60}
    steps = [
        {"until_s": 120 * n + end, "amperes": amperes}
        for n in range(count)
        for end, amperes in ((20, 150), (120, 0))
    ]
    result = simulate(case_with(how, {"current": BURST | {"repeat": count}}), fields=False)
    assert result.to_dict()["cycles"]["solved"] < count / 2
    written_out = peak_C(how, {"current": {"steps": steps}})
    assert result.wire.peak_C - 20 == pytest.approx(written_out - 20, rel=1e-3)


def test_more_cycles_cost_no_more_once_they_have_settled():
    cases = (case_with({"current": BURST | {"repeat": n}}) for n in (10**3, 10**8, "settled"))
    assert len({simulate(each, fields=False).to_dict()["cycles"]["solved"] for each in cases}) == 1


def test_a_rest_replaces_the_idle_ends_of_the_profile():
    steps = [{"until_s": t, "amperes": A} for t, A in ((50, 0), (70, 150), (900, 0))]
    padded = peak_C({"current": {"steps": steps, "rest_s": 100, "repeat": 3}})
    assert padded == pytest.approx(peak_C({"current": BURST | {"repeat": 3}}))


@pytest.mark.parametrize(
    "load",
    [
        {"power_kW": 120, "duration_s": 60},
        {"steps": [{"until_s": 60, "power_kW": 120}]},
        {"points": [[0, 120], [60, 120]], "unit": "kW"},
        {"points": [[0, 120e3], [60, 120e3]], "unit": "W"},
    ],
)
def test_a_power_is_a_current_at_the_line_s_voltage(load):
    case = case_with({"current": load | {"line_V": 1500, "power_factor": 0.8}})
    assert case.current.amperes.first == pytest.approx(100)


def test_a_table_of_power_is_read_and_stored_as_a_current(tmp_path):
    (tmp_path / "load.csv").write_text("time_s,power_kW\n0,150\n30,75\n60,75\n")
    load = {"file": str(tmp_path / "load.csv"), "unit": "kW", "line_V": 1500, "repeat": 2}
    case = case_with({"current": load})
    for each in (case, load_case(case.to_document())):
        assert each.current.amperes.after(np.array([1, 31, 61, 91])).tolist() == [100, 50, 100, 50]
    (tmp_path / "other.csv").write_text("time_s,current_A\n0,300\n60,300\n")
    assert (
        case.with_values({"current.file": str(tmp_path / "other.csv")}).current.amperes.first == 300
    )


@pytest.mark.parametrize(
    ("header", "keys", "amperes"),
    [
        ("power_kW", {}, 100),
        ("Power (W)", {}, 0.1),
        ("power", {"unit": "kW"}, 100),
        ("Power (MW)", {"unit": "kW", "gain": 1000}, 1e5),
        ("Power (MW)", {"unit": "kW"}, None),
        ("power_W", {"unit": "kW"}, None),
        ("current_A", {"unit": "kW"}, None),
        ("power", {}, None),
    ],
)
def test_a_file_of_power_is_read_in_its_own_unit_or_refused(tmp_path, header, keys, amperes):
    (tmp_path / "load.csv").write_text(f"time_s,{header}\n0,150\n60,150\n")
    load = {"current": {"file": str(tmp_path / "load.csv"), "line_V": 1500, **keys}}
    if amperes:
        assert case_with(load).current.amperes.first == pytest.approx(amperes)
    else:
        with pytest.raises(InputError, match="unit"):
            case_with(load)


def test_a_test_in_which_the_strip_would_burn_by_itself_is_not_read_as_a_perfect_contact():
    test = {"amperes": 3000, "duration_s": 30, "air_C": 20, "wire_C": 85}
    parts = {"strip.material": "carbon", "contact.electrical_resistance_ohm": None}
    with pytest.raises(SolveError, match="gives way"):
        simulate(case_with(parts, {"contact.tests": [test]}))


def test_false_takes_a_bar_away():
    assert case_with(BAR).with_values({"bar": False}).bar is None


def test_points_have_their_unit():
    case = case_with({"current": {"points": [[0, 0.3], [9, 0.3]], "unit": "kA"}})
    assert case.current.amperes.first == pytest.approx(300)


@pytest.mark.parametrize(
    ("tested", "added"),
    [
        ({"bar.material": "Al-6101"}, {"bar.material": "Al-6101", "bar.clamp_W_per_mK": 3}),
        (
            {"second_wire.offset_mm": 40},
            {"second_wire.offset_mm": 60, "second_wire.current_fraction": 0.7},
        ),
        ({}, {"bar.material": "Al-6101", "bar.clamp_W_per_mK": 3}),
    ],
)
def test_a_part_that_is_added_to_the_job_leaves_the_test_as_it_was(tested, added):
    test = {"amperes": 100, "duration_s": 600, "air_C": 20, "wire_C": 60, "set": tested}
    before = case_with({"contact.tests": [test]})
    one, other = (as_tested(each, 0) for each in (before, before.with_values(added)))
    assert one.layout == other.layout
    assert (one.bar and one.bar.clamp) == (other.bar and other.bar.clamp)


def test_two_idle_hours_do_not_warm_a_bar_in_the_sun():
    steps = [{"until_s": 7200, "amperes": 0}, {"until_s": 7260, "amperes": 100}]
    job = {"current.steps": steps, "ambient.sun_W_per_m2": 1000}
    assert [starts_too_cold(case_with(job, each)) for each in ({}, BAR)] == [False, True]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (BAR | {"solver.model": "3d"}, "has no bar"),
        (BAR | {"bar.section_mm2": 2000}, "go together"),
        (BAR | {"bar.section_mm2": 2000, "bar.perimeter_mm": 40}, "too short"),
        ({"current": {"power_kW": 1, "duration_s": 1}}, "needs line_V"),
        ({"current": BURST}, "needs repeat"),
        ({"current.line_V": 1500}, "but no power"),
        (
            {"current.repeat": "settled", "ambient.temperature_C": {"points": [[0, 9], [9, 20]]}},
            "never settle",
        ),
        (
            {"current.repeat": "settled", "wire.tension_kN": {"points": [[0, 9], [9e4, 40]]}},
            "never settle",
        ),
        (
            {
                "current.repeat": 2,
                "current.steps.0.amperes": 0,
                "current.rest_s": 9,
                "ambient.temperature_C": {"points": [[0, 9], [9, 20]]},
            },
            "would move the first burst",
        ),
        ({"current": {"points": [[0, 1], [9, 1]], "unit": "V"}}, "one unit of current"),
        ({"strip.heights_mm": [[0, 10], [400, 20]]}, "off the strip"),
        ({"strip.heights_mm": [[0, 10], [100, 40]]}, "more than the new strip"),
    ],
)
def test_what_cannot_be_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        case_with(changes)


def test_plain_carbon_runs_from_60_N_as_assumed():
    plain = {"strip.material": "carbon", "contact.force_N": 60}
    case = case_with(plain, file=DEPOT)
    assert case.contact.electrical_resistance.first == pytest.approx(0.0068)  # Table 4.3
    assert "contact.electrical_resistance_ohm" in case.assumed
    with pytest.raises(InputError, match="from 60 N"):
        case_with(plain, {"contact.force_N": 59}, file=DEPOT)


@pytest.mark.parametrize("metal", ["Cu", "steel"])
def test_a_metal_strip_runs_with_a_drop(metal):
    case = case_with({"strip.material": metal, "contact.voltage_drop_V": 0.05}, file=DEPOT)
    history = simulate(case, fields=False).history
    assert history["contact_power_W"][-1] == pytest.approx(0.05 * history["current_A"][-1])


def test_a_worn_pair_off_the_middle_has_table_3_6_s_area_and_a_warning():
    worn = {"wire.wear": "worn", "strip.wear": "worn", "contact.force_N": 60}
    off, middle = (case_with(worn, {"contact.offset_mm": mm}, file=DEPOT) for mm in (-200, 0))
    assert (1e6 * off.contact.area, 1e6 * middle.contact.area) == pytest.approx((5.5, 2.4))
    assert ["11 of its 12" in " ".join(each.warnings) for each in (off, middle)] == [True, False]


def test_the_greatest_tension_of_a_table_decides():
    tension = {"wire.tension_kN": {"points": [[0, 10], [300, 40], [400, 10], [1200, 10]]}}
    result = simulate(case_with(tension, {"current.scale": 0.1}, file=DEPOT))
    assert (result.verdict, result.to_dict()["tension"]["tension_kN"]) == ("critical", 40)
    assert set(result.history["tension_kN"]) == {10, 40}


def test_a_section_break_in_3d_is_the_plane_one_when_the_patch_is_the_strip_s_width():
    bridge = {"contact.offset_mm": -10, "second_wire": {"offset_mm": 25, "bridging": True}}
    bridge |= {"contact.coupling": "finite", "current": {"amperes": 60, "duration_s": 100}}
    plane, solid = (
        simulate(case_with(bridge, {"solver.model": each}), fields=False) for each in ("2.5d", "3d")
    )
    assert solid.strip.resistance_ohm == pytest.approx(plane.strip.resistance_ohm, rel=0.005)
    assert solid.strip.peak_C == pytest.approx(plane.strip.peak_C, rel=0.005)
    assert [each.current_fraction for each in solid.contacts] == [1, -1]


def test_a_result_with_all_of_these_is_stored_whole_and_reported(tmp_path):
    changes = BAR, HOLLOW, {"current": BURST | {"repeat": 3}, "limits.bar_C": 60}
    result = with_range(simulate(case_with(*changes)))
    save_result(result, tmp_path / "stored.npz")
    stored = load_result(tmp_path / "stored.npz")
    assert (stored.bar, stored.range.bar_high.bar) == (result.bar, result.range.bar_high.bar)
    assert simulate(stored.case).wire.peak_C == pytest.approx(result.wire.peak_C)

    write_outputs(tmp_path, stored)
    book = openpyxl.load_workbook(tmp_path / "history.xlsx")
    for sheet, body in (
        ("along the wire", "wire"),
        ("along the bar", "bar"),
        ("across the strip", "strip"),
    ):
        hottest = max(max(row[1:]) for row in list(book[sheet].values)[1:])
        assert hottest == pytest.approx(result.bodies[body].peak_C, rel=0.01)


@pytest.mark.parametrize(
    ("name", "amperes"), [("battery-train", 300), ("tram", 1000), ("ac-train", 1200 / 19 / 0.95)]
)
def test_each_example_has_its_load_and_says_that_its_test_is_invented(name, amperes):
    case = load_case(packaged_examples()[name].main_file)
    assert case.current.unscaled_peak == pytest.approx(amperes)
    assert "invented" in case.caveats[0]
