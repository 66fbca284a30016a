"""Cases on which one answer contradicted another. Expected values are single solves of 0.2.0."""

import json
import re

import pytest

from fem import InputError, load_case, rate, simulate, with_range
from tests.pages import read_page
from verification import write_report
from verification.cli import main
from verification.examples import packaged_examples
from verification.reports.rate import summary as rating_summary
from verification.reports.run.summary import summary

pytestmark = [
    pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning"),
    pytest.mark.usefixtures("no_chart"),
]

TSI = packaged_examples()["tsi-3000v"].main_file
QUICK = {"solver.level": 0}
DROP, AT_A = "contact.voltage_drop_V", "contact.voltage_drop_at_A"


@pytest.fixture(scope="module")
def case(data):
    return lambda name, values=None: load_case(data / "answers" / f"{name}.toml", values)


@pytest.fixture(scope="module")
def tsi_rating():
    return rate(load_case(TSI, QUICK), durations_s=[1800])


def ranged(case, values=None):
    return with_range(simulate(case.with_values(values or {}), fields=False))


def test_citing_a_source_does_not_clear_a_range(case):
    cited, plain = (ranged(case("source-range"), each) for each in ({}, {"contact.sources": None}))
    assert cited.range.verdict == "study"
    assert cited.range.high_peak_C >= 138.4
    assert cited.range.to_dict() == plain.range.to_dict()


def test_citing_a_source_does_not_raise_a_rating(case):
    cited, plain = (
        rate(case("source-rating", QUICK | each), durations_s=[1800]).ratings[0]
        for each in ({}, {"contact.sources": None})
    )
    assert cited == plain
    assert cited.cleared_current_A <= cited.current_A == pytest.approx(42.45, abs=0.05)


def test_the_advised_drop_is_safe_through_the_keys_that_the_message_names(case):
    given = case("largest-drop", QUICK)
    advice = "\n".join(rating_summary(rate(given, durations_s=[60])))
    named = {key: float(value) for key, value in re.findall(r"(contact\.\w+) = ([\d.]*\d)", advice)}
    for keys in ([DROP], [DROP, AT_A], ["contact.electrical_resistance_ohm"]):
        assert ranged(given, {key: named[key] for key in keys}).range.verdict == "safe"


@pytest.mark.parametrize("second_wires_share", [0.7, 0.3])
def test_the_ceiling_tops_the_range_on_either_wire(case, second_wires_share):
    found = ranged(case("ceiling"), {"second_wire.current_fraction": second_wires_share}).range
    assert (found.high_peak_C, found.ceiling_peak_C) == pytest.approx((114.8, 131.4), abs=0.06)


def test_the_strip_s_limit_is_held_under_the_other_coupling(case):
    result = ranged(case("strip-limit"))
    assert (result.verdict, result.range.verdict) == ("safe", "study")
    assert result.range.strip_high.strip.peak_C >= 107
    assert "The strip may reach" in summary(result)[0]


def test_a_library_contact_is_tried_under_both_couplings(case):
    found = ranged(case("coupling")).range
    assert (found.verdict, found.high.coupling) == ("study", "semi-infinite")
    assert found.high_peak_C >= 113.3


def test_a_duration_starts_from_the_idle_wire_in_the_sun(case):
    sunlit = case("sunlit")
    (found,) = rate(sunlit, durations_s=[300]).ratings
    assert found.cleared_current_A <= found.current_A <= 46.21
    steps = [{"until_s": 20_000, "amperes": 0}, {"until_s": 20_300, "amperes": 1}]
    after_a_wait = sunlit.with_values({"current.steps": steps})
    for multiple, verdict in ((1, "safe"), (1.02, "study")):
        scale = {"current.scale": multiple * found.cleared_current_A}
        assert ranged(after_a_wait, scale).range.verdict == verdict


