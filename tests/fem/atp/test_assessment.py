"""From a file to K, its uncertainty and the report."""

import json
import math
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

from fem import InputError, atp
from verification import write_outputs
from verification.examples import packaged_examples
from verification.reports.atp import budget
from verification.reports.atp.report import chapter
from verification.reports.atp.summary import summary
from verification.reports.document import Figure

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")

WAGON = packaged_examples()["wagon"].main_file
STEADY = {"log": None, "cable": None, "steady": {"power_W": 1000, "temperature_difference_K": 25}}
GIVEN = {**STEADY, "body": {"surface_m2": {"readings": [100], "tolerance": 1}}}
LAYERS = {"end_walls_m": 0.15, "side_walls_m": 0.15, "floor_m": 0.1, "roof_m": 0.15}
DOOR = {"width_m": 2.15, "height_m": 2.09, "thickness_m": 0.1, "count": 2}


def declared(**layers):
    return {"body.outside": None, "body.insulation": LAYERS | layers}


def assessed(changes=None):
    return atp.assess(atp.load_test(WAGON, changes), shape_check=False)


def test_the_2017_wagon_has_the_figures_of_the_text_without_its_slip():
    result = assessed()
    found, x = result.uncertainty, result.heat.inputs
    assert (round(result.K_W_per_m2K, 5), round(found.percent, 2)) == (0.35449, 2.94)
    assert (round(result.power_W, 2), round(x["power_W"].u, 3)) == (1762.40, 10.768)
    assert [round(x[name].u, 4) for name in ("inside_C", "outside_C")] == [0.1680, 0.1357]
    assert [round(lag.correlation, 3) for lag in found.lags] == [0.856, 0.745]
    shares = [line["share_percent"] for line in found.to_dict()["budget"]]
    assert shares == sorted(shares, reverse=True)
    assert sum(shares) == pytest.approx(100)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"body.outside": None},
        {"body.surface_method": "D"},
        {"body.outside": None, "body.insulation": LAYERS},
        {"body.inside.crown_height_m": 2.635, "body.inside.wall_height_m": 2.635},
    ],
)
def test_the_monte_carlo_agrees_with_the_signed_gum(changes):
    found = assessed(changes).uncertainty
    assert found.simulation.u == pytest.approx(found.signed_u, rel=0.01)


@pytest.mark.parametrize("method", "CD")
def test_uncertainty_passes_through_the_thickness(method):
    """Against the slope of the bare method, which S's dependence on W makes steeper than K/W."""
    result = assessed({**STEADY, "body.surface_method": method})
    solve = atp.method_d if method == "D" else lambda *given: atp.method_c(*given)[-1]
    low, middle, high = (solve(result.bodies["inside"], W, 25) for W in (999, 1000, 1001))
    slope = next(t.sensitivity for t in result.uncertainty.budget.terms if t.name == "power_W")
    assert slope == pytest.approx((high.K_W_per_m2K - low.K_W_per_m2K) / 2, rel=1e-5)
    assert slope > 1.03 * result.K_W_per_m2K / 1000
    assert result.surface_m2 == pytest.approx(middle.surface_m2, rel=1e-12)


def test_means_and_a_given_surface_have_closed_forms():
    result = assessed(GIVEN)
    found = result.uncertainty
    assert result.K_W_per_m2K == pytest.approx(0.4)
    assert found.percent == pytest.approx(2 * math.sqrt((1 + 1 + 2 * 0.4**2) / 3))
    assert found.maximum_error_percent == pytest.approx(1 + 1 + 0.8)
    assert found.overall_error_percent == pytest.approx(math.hypot(1, 1, 0.8))
    assert any("straddles the limit of class IR" in note for note in result.warnings)
    assert assessed({**GIVEN, "instruments": None}).expanded_uncertainty_percent is None


@pytest.mark.parametrize(("method", "K", "within"), [("heating", 0.44, 0), ("cooling", 0.36, 1)])
def test_fans_and_the_limit_follow_the_method(method, K, within):
    poor = {"instruments.power_class_percent": 6, "uncertainty.coverage_factor": 1}
    result = assessed({**GIVEN, **poor, "method": method, "fans.power_W": 100})
    assert result.K_W_per_m2K == pytest.approx(K)
    assert result.uncertainty.within_limit == within


