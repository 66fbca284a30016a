import json
import shutil
from math import pi, sqrt
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies as st
from PIL import Image
from scipy.stats import linregress

from fem import InputError, RailthermWarning, contact, load_case
from fem.contact.regression import fit_law
from fem.contact.resistance import section_resistance
from verification.cli import main
from verification.examples import packaged_examples
from verification.reports.contact.outline import within as _within
from verification.reports.wording import significant

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")


@pytest.fixture(autouse=True)
def _examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, example in packaged_examples().items():
        if name.startswith("contact-"):
            for file in example.files:
                shutil.copy(file, tmp_path)


def run(capsys, line):
    with pytest.raises(SystemExit) as stop:
        main(["contact", *line.split()])
    return stop.value.code, *capsys.readouterr()


def table(header, *columns):
    np.savetxt("t.csv", np.transpose(columns), "%.8f", ",", header=header, comments="")
    return "t.csv"


def test_hertz_gives_twice_the_textbook_half_width():
    """Johnson's a² = 4PR/πE*, for a load P per length."""
    width = contact.hertz_width(
        force_N=60,
        diameter_m=0.012,
        length_m=0.05,
        wire_modulus_Pa=120e9,
        wire_poisson=0.3,
        strip_modulus_Pa=12e9,
        strip_poisson=0.2,
    )
    assert width == pytest.approx(2 * sqrt(4 * 1200 * 0.006 * (0.91 / 120e9 + 0.96 / 12e9) / pi))


def test_resistance_formulas_by_hand_and_out_of_range():
    assert contact.holm_resistance(2e-8, 1e-3) == pytest.approx(1e-5)
    assert contact.film_resistance(1e-8, 5e-6) == pytest.approx(2e-3)
    with pytest.warns(RailthermWarning, match="verified"):
        assert contact.timsit_resistance(1, 1, 1) == 0
    for radii in ((2, 1), (-1, 1), (1, float("nan"))):
        with pytest.raises(InputError, match="radius_m"):
            contact.timsit_resistance(1, *radii)


def test_the_example_imprint_has_its_ellipses_area():
    assert contact.measure_area("synthetic-imprint.png").area_mm2 == pytest.approx(
        pi * 8 * 0.325, 0.02
    )


@pytest.mark.parametrize("mode", ["L", "RGB", "P", "16", "clear", "light"])
def test_a_rectangle_is_counted_exactly(mode):
    grey = np.full((40, 60), 220, np.uint8)
    grey[10:20, 10:40] = 40
    special = {
        "16": grey.astype(np.uint16) * 257,
        "clear": np.dstack([0 * grey, 255 - grey]),
        "light": 255 - grey,
    }
    image = Image.fromarray(special.get(mode, grey))
    (image if mode in special else image.convert(mode)).save("a.png", dpi=(254, 254))
    found = contact.measure_area("a.png", {"mark": "light" if mode == "light" else "dark"})
    assert found.area_mm2 == pytest.approx(3.0)


def test_scans_that_cannot_be_measured():
    noise = np.random.default_rng(0).normal(220, 5, (99, 99)).astype(np.uint8)
    for image, dpi, message in (
        (Image.fromarray(noise), 300, "no mark"),
        (Image.new("L", (9, 9), 200), 300, "no mark"),
        (Image.fromarray(noise), 72, "resolution_dpi"),
        (Image.new("1", (7000, 7000)), 300, "limit"),
    ):
        image.save("a.png", dpi=(dpi, dpi))
        with pytest.raises(InputError, match=message):
            contact.measure_area("a.png")


def test_the_section_matches_the_discs_fourier_series():
    r, width, length, n = 5.8e-3, 1e-4, 0.05, np.arange(1, 400_000, 2)
    half = width / (2 * r)
    series = 2 / (pi * length) * (1 / half + 1 / (pi - half)) * np.sum(np.sin(n * half) / n**2)
    assert section_resistance(r, width, length) == pytest.approx(series, rel=2e-3)


def test_resistances_are_recovered_with_the_uncertainty_of_a_monte_carlo():
    tests = contact.measure_resistance("resistance.toml").tests
    assert [t.thermal_resistance_K_per_W for t in tests] == pytest.approx([450, 250, 160], rel=3e-3)
    assert tests[0].strip_K_per_W == pytest.approx(4.04e-4 / 4.8e-6, rel=1e-3)  # the thesis's 3.13
    means, u = [77.74, 74.38, 35, 4, 2, 4.8, 9.9], [0.1, 0.1, 0.1, 0.05, 0.05, 0.24, 0.297]
    T1, T2, T3, y1, y2, S, k = np.random.default_rng(0).normal(means, u, (100_000, 7)).T
    R = 1e3 * ((y1 - y2) * (T1 - T3) / (T1 - T2) - y1) / (k * S)
    assert tests[0].standard_uncertainty_K_per_W == pytest.approx(R.std(), rel=0.02)


