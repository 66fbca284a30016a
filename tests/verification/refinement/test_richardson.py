import json

import pytest
from hypothesis import given, strategies as st

from fem import InputError
from verification import extrapolate, grid_study, write_outputs
from verification.refinement.richardson import held_to


@pytest.mark.parametrize(
    ("table", "dimension", "behaviour", "order", "limit", "gci_percent"),
    [
        ("cells,f\n18000,6.063\n8000,5.972\n4500,5.863", 2, "monotonic", 1.534, 6.1685, 2.175),
        ("cells,f\n18000,10.788\n4500,10.725\n980,10.605", 2, "monotonic", 0.752, 10.8801, 1.067),
        ("cells,f\n18000,6.0042\n4500,5.9624\n980,6.0909", 2, "oscillatory", 1.508, 6.0269, 0.472),
        (
            "Grid;H;f\nc;4;0,96178\nf;1;0,97050\nm;2;0,96854",
            None,
            "monotonic",
            1.786,
            0.9713,
            0.103,
        ),
    ],
)
def test_published_studies(tmp_path, table, dimension, behaviour, order, limit, gci_percent):
    """Celik et al. 2008, and NASA's tutorial on grid convergence."""
    (tmp_path / "grids.csv").write_text(table + "\n")
    found = grid_study(tmp_path / "grids.csv", dimension=dimension).to_dict()["quantities"]["f"]
    assert found["behaviour"] == behaviour
    assert (found["order"], found["gci_percent"]) == pytest.approx((order, gci_percent), abs=5e-4)
    assert found["extrapolated"] == pytest.approx(limit, abs=5e-5)


@pytest.mark.parametrize(
    ("sizes", "values", "behaviour", "order"),
    [
        ((1, 2, 4), (1, 1.4, 1.5), "divergent", None),
        ((1, 2, 4), (1, 1.1, 0.7), "oscillatory", 2),
        ((1, 2, 4), (1, 1.4, 1.3), "divergent", None),
        ((1, 2, 4), (1, 1, 1.1), "converged", None),
        ((1, 2, 4), (0, 0, 0), "converged", None),
        ((1, 2, 4), (1, 2, 3), "divergent", None),
        ((1, 2, 4), (1, 2, 2), "divergent", None),
        ((1, 2, 4), (0, 0.03, 0.15), "monotonic", 2),
        ((1, 1.1, 2.2), (2, 2.21, 5.84), "monotonic", 2),
    ],
)
def test_awkward_series(sizes, values, behaviour, order):
    study = extrapolate(sizes, values)
    assert (study.behaviour, study.order) == (behaviour, pytest.approx(order))
    assert (study.uncertainty is None) == (behaviour == "divergent")
    json.dumps(study.to_dict(), allow_nan=False)


@given(st.floats(1.05, 4), st.floats(1.05, 4), st.floats(0.3, 8), st.floats(-5, 5))
def test_a_power_law_gives_back_its_order_and_limit(fine_ratio, coarse_ratio, order, limit):
    sizes = [fine_ratio * coarse_ratio, 1, fine_ratio]
    study = extrapolate(sizes, [limit + 0.7 * h**order for h in sizes])
    assert (study.order, study.extrapolated) == pytest.approx((order, limit), abs=1e-6)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("h,f\n1,2\n2,3", "three grids"),
        ("h,f\n1,2\n1,3\n2,4", "same size"),
        ("h,f\n1,2\n0,3\n2,4", "row 3.*above zero"),
        ("h,f\n1,2\n2,nan\n4,4", "row 3"),
        ("cells,f\n10,2\n20,3\n40,4", "--dimension"),
        ("n,f\n1,2\n2,3\n4,4", "no column 'h' or 'cells'"),
    ],
)
def test_bad_tables(tmp_path, table, message):
    (tmp_path / "grids.csv").write_text(table + "\n")
    with pytest.raises(InputError, match=message):
        grid_study(tmp_path / "grids.csv")


def test_the_report_keeps_a_heading_as_text(tmp_path):
    (tmp_path / "grids.csv").write_text("h,<b>$x^$,flat\n1,1,2\n2,4,2\n4,16,2\n")
    page = write_outputs(tmp_path / "out", grid_study(tmp_path / "grids.csv")).read_text("utf-8")
    assert "&lt;b&gt;$x^$" in page


@pytest.mark.parametrize("values", ["100.001 100 90", "5 5 9", "10 11 12.01"])
def test_an_unearned_certainty_is_doubted(values, tmp_path):
    rows = (f"{h},{value}" for h, value in zip((1, 2, 4), values.split(), strict=True))
    (tmp_path / "g.csv").write_text("\n".join(("h,drag", *rows, "")))
    assert "'drag'" in grid_study(tmp_path / "g.csv").warnings[0]


@given(st.floats(1e-3, 0.2))
def test_a_slow_error_under_a_fast_one_is_still_covered(slow):
    """h⁴ + c·h² tends to zero. Its observed order is near 4, and Celik's bar then falls short."""
    study = extrapolate([1, 2, 4], [h**4 + 10 * slow * h**2 for h in (1, 2, 4)])
    held = held_to(study, 2)
    assert study.order > 3
    assert (held.order, held.trusted_order) == (study.order, 2)
    assert held.uncertainty > study.values[0]
    assert slow < 0.1 or study.uncertainty < study.values[0]


def test_two_levels_that_agree_by_luck_earn_no_certainty():
    study = extrapolate([1, 2, 4], [5, 5, 9])
    assert study.uncertainty == 0 < held_to(study, 2).uncertainty