@pytest.mark.parametrize(
    "current",
    [
        {"amperes": 1, "duration_s": 300},
        {"points": [[0, 1], [300, 1]], "interpolation": "linear"},
        {"steps": [{"until_s": 100, "amperes": 1}, {"until_s": 300, "amperes": 1}]},
    ],
)
def test_a_profile_that_starts_in_the_sun_has_one_cleared_current(case, current):
    sunlit = case("sunlit", QUICK | {"current": current, "ambient.h_W_per_m2K": 10})
    rating = rate(sunlit, durations_s=[300])
    amperes = rating.ratings[0].cleared_current_A
    assert rating.cleared_from_idle_scale == pytest.approx(amperes, rel=1e-3)
    assert float(rating.answer.headline.split()[1]) == pytest.approx(amperes, rel=1e-2)
    for scale, headline in (
        (0.999 * amperes, "SAFE"),
        (1.1 * amperes, "SAFE ONLY FROM A COLD START"),
    ):
        assert ranged(sunlit, {"current.scale": scale}).range.answer.headline == headline


def test_advice_holds_under_bounds_on_the_current(case):
    own = {"contact.electrical_resistance_ohm": 0.002, "ambient.h_W_per_m2K": 10, **QUICK}
    bounded = case("base", own | {"envelope": {"current.scale": [1, 3]}})
    rating = rate(bounded, durations_s=[60])
    assert rating.answer.finding.endswith("is not cleared.")
    drop = {DROP: rating.largest_voltage_drop_V, AT_A: rating.largest_voltage_drop_at_A}
    assert ranged(bounded, drop).range.verdict == "safe"


def test_a_measured_resistance_may_hold_the_bodies_own_with_no_current(case):
    measured = {
        "contact.electrical_resistance_ohm": 0.004,
        "contact.electrical_resistance_at_A": 100,
    }
    idle = case("base", measured | {"contact.subtract_bodies": True, "current.scale": 0})
    assert ranged(idle).range.verdict == "safe"


def test_the_headline_is_a_current_that_run_calls_safe(tsi_rating):
    amperes = float(re.match(r"CLEARED: ([\d.]+) A", rating_summary(tsi_rating)[0])[1])
    assert ranged(load_case(TSI, QUICK), {"current.amperes": amperes}).range.verdict == "safe"
    assert repr(tsi_rating).startswith(f"<Rating: CLEARED: {amperes:g} A")


def test_so_it_is_with_an_area_and_a_coupling_of_one_s_own(case):
    given = case("base", QUICK | {"contact.area_mm2": 8, "contact.coupling": "finite"})
    amperes = rate(given, durations_s=[1800]).ratings[0].cleared_current_A
    assert ranged(given, {"current.amperes": amperes}).range.verdict == "safe"


def test_a_resistance_of_one_s_own_has_no_least_force(case):
    own = {"current.amperes": 55, "contact.electrical_resistance_ohm": 0.0068}
    rating = rate(case("base", QUICK | own), durations_s=[60])
    assert rating.least_force_N is None
    assert "does not follow the force" in rating.least_force_note


def test_nothing_is_claimed_of_forces_that_were_not_tested(tsi_rating):
    assert tsi_rating.least_force_N is None
    assert "Nothing was tested above 60 N" in tsi_rating.least_force_note
    assert "cannot help" not in tsi_rating.least_force_note


def test_a_force_that_was_not_tested_does_not_lower_the_top_s_resistance(case):
    tested, beyond = (ranged(case("base", QUICK), {"contact.force_N": N}) for N in (60, 300))
    assert beyond.wire.peak_C < tested.wire.peak_C - 10
    assert beyond.range.high_peak_C >= tested.range.high_peak_C - 1


def test_a_drop_carries_its_current():
    result = ranged(load_case(TSI), {DROP: 0.15, AT_A: 200, "current.amperes": 260})
    assert result.wire.peak_C == pytest.approx(127.7, abs=0.06)
    assert result.range.verdict == "study"


def test_a_drop_s_rating_does_not_depend_on_a_tail(case):
    steps = [{"until_s": 1800, "amperes": 80}, {"until_s": 1900, "amperes": 2}]
    plain, tailed = (
        rate(case("base", QUICK | {DROP: 0.2, "current.steps": each}), durations_s=[1800])
        for each in (steps[:1], steps)
    )
    assert tailed.ratings == plain.ratings
    assert plain.ratings[0].current_A == pytest.approx(92.5, abs=0.1)


