"""The error bar against the true error, on seeded random cases with exact answers."""

import re
from math import pi, sqrt

import mpmath
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import erf

import verification
from fem import RailthermWarning, simulate
from tests.verification.refinement.awkward_cases import awkward_case, much_finer
from verification import with_error_bars
from verification.checks import laplace
from verification.comparisons.error_bars import error_bars
from verification.methods import solve_quietly


def exact_wire(case):
    """The `1d` zone's rise at the end of one step, from the fin's Laplace transform."""
    wire, strip, contact, h = case.wire, case.strip, case.contact, case.ambient.h
    k, capacity = float(wire.material.conductivity(20)), float(wire.material.capacity(20))
    resistivity, amperes = float(wire.material.resistivity(20)), case.current.amperes.first
    A, perimeter, zone = wire.area, 2 * pi * wire.radius, strip.width
    e_w, e_s = (
        sqrt(k * capacity),
        sqrt(strip.material.conductivity(20) * strip.material.capacity(20)),
    )
    R = contact.thermal_resistance.first * contact.area

    def rise(s):
        z_w, z_s = 1 / (e_w * mpmath.sqrt(s)), 1 / (e_s * mpmath.sqrt(s))
        power = contact.electrical_resistance.first * amperes**2 * (R / 2 + z_s) / (R + z_w + z_s)
        sink = capacity * A * s + h * perimeter
        m = mpmath.sqrt(sink / (k * A))
        arms = 2 * k * A * m * mpmath.tanh(m * wire.arm_length)
        joule = resistivity * amperes**2 / A
        gained = power + joule * zone + arms * joule / 4 / sink
        return gained / (arms + sink * zone - h * contact.area) / s

    return float(mpmath.invertlaplace(rise, case.current.duration))


def exact_strip(case):
    """An insulated rectangle under a constant flux, by images of the heat kernel."""
    strip, contact = case.strip, case.contact
    capacity = float(strip.material.capacity(20))
    diffusivity = float(strip.material.conductivity(20)) / capacity
    flux = contact.electrical_resistance.first * case.current.amperes.first**2 / 2 / contact.area
    n = np.arange(-60, 61)

    def kernel(log_time):
        spread = sqrt(4 * diffusivity * np.exp(log_time))
        x = n * strip.length
        along = (erf((x + contact.width / 2) / spread) - erf((x - contact.width / 2) / spread)) / 2
        down = 2 * np.exp(-((2 * n * strip.height / spread) ** 2)) / (sqrt(pi) * spread)
        return along.sum() * down.sum() * np.exp(log_time)

    return flux / capacity * quad(kernel, -45, np.log(case.current.duration), limit=200)[0]


def random_case(reference, seed):
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    duration = spread(20, 2000)
    values = {
        "wire.section_mm2": spread(80, 160),
        "wire.arm_length_m": spread(0.3, 5),
        "strip.length_mm": spread(300, 1200),
        "strip.height_mm": spread(12, 45),
        "strip.width_mm": spread(25, 60),
        "strip.material.conductivity_W_per_mK": spread(4, 40),
        "contact.area_mm2": spread(2, 40),
        "current": {"amperes": rng.uniform(30, 80), "duration_s": duration},
        "output.interval_s": duration / 200,
        "solver.model": "1d",
        "solver.level": int(rng.choice([0, 1, 1])),
        "solver.order": int(rng.choice([1, 2, 2])),
        "solver.integration": "stepper" if seed % 5 == 0 else "auto",
    }
    if seed % 2:
        values |= {"contact.thermal_resistance_K_per_W": spread(100, 900)}
        values |= {"ambient.h_W_per_m2K": spread(4, 60)}
    else:
        values |= {"contact.thermal_resistance_K_per_W": 1e14, "contact.coupling": "finite"}
        values |= {"ambient.h_W_per_m2K": 0, "strip.material.resistivity_ohm_m": 1e-18}
    return reference.with_values(values)


@pytest.mark.slow
def test_the_bar_covers_the_true_error_without_being_idle(reference):
    ratios = []
    for seed in range(100):
        case = random_case(reference, seed)
        result = with_error_bars(simulate(case, fields=False))
        body, exact = (result.wire, exact_wire) if seed % 2 else (result.strip, exact_strip)
        ratios.append(body.peak_uncertainty_K / abs(body.peak_C - 20 - exact(case)))
    covered, median = np.count_nonzero(np.array(ratios) >= 1), np.median(ratios)
    print(f"covered {covered} of 100; median bar {median:.2f} times the error")
    assert covered >= 95
    assert median < 10