@given(st.lists(st.integers(1, 999), min_size=3, max_size=12, unique=True))
def test_the_line_is_scipys(values):
    """The slope as 3.10 prints it would divide by zero."""
    forces = 30.0 + 7 * np.arange(len(values))
    fit, other = fit_law(forces, np.array(values, float)), linregress(forces, values)
    assert (fit.slope, fit.intercept, fit.r_squared, fit.slope_uncertainty) == pytest.approx(
        (other.slope, other.intercept, other.rvalue**2, other.stderr), abs=1e-5
    )


def test_the_example_regresses_to_table_3_11():
    (fit,) = contact.regress("regress.toml").fits.values()
    assert fit(fit.forces_N) == pytest.approx([442, 289, 135], abs=0.5)


def test_a_case_loads_the_written_entry(capsys):
    F = np.array([30, 50, 90.0])
    table("force_N,area_mm2,thermal_resistance_K_per_W", F, 1 + F / 10, 9000 / F)
    line = "regress regress.toml --set table=t.csv --set laws.thermal_resistance_K_per_W=power"
    assert run(capsys, line + ' --set source=Été"\\ --out mine')[0] == 0
    case = load_case("test-case.toml", {"libraries": ["mine"], "contact.force_N": 45})
    assert (case.contact.area, case.contact.thermal_resistance.first) == pytest.approx(
        (5.5e-6, 200)
    )
    assert case.sources["contact.area_mm2"].startswith('Été"\\')


Z = np.array([-300, -150, -60, 0, 60, 150, 300.0])


def test_a_gaussian_needs_the_amplitude_and_baseline_that_3_15_lacks():
    T = 25 + 40 * np.exp(-0.5 * ((Z - 22) / 90) ** 2)
    fit = contact.find_position(table("position_mm,temperature_C", Z, T)).fits["gaussian"]
    assert (fit.position_mm, fit.sigma_mm, fit.amplitude_K) == pytest.approx((22, 90, 40))


def test_late_in_a_test_the_model_finds_the_steady_fins_contact():
    """The readings are the closed form, cosh m(L − x), which is flat over the contact."""
    m = sqrt(10 * 2 * sqrt(pi * 107e-6) / (390 * 107e-6))
    T = 22 + 5 * np.cosh(m * (1 - np.maximum(abs(Z + 40) - 25, 0) / 1e3))
    Path("late.toml").write_text(Path("test-case.toml").read_text().replace("1200", "20000"))
    settings = {"case": "late.toml", "time_s": 19_000, "ambient_C": 20}
    fits = contact.find_position(table("position_mm,temperature_C", Z, T), settings).fits
    assert fits["model"].position_mm == pytest.approx(-40, abs=0.3)
    assert fits["model"].rms_residual_K < fits["gaussian"].rms_residual_K / 10
    relative = abs(fits["gaussian"].curve(Z) - T) / (T - 20)
    assert fits["gaussian"].mean_relative_error == pytest.approx(relative.mean())


def test_the_position_example_from_the_command_line(capsys):
    fit = json.loads(run(capsys, "position position.toml --json")[1])["fits"]["model"]
    assert fit["position_mm"] == pytest.approx(-17, abs=1)


@pytest.mark.parametrize(
    ("line", "rows", "message"),
    [
        ("regress", "force_N,area_mm2 30,4 60,8", "too few"),
        ("regress", "force_N,area_mm2 30,4 30,5 30,6", "too few"),
        ("regress", "force_N,area_mm2 30,4 60,-5 90,6", "row 3"),
        ("regress", "force_N,area_mm2 30,900 60,5 90,4", "power"),
        ("position", "position_mm,temperature_C 0,30 50,40 90,35 99,30", "too few"),
        ("position", "position_mm,temperature_C 0,1 10,2 20,3 30,4 40,5", "between"),
        ("position", "position_mm,temperature_C 0,1 0.1,2 0.2,3 0.3,2 0.4,1", "metres"),
        ("resistance", "area_mm2,T1_C,T2_C,T3_C 5,70,75,30", "T1 > T2"),
        ("resistance", "area_mm2,T1_C,T2_C,T3_C 5,70,40,30", "account for"),
    ],
)
def test_bad_readings_exit_2(capsys, tmp_path, line, rows, message):
    (tmp_path / "t.csv").write_text(rows.replace(" ", "\n") + "\n")
    status, out, err = run(capsys, f"{line} {line}.toml --set table=t.csv")
    assert (status, out) == (2, "")
    assert message in err


def test_numbers_are_written_to_the_digits_they_deserve():
    assert _within(9798, 13926) == "10000 ± 14000"
    assert _within(245.26, 3.14) == "245.3 ± 3.1"
    assert [significant(x) for x in (2253.0, 999.9, 0.012345)] == ["2250", "1000", "0.0123"]