def test_the_headline_says_that_the_contact_is_assumed(case):
    assert summary(ranged(case("assumed", QUICK)))[0].startswith("SAFE, on an assumed contact.")


def test_another_grade_is_told_that_the_library_s_contact_is_not_its_own():
    other = load_case(TSI, {"strip.material.resistivity_ohm_m": 3e-6})
    assert sum("not this grade's" in each for each in other.warnings) == 1
    assert not any("grade" in each for each in load_case(TSI).warnings)


def test_a_metal_strip_is_asked_for_a_test_or_a_drop():
    with pytest.raises(InputError, match=r"(?s)contact\.tests.*voltage_drop_V") as refusal:
        load_case(TSI, {"strip.material": "Cu"})
    assert "0.016" not in str(refusal.value)
    with_a_drop = load_case(TSI, {"strip.material": "Cu", DROP: 0.05, AT_A: 200})
    assert {"contact.area_mm2", "contact.thermal_resistance_K_per_W"} < set(with_a_drop.assumed)


@pytest.mark.parametrize("method", [{}, {"strip.count": 1, "solver.method": "fd"}])
def test_nothing_that_is_shown_is_colder_than_the_air(case, method):
    from verification import simulate as by_either_method

    pulse = [{"until_s": 20, "amperes": 300}, {"until_s": 200, "amperes": 0}]
    plain = {"current.steps": pulse, "wire.shape": "round", **method} if method else {}
    result = by_either_method(case("tram", QUICK | plain))
    assert any("below the air" in each for each in result.warnings)
    histories = [values for name, values in result.history.items() if name.endswith("_C")]
    maps = [field.temperature_C for field in result.fields.values()]
    assert min(each.min() for each in (*histories, *maps)) == 20
    assert not re.search(r"[-−]\d+ °C", " ".join(result.warnings))


def test_an_example_s_caveats_and_assumptions_reach_the_page_that_is_signed(tmp_path):
    page = read_page(
        write_report(tmp_path / "r.html", simulate(load_case(TSI, QUICK), fields=False))
    )
    front, _, annex = page.partition('class="annex"')
    for words in ("cannot show compliance", "EN 50367", "secondary source", "Ambient: temperature"):
        assert words in front
    assert (front.count("<figure"), front.count("Approved by")) == (1, 1)
    assert "Approved by" not in annex


def test_the_json_says_all_that_the_terminal_says(data, capsys):
    def printed(*flags):
        with pytest.raises(SystemExit, match="0"):
            main(["run", str(data / "answers/base.toml"), *flags])
        return capsys.readouterr().out

    found, terminal = json.loads(printed("--json")), printed()
    assert (found["verdict"], found["range"]["verdict"]) == ("safe", "study")
    answer = found["answer"]
    assert terminal.startswith(f"STUDY. {answer['finding']}")
    for sentence in (answer["question"], *answer["rests_on"], *answer["to_settle"]):
        assert sentence in terminal
    assert not {"range", "answer"} & json.loads(printed("--json", "--no-range")).keys()
    assert "clears nothing" in printed("--no-range")


def test_a_wire_that_breaks_cold_is_not_cleared(case):
    """EN 50149 has 107 mm² of copper break at 36.3 kN."""
    cool = case("base", QUICK | {"current.amperes": 5})
    assert ranged(cool, {"wire.tension_kN": 36}).range.verdict == "safe"
    breaking = ranged(cool, {"wire.tension_kN": 37})
    assert (breaking.verdict, breaking.range.verdict) == ("critical", "critical")
    assert "break it even when cold" in summary(breaking)[0]
    rating = rate(breaking.case, durations_s=[60])
    assert (rating.cleared_current_scale, rating.ratings[0].cleared_current_A) == (0, 0)
    assert rating_summary(rating)[0].startswith("NO CURRENT IS CLEARED")
