"""Ratings over an envelope, against solving the cases of a grid one by one."""

from itertools import product

import numpy as np
import pytest

from fem import Simulator, load_case, rate, simulate
from fem.standstill.answers.scope import Scope
from fem.standstill.answers.variants import as_given
from fem.standstill.answers.words.figures import downwards
from fem.studies import extremes as search
from verification.examples import packaged_examples
from verification.reports.rate import chapter, summary
from verification.reports.run.summary import finding

pytestmark = [
    pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning"),
    pytest.mark.usefixtures("no_chart"),
]

FINITE = {"solver.level": 0, "contact.coupling": "finite"}
SHARES = {"envelope": {"contact.wire_fraction": [0.3, 0.7]}}
SIMULATOR = Simulator()


def solve(case):
    return SIMULATOR.simulate(case, thinned=True)


def scope_of(case):
    return Scope(case, lambda each, _: solve(each), as_given)


def on_a_grid(case, values, count=3):
    for point in product(*(np.linspace(*ends, count).tolist() for ends in case.envelope.values())):
        yield solve(case.with_values(dict(zip(case.envelope, point, strict=True)) | values))


@pytest.mark.parametrize(
    ("values", "scale", "body", "share"),
    [({"limits.strip_C": 150}, 0.753, "strip", 0.3), ({"current.scale": 4.5}, 0.881, "wire", 0.7)],
)
def test_the_hot_corner_is_that_of_the_rated_current(reference, values, scale, body, share):
    case = reference.with_values(FINITE | SHARES | values)
    rating = rate(case)
    data = rating.to_dict()
    assert data["current_scale"] == data["least_favourable_scale"] == pytest.approx(scale, abs=1e-3)
    assert (data["limited_by"], *data["limiting_inputs"].values()) == (body, share)
    assert data["own_current_scale"] > data["current_scale"]
    printed = downwards(data["cleared_current_scale"])
    assert data["cleared_current_scale"] < data["current_scale"]
    assert f"current.scale = {printed})" in summary(rating)[0]
    assert f"current.scale = {printed})" in chapter(rating).front[1].blocks[0].sentence

    rated = [getattr(r, body) for r in on_a_grid(case, {"current.scale": rating.current_scale})]
    reserve = 3e-4 * (rated[0].limit_C - 20)  # as the manual states it
    assert min(each.limit_C - each.peak_C for each in rated) == pytest.approx(reserve, abs=0.01)
    for duration, amperes in rating.admissible:
        steady = {"current": {"amperes": amperes, "duration_s": max(0.97 * duration, 1e-3)}}
        if duration > 2e-3:
            assert {each.verdict for each in on_a_grid(case, steady, 2)} == {"safe"}


def test_no_force_is_enough_for_the_envelope_example():
    case = load_case(packaged_examples()["envelope"].main_file, {"solver.level": 0})
    assert scope_of(case).least_force((10, 300)) == (None, "")
    assert "critical" in {each.verdict for each in on_a_grid(case, {"contact.force_N": 300}, 2)}


@pytest.mark.parametrize("seed", range(1, 5))
def test_a_rated_current_and_a_least_force_pass_no_limit_on_a_grid(reference, seed):
    random = np.random.default_rng(seed)
    ranges = {
        "contact.wire_fraction": (0.2, 0.8),
        "ambient.temperature_C": (0, 40),
        "ambient.h_W_per_m2K": (5, 25),
        "current.left_fraction": (0, 1),
        "contact.offset_mm": (-340, 340),
    }
    keys = random.choice(list(ranges), 2, replace=False).tolist()
    document = reference.to_document()
    document["wire"]["material"] |= {"name": "Cu"}
    document["strip"]["material"] |= {"name": "carbon-impregnated"}
    document["contact"] = {"force_N": 60, "area_mm2": 5, "thermal_resistance_K_per_W": 300}
    values = {
        "solver": {"level": 0, "model": "1d"},
        "contact.coupling": ("finite", "semi-infinite")[seed % 2],
        "limits.strip_C": random.uniform(110, 200),
        "current.scale": random.uniform(0.68, 0.75),
        "envelope": {key: sorted(random.uniform(*ranges[key], 2).tolist()) for key in keys},
    }
    case = load_case(document, values)
    scope = scope_of(case)
    (force, _), (scale, _) = scope.least_force((10, 300)), scope.largest_scale()
    assert force is not None
    for found, beyond in (
        ({"current.scale": scale}, {"current.scale": 1.01 * scale}),
        ({"contact.force_N": force}, {"contact.force_N": 0.95 * force} if force > 10 else None),
    ):
        assert {each.verdict for each in on_a_grid(case, found, 4)} == {"safe"}
        if beyond:
            tried = [solve(case.with_values(beyond)), *on_a_grid(case, beyond, 2)]
            assert "critical" in {each.verdict for each in tried}


def test_a_strip_with_no_limit_is_searched_for_a_burn_out(reference):
    values = {"limits.wire_C": 1000, "current": {"amperes": 480, "duration_s": 0.5}}
    case = reference.with_values(FINITE | SHARES | values)
    assert solve(case.with_values({"contact.wire_fraction": 0.3})).failure.body == "strip"
    result = simulate(case, fields=False)
    assert (result.verdict, result.envelope.strip_high.failure.body) == ("study", "strip")


def test_the_strip_s_hot_case_is_named_when_it_decides(reference):
    values = {"limits.strip_C": 150, "current.scale": 0.8}
    result = simulate(reference.with_values(FINITE | SHARES | values), fields=False)
    assert (result.verdict, result.envelope.high.verdict) == ("study", "safe")
    assert "Where the strip is hottest" in finding(result)


@pytest.mark.parametrize("place", [3, 37, 90, 171, 178])
def test_a_peak_between_the_steps_is_located(place):
    (found,) = search.highest({"ambient.wind_angle_deg": (0, 180)}, lambda p: -abs(p[0] - place))
    assert found == pytest.approx(place, abs=0.3)


def test_keys_that_only_heat_together_are_found_among_many():
    def score(point):
        return point[1] * point[4] * point[7] * 2 - sum(point) / 10

    bounds = {f"key.{i}": (0, 1) for i in range(9)}
    assert search.highest(bounds, score) == (0, 1, 0, 0, 1, 0, 0, 1, 0)


def test_a_strip_that_is_hot_only_between_its_inserts(reference):
    """Both ends of the bounds, and their middle, lie on copper."""
    values = {
        "solver": {"level": 0, "order": 1, "model": "1d"},
        "strip.inserts": {"offsets_mm": [-100, 0, 100], "length_mm": 40},
        "current": {"amperes": 90, "duration_s": 20},
        "limits": {"wire_C": 200, "strip_C": 120},
        "envelope": {"contact.offset_mm": [-100, 100]},
    }
    case = reference.with_values(FINITE | values)
    result = simulate(case, fields=False)
    between = solve(case.with_values({"contact.offset_mm": 50}))
    assert (result.verdict, between.verdict) == ("study", "critical")
    assert result.envelope.strip_high.strip.peak_C > between.strip.peak_C - 0.01
