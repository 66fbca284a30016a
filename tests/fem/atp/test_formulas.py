"""The formulas against published figures, closed forms and plain loops."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st

from fem import InputError, atp
from fem.atp.formulas.coefficient import straddled_classes
from fem.atp.formulas.surfaces import ellipse_perimeter, roof_perimeter
from verification.validation import validate
from verification.validation.rows import Printed


def test_published_figures_are_met_to_the_last_digit_apart_from_the_texts_slip():
    topics = (*validate(only="atp").topics, *validate(only="jcgm").topics)
    differing = [row for topic in topics for row in topic.rows if not row.agrees]
    assert [len(topic.rows) for topic in topics] == [22, 13, 3]
    assert [row.name for row in differing] == ["r(Te, Ti)", "r(W, Ti)", "u(Ti)", "u(Te)", "U/K"]
    slipped = [row.ours for row in topics[1].rows[-3:]]
    assert [float(f"{x:.3g}") for x in slipped] == [0.287, 0.270, 4.66]
    assert [Printed("", "1.20", x, "", "").row.agrees for x in (1.204, 1.206)] == [True, False]


def test_a_box_and_a_flat_roof_have_six_faces():
    assert atp.surface(atp.Body(5, 2, 3)) == 62
    assert atp.surface(atp.Body(5, 2, 3, 3)) == pytest.approx(62)
    assert atp.insulated(atp.Body(5, 2, 3), 0.25, 0.5, 0.75, 1) == atp.Body(5.5, 3, 4.75)


@given(st.floats(0, 3))
def test_the_roof_formula_errs_upwards_within_its_published_bound(rise):
    body = atp.Body(10, 2.5, 2, 2 + rise)
    assert -1e-12 <= roof_perimeter(body) / ellipse_perimeter(body) - 1 < 0.0036195


@given(st.floats(300, 3000), st.floats(5, 50))
def test_methods_c_and_d_solve_the_balance(power, h):
    inside = atp.Body(13, 2.4, 2.5)
    root = atp.method_d(
        inside, power, 25, conductivity_W_per_mK=0.03, inside_h_W_per_m2K=h, outside_h_W_per_m2K=20
    )
    assert 1 / root.K_W_per_m2K == pytest.approx(1 / h + root.thickness_m / 0.03 + 1 / 20)
    assert (
        0
        <= root.thickness_m
        - atp.method_c(
            inside,
            power,
            25,
            conductivity_W_per_mK=0.03,
            inside_h_W_per_m2K=h,
            outside_h_W_per_m2K=20,
        )[-1].thickness_m
        < 1e-3
    )


def test_classes_and_straddles():
    assert [atp.insulation_class(K) for K in (0.4, 0.4001, 0.7, 0.7001)] == ["IR", "IN", "IN", None]
    found = [straddled_classes(K, 0.02) for K in (0.37, 0.39, 0.41, 0.71)]
    assert found == [(), ("IR",), ("IR",), ("IN",)]


@given(st.integers(2, 60), st.integers(0, 99))
def test_the_fft_finds_what_a_loop_over_shifts_does(n, seed):
    a, b = np.random.default_rng(seed).normal(size=(2, n))
    loop = [np.corrcoef(a, np.roll(b, -shift))[0, 1] for shift in range(n)]
    assert atp.best_lag(a, b) == (pytest.approx(max(loop)), np.argmax(loop))


def test_a_constant_series_and_an_exact_input_contribute_nothing():
    assert atp.best_lag(np.full(7, 0.1), np.arange(7.0)) == (0, 0)
    inputs, r = {"a": atp.Quantity(2, 0.1), "b": atp.Quantity(3)}, {("a", "b"): 0.5}
    assert atp.signed_gum(lambda x: x["a"] * x["b"], inputs, r) == pytest.approx(0.3)
    assert atp.budget_2017(lambda x: x["a"] * x["b"], inputs, r).u == pytest.approx(0.3)


def test_correlation_cancels_in_a_difference_except_by_the_2017_text():
    one = atp.Quantity(1, 1)
    given = (lambda x: x["a"] - x["b"]), {"a": one, "b": replace(one, value=5)}, {("a", "b"): 0.5}
    assert atp.budget_2017(*given).u == pytest.approx(math.sqrt(3))
    assert atp.signed_gum(*given) == pytest.approx(1)
    assert atp.monte_carlo(*given).u == pytest.approx(1, rel=0.01)
    assert atp.monte_carlo(*given) == atp.monte_carlo(*given)
    with pytest.raises(InputError, match="correlations"):
        atp.signed_gum(sum, dict.fromkeys("abc", one), {("a", "b"): 0.856, ("b", "c"): 0.745})


BOX, PAIR = atp.Body(6, 2.3, 2.2), dict.fromkeys("ab", atp.Quantity(1, 0.1))


@pytest.mark.parametrize("bad", [-2, math.nan, math.inf])
@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("end_walls_m", lambda x: atp.insulated(BOX, x, 0.1, 0.1, 0.1)),
        ("inside.width_m", lambda x: atp.insulated(atp.Body(6, x, 2), 0, 0, 0, 0)),
        ("height_m", lambda x: atp.insulated(BOX, 0, 0, 0, 0, [atp.Door(1, x, 0.1)])),
        ("thickness_m", lambda x: atp.insulated(BOX, 0, 0, 0, 0, [atp.Door(1, 1, x)])),
        ("count", lambda x: atp.insulated(BOX, 0, 0, 0, 0, [atp.Door(1, 1, 0.1, x)])),
        ("power_W", lambda x: atp.delivered_power(np.array([9, x]), 50, 2.5, 0.0175, 220)),
        ("length_m", lambda x: atp.delivered_power(900, x, 2.5, 0.0175, 220)),
        ("resistivity", lambda x: atp.delivered_power(900, 50, 2.5, x, 220)),
        ("correlations", lambda x: atp.budget_2017(lambda v: v["a"], PAIR, {("a", "b"): x})),
        ("correlations", lambda x: atp.signed_gum(lambda v: v["a"], PAIR, {("a", "b"): x})),
        ("probability", lambda x: atp.monte_carlo(lambda v: v["a"], PAIR, probability=x)),
        ("trials", lambda x: atp.monte_carlo(lambda v: v["a"], PAIR, trials=x)),
    ],
)
def test_unphysical_numbers_are_refused_by_name(name, call, bad):
    with pytest.raises(InputError, match=name):
        call(bad)


@pytest.mark.parametrize(
    ("cause", "call"),
    [
        ("follower.1.: is nan", lambda: atp.best_lag([1, 2], [1, math.nan])),
        ("one length", lambda: atp.best_lag([1, 2], [1, 2, 3])),
        ("readings.0.: is inf", lambda: atp.repeated([math.inf])),
        ("over half", lambda: atp.delivered_power(900, 50, 2.5, 0.0175, 0.22)),
        ("no finite result", lambda: atp.budget_2017(lambda x: math.nan, PAIR)),
        ("no finite result", lambda: atp.signed_gum(lambda x: math.nan, PAIR)),
        ("two different", lambda: atp.budget_2017(sum, PAIR, {("a", "c"): 0.5})),
        ("thicker", lambda: atp.mean_surface(BOX, atp.Body(6200, 2500, 2400))),
    ],
)
def test_other_impossible_input_is_refused(cause, call):
    with pytest.raises(InputError, match=cause):
        call()