def test_doors_in_a_file_give_the_2016_surface():
    keys = ("length_m", "width_m", "wall_height_m", "crown_height_m")
    inside = dict(zip(keys, (15.34125, 2.4675, 2.63, 2.9), strict=True))
    layers = {**LAYERS, "doors": [DOOR]}
    result = assessed({"body.inside": inside, "body.outside": None, "body.insulation": layers})
    assert round(result.surface_m2, 3) == 182.570


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"body.outside.width_m": 2}, "body.outside.width_m: .* smaller than the inside"),
        ({"body.inside.crown_height_m": 2}, "body.inside.crown_height_m: .* below the wall"),
        ({"method": "cooling"}, "wrong sign for cooling"),
        ({**STEADY, "steady.temperature_difference_K": 0}, "no temperature difference"),
        ({**STEADY, "steady.temperature_difference_K": -25}, "sign is wrong"),
        ({**STEADY, "steady.power_W": 1.7, "body.outside": None}, "thicker than the limit"),
        ({**STEADY, "method": "cooling", "fans.power_W": 1000}, "all of the cooling power"),
        ({"body.outside": None, "body.inside_h_W_per_m2K": 0.1}, "no insulation"),
        ({"body.shape": "box"}, "takes height_m"),
        ({"body.insulation": LAYERS}, "just one"),
        ({"body.inside_surface_m2": 100}, "method A takes"),
        ({"body.inside.width_m.tolerance": 5}, "as large as a reading"),
        ({"cable.voltage_V": 0.22}, "over half"),
        ({"log": None}, "either"),
        (declared(roof_m=100), "insulation.roof_m: .* thicker than the limit"),
        (declared(doors=[{**DOOR, "thickness_m": 50}]), "thickness_m: .* thicker than the limit"),
        ({"body.outside.length_m": 15750}, "outside.length_m: .* thicker than the limit"),
        (declared(doors=[{**DOOR, "height_m": 5}]), "height_m: .* taller than its wall"),
        (declared(doors=[{**DOOR, "width_m": 16, "count": 1}]), "width_m: .* longer than its wall"),
    ],
)
def test_bad_input_names_its_cause(changes, cause):
    with pytest.raises(InputError, match=f"wagon.toml: .*{cause}"):
        assessed(changes)


def test_means_are_held_to_the_temperature_difference():
    low = {**GIVEN, "steady": {"power_W": 100, "temperature_difference_K": 5}}
    result = assessed(low)
    data, page = result.to_dict(), chapter(result)
    assert "20 K, which is 18 K over" in result.warnings[0]
    assert (data["class_in_doubt"], data["steady_state"]["passed"]) == (True, False)
    assert page.sections[0].blocks[0].word == "Class IR, in doubt, steadiness not checked"
    assert summary(result)[1].startswith("Class IR, in doubt, steadiness not checked:")
    assert "missed: 18 K over" in repr(page)
    assert page.subtitle.split(" · ")[-1] == "wagon.toml"
    charted = {
        term.name
        for term in budget._charted(
            assessed({**GIVEN, "body": {"surface_m2": 90}}).uncertainty.budget
        )
    }
    assert charted == {"power_W", "temperature_difference_K"}
    relaxed = assessed({**low, "steadiness": {"difference_K": 5, "gap_h": 2}})
    assert relaxed.to_dict()["steady_state"]["passed"] is None
    assert any(note.endswith("times: steadiness.gap_h.") for note in relaxed.warnings)


@pytest.mark.parametrize("changes", [{}, GIVEN])
def test_unchecked_steadiness_is_said_once(changes):
    blocks = [block for section in chapter(assessed(changes)).sections for block in section.blocks]
    assert (
        repr([block for block in blocks if not isinstance(block, Figure)]).count(
            "Steadiness was not checked"
        )
        == 1
    )


@pytest.mark.parametrize("more", [{}, {"instruments": None}])
@pytest.mark.parametrize(("power", "K"), [(1000.025, "0.40001"), (1750.0025, "0.700001")])
def test_the_printed_k_shows_its_class(power, K, more):
    result = assessed({**GIVEN, **more, "steady": {**STEADY["steady"], "power_W": power}})
    assert summary(result)[0].startswith(f"K = {K} ")
    assert chapter(result).sections[0].blocks[0].numbers[0][1] == K


def test_the_command_prints_json():
    command = [sys.executable, "-X", "importtime", "-m", "verification", "atp", WAGON, "--json"]
    done = subprocess.run(
        [*command, "--set", "body.surface_method=C"], capture_output=True, check=True
    )
    assert b"skfem" not in done.stderr
    data = json.loads(done.stdout)
    assert (data["class"], data["shape_check"]) == ("IR", None)
    assert data["thickness_m"] == pytest.approx(0.025 / data["K_W_per_m2K"], abs=1e-3)


def test_an_assessment_needs_no_finite_elements_without_the_shape_check():
    code = (
        "import sys, fem.atp, verification.reports.atp.summary;"
        "fem.atp.assess(sys.argv[1], shape_check=False); sys.exit('skfem' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code, WAGON], check=False).returncode == 0


def test_the_report_of_a_synthetic_log_with_a_warm_up(tmp_path):
    hours = np.arange(0, 30, 0.25)
    inside = 32.5 - 25 * np.exp(-hours)
    rows = np.column_stack([3600 * hours, 1700 + 0 * hours, inside, inside + 0.1, 7.55 + 0 * hours])
    np.savetxt(tmp_path / "log.csv", rows, "%.3f", ",", header="time_s,Q,Ti1,Ti2,Te1", comments="")
    changes = {"log.file": str(tmp_path / "log.csv"), "cable": None, "title": "=<b>"}
    result = atp.assess(atp.load_test(WAGON, changes))
    page = write_outputs(tmp_path / "out", result).read_text("utf-8")
    assert all(
        text in page
        for text in ("k =\u00a02", "about 95\u00a0%", "log.csv", "=&lt;b&gt;", "Rules not checked")
    )
    assert len(list((tmp_path / "out" / "figures").iterdir())) == 6
    sheet = dict(openpyxl.load_workbook(tmp_path / "out" / "atp.xlsx")["Result"].values)
    assert sheet["K_W_per_m2K"] == pytest.approx(1700 / (186.953 * 25), rel=1e-5)
