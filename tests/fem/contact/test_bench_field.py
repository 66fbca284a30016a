"""The field method, against synthetic readings made by a Fourier series of the same bench."""

from math import pi, sqrt

import numpy as np
import pytest

from fem import InputError, contact
from fem.contact.bench_field import HeatedStrip, reduce_by_field
from verification.cli import main
from verification.examples import packaged_examples

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")

EXAMPLE = packaged_examples()["contact-resistance"].main_file
LENGTH, HEIGHT, WIDTH, K = 0.7, 0.03, 0.05, 9.9


def series(depth, source_depth, h, widths=(0.0, 0.0)):
    """The rise for one watt: cosines along the strip, whose far ends are taken as insulated."""
    n = np.arange(200_000)
    wave = 2 * pi * n / LENGTH
    m = np.sqrt(wave**2 + 2 * h / (K * WIDTH))
    echo = (K * m - h) / (K * m + h)
    upper, lower = sorted((depth, source_depth))
    top, base = 1 + echo * np.exp(-2 * m * upper), 1 + echo * np.exp(-2 * m * (HEIGHT - lower))
    green = np.exp(-m * (lower - upper)) * top * base / (1 - echo**2 * np.exp(-2 * m * HEIGHT))
    spread = np.prod([np.sinc(n * width / LENGTH) for width in widths], axis=0)
    return np.sum(np.where(n, 2, 1) * spread * green / (2 * K * m)) / (LENGTH * WIDTH)


def fin(h):
    perimeter = pi * sqrt(4 * 107e-6 / pi)
    return 1 / (2 * sqrt(h * perimeter * 390 * 107e-6) + h * perimeter * WIDTH)


def readings(R, area=4.8e-6, heater=0.014, h=10.0, R_wire=0.1):
    """T1, T2 and T3 over the air at 17 W, and the wire's heat."""
    patch = area / WIDTH
    # The series cools the contact's own face too, so that heat is given back to it.
    outwards = R + R_wire + fin(h)
    drawing = 1 / outwards - h * area
    rise = 17 * series(0, heater, h, (patch, 0)) / (1 + drawing * series(0, 0, h, (patch, patch)))
    Q, drawn = rise / outwards, rise * drawing
    T1, T2 = (
        17 * series(y, heater, h) - drawn * series(y, 0, h, (patch, 0)) for y in (0.004, 0.002)
    )
    return (T1, T2, Q * fin(h)), Q


@pytest.mark.parametrize(
    ("R", "area", "heater", "h"),
    [(0.5, 3e-6, 0.008, 14), (5, 8.2e-6, 0.02, 7), (464, 5e-6, 0.014, 10)],
)
def test_the_field_converges_to_the_series_resistance(R, area, heater, h):
    made, Q = readings(R, area, heater, h)
    strip = HeatedStrip(LENGTH, HEIGHT, WIDTH, K, h, area, heater, 0.004, 0.002)
    coarse, fine = (reduce_by_field(strip, made, 0.1, fin(h), level) for level in (0, 2))
    assert fine.contact == pytest.approx(R, rel=0.02)
    assert abs(fine.contact - R) < abs(coarse.contact - R)
    assert (fine.heater_W, fine.wire_W) == pytest.approx((17, Q), rel=0.01)


def test_table_3_10_redone_gives_the_series_the_published_ratios():
    rows = [row for row in contact.field_resistances() if row.wire == "Cu"]
    # By hand: (464 + 4.04e-4/4.8e-6) × 9.9 × 4.8e-6/0.002, and so on.
    assert [row.ratio for row in rows] == pytest.approx([13.03, 11.95, 11.02, 7.51, 5.57], abs=0.01)
    for row in rows:
        (T1, T2, T3), _ = readings(row.field_K_per_W, 1e-6 * row.area_mm2, R_wire=0.07)
        ratio = (T1 - T3) / (T1 - T2)
        if row.field_K_per_W:
            assert ratio == pytest.approx(row.ratio, rel=0.005)
        else:
            assert ratio > row.ratio
        assert row.low_K_per_W <= row.field_K_per_W <= row.high_K_per_W < row.published_K_per_W / 20


def reduce(folder, made, **overrides):
    table = folder / "readings.csv"
    table.write_text("area_mm2,T1_C,T2_C,T3_C\n4.8," + ",".join(f"{20 + T:.6f}" for T in made))
    settings = {"method": "field", "table": str(table), **overrides}
    return contact.measure_resistance(EXAMPLE, settings).tests[0]


def test_the_tool_finds_a_synthetic_contact_which_the_column_overstates(tmp_path):
    made, Q = readings(5.0)
    found = reduce(tmp_path, made)
    assert (found.thermal_resistance_K_per_W, found.power_W) == pytest.approx((5, Q), rel=0.01)
    assert reduce(tmp_path, made, method="column").thermal_resistance_K_per_W > 400

    warmer, cooler = (reduce(tmp_path, np.add(made, [0, shift, 0])) for shift in (0.05, -0.05))
    change = warmer.thermal_resistance_K_per_W - cooler.thermal_resistance_K_per_W
    assert found.budget_K_per_W["T2"] == pytest.approx(change, rel=0.01)  # u(T2) is 0.1 K


def test_the_field_refuses_what_no_bench_gives(tmp_path):
    with pytest.raises(InputError, match="even an insulated wire"):
        reduce(tmp_path, (40, 39.99, 1))
    with pytest.raises(InputError, match="alone account for more"):
        reduce(tmp_path, (40, 35, 30))
    for depth in 4, 30:
        with pytest.raises(InputError, match=r"bench\.heater_depth_mm"):
            reduce(tmp_path, (40, 37, 1), **{"bench.heater_depth_mm": depth})


def test_the_report_names_the_field_method(tmp_path):
    command = ["contact", "resistance", str(EXAMPLE), "--set", "method=field"]
    with pytest.raises(SystemExit, match="0"):
        main([*command, "--out", str(tmp_path)])
    assert "line heater" in (tmp_path / "report.html").read_text(encoding="utf-8")