def test_the_differences_bar_reaches_the_elements_peak(reference):
    case = reference.with_values({"current": {"amperes": 90, "duration_s": 120}})
    elements = simulate(case.with_values({"solver.level": 2}), fields=False).wire.peak_C
    wire = with_error_bars(verification.simulate(case.with_values({"solver.method": "fd"}))).wire
    assert 0.2 < abs(wire.peak_C - elements) < wire.peak_uncertainty_K


def test_the_differences_bar_reaches_a_spike_that_their_steps_miss(reference):
    spike = {"points": [[0, 30], [1000, 30], [1000.02, 75], [1000.8, 0], [2000, 0]]}
    case = reference.with_values({"current": {**spike, "interpolation": "linear"}})
    coarse = {"solver.method": "fd", "solver.level": 0, "output.interval_s": 60}
    strip = with_error_bars(solve_quietly(case, coarse)).strip
    true_C = solve_quietly(case, {"solver.level": 2}).strip.peak_C
    assert 1 < true_C - strip.peak_C < strip.peak_uncertainty_K


def test_a_limit_inside_the_bar_is_a_warning(reference):
    result = simulate(reference.with_values({"limits.strip_C": 128.6}), fields=False)
    with pytest.warns(RailthermWarning, match="within its peak's error bar"):
        with_error_bars(result)


@pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")
@pytest.mark.parametrize("seed", [4, 5, 10])
@pytest.mark.slow
def test_the_bars_of_peaks_and_times_reach_a_much_finer_solve(reference, seed):
    case = awkward_case(reference, seed)
    result = simulate(case, fields=False)
    found, bars = result.quantities(), error_bars(result)
    fine = solve_quietly(case, much_finer(seed)).quantities()
    assert bars.keys() == fine.keys() - {"strip.resistance_ohm", "wire.resistance_ohm"}
    for name, bar in bars.items():
        assert abs(found[name] - fine[name]) < bar, name


@pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")
@pytest.mark.parametrize("path", ["reduced", "stepper"])
def test_the_bar_covers_a_peak_between_output_times(reference, path):
    """The answer is read off a dense history on a finer mesh, so it needs no search for peaks."""
    ramp = {"points": [[0, 0], [100, 0], [101, 70], [120, 0]], "interpolation": "linear"}
    case = reference.with_values({"current": ramp, "output.interval_s": 60})
    dense = solve_quietly(case, {"output.interval_s": 0.02, "solver.level": 2}).history
    result = with_error_bars(simulate(case.with_values({"solver.integration": path}), fields=False))
    for name in ("wire", "strip"):
        body, peak_C = getattr(result, name), dense[f"{name}_hottest_C"].max()
        assert abs(body.peak_C - peak_C) < body.peak_uncertainty_K < 0.01 * (peak_C - 20)


def test_a_limit_that_only_some_solves_reach_has_an_unsure_time(reference):
    case = reference.with_values({"current": {"amperes": 60, "duration_s": 60}})
    coarse, own = (solve_quietly(case, {"solver.level": n}).strip.peak_C for n in (0, 1))
    assert coarse < own
    result = solve_quietly(case, {"limits.strip_C": (coarse + own) / 2})
    with pytest.warns(RailthermWarning, match="not in every other"):
        with_error_bars(result)


def test_the_time_to_the_limit_has_a_bar_that_reaches_the_fin_s(reference):
    case = reference.with_values({"solver.model": "1d", "solver.level": 0})
    exact = brentq(lambda time: 20 + laplace.zone_rise(case, 10, time) - 90, 130, 590)
    result = with_error_bars(simulate(case, fields=False))
    said = re.search(r"limit at (\S+) s, with .* ± (\S+) s", " ".join(result.assumptions))
    time, bar = map(float, said.groups())
    assert abs(time - exact) < bar < 1


def test_the_hot_end_of_an_envelope_has_a_bar_that_can_put_the_verdict_in_doubt(reference):
    """At level 0 the wire reads about 0.02 K low, and the limit is set 0.005 K above it."""
    values = {"solver.level": 0, "envelope": {"ambient.temperature_C": [0, 30]}}
    hottest_C = simulate(reference.with_values(values), fields=False).envelope.high_peak_C
    result = simulate(reference.with_values({**values, "limits.wire_C": hottest_C + 0.005}))
    with pytest.warns(RailthermWarning, match="envelope: The wire's limit lies within"):
        assert with_error_bars(result).envelope.high.wire.peak_uncertainty_K > 0.005
