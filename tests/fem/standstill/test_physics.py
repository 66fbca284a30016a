"""Limits in which the answer is known in closed form."""

import warnings
from math import log, pi, sqrt

import numpy as np
import pytest
from scipy.optimize import brentq

from fem import InputError, RailthermWarning, simulate
from fem.heat_transfer.exposure import wire_convection
from fem.standstill.fin import SteadyFin

AREA, CAPACITY, RESISTIVITY = 107e-6, 8900 * 385, 1.72e-8
PERIMETER = 2 * sqrt(pi * AREA)
LONG = {"output.interval_s": 1000, "current.duration_s": 1e5}


def run(reference, values, fields=False):
    return simulate(reference.with_values(values), fields=fields)


@pytest.mark.parametrize("values", [{}, {"ambient.h_W_per_m2K": None}, {"solver.model": "1d"}])
def test_without_current_nothing_happens(reference, values):
    result = run(reference, {"current.scale": 0, **values}, fields=True)
    assert (result.wire.peak_C, result.strip.peak_C, result.energy_imbalance) == (20, 20, 0)
    assert (result.verdict, result.wire.time_to_limit_s) == ("safe", None)


def test_without_convection_every_joule_is_stored(reference):
    result = run(reference, {"ambient.h_W_per_m2K": 0})
    made = (0.008 + 0.47399e-3 + RESISTIVITY * (0.5 + 0.05 / 12) / AREA) * 5.832e6
    assert result.energy.lost_J == 0
    assert result.energy.stored_J == pytest.approx(made, rel=2e-4)


def test_a_long_run_settles_on_the_steady_fin(reference):
    values = {"current.amperes": 80, "current.left_fraction": 0.9, "solver.model": "1d", **LONG}
    result = run(reference, {**values, "contact.thermal_resistance_K_per_W": 0}, fields=True)
    share = 1 / (1 + sqrt(10 * 2200 * 800 / (390 * CAPACITY)))
    fin = SteadyFin(
        section_m2=AREA,
        arm_length_m=1,
        zone_length_m=0.05,
        contact_area_m2=5e-6,
        conductivity_W_per_mK=390,
        resistivity_ohm_m=RESISTIVITY,
        current_A=80,
        contact_power_W=share * 0.008 * 80**2,
        h_W_per_m2K=10,
        left_fraction=0.9,
    )
    axis = result.fields["wire_axis"]
    expected = fin.rise_K(axis.points_m[:, 0])
    assert axis.temperature_C[-1] - 20 == pytest.approx(expected, abs=2e-4 * fin.zone_rise_K)


@pytest.mark.parametrize("wind", [0, 2])
def test_far_from_the_contact_the_wire_balances_joule_sun_convection_and_radiation(reference, wind):
    air = {"temperature_C": 30, "wind_m_per_s": wind, "sun_W_per_m2": 800, "radiation": True}
    wire = {"section_mm2": 107, "arm_length_m": 20, "material": "Cu", "absorptivity": 0.6}
    values = {"current.amperes": 600, "contact.electrical_resistance_ohm": 0, **LONG}
    values |= {"strip.material.resistivity_ohm_m": 1e-7}
    result = run(reference, {**values, "ambient": air, "wire": {**wire, "emissivity": 0.4}}, True)

    def gain(T):
        joule = 1.724e-8 * (1 + 3.93e-3 * (T - 20)) * 300**2 / AREA
        convected = wire_convection(T, 30, wind, 90, PERIMETER / pi) * (T - 30)
        radiated = 0.4 * 5.670374e-8 * ((T + 273.15) ** 4 - 303.15**4)
        return joule + 0.6 * 800 * PERIMETER / pi - PERIMETER * (convected + radiated)

    far = result.fields["wire_axis"].temperature_C[-1, 0]
    assert far - 30 == pytest.approx(brentq(gain, 30, 500) - 30, rel=3e-4)


def test_frozen_convection_is_linear_and_near_the_local_one(reference):
    local = run(reference, {"ambient.h_W_per_m2K": None})
    frozen = run(reference, {"ambient.h_W_per_m2K": None, "ambient.convection": "frozen"})
    assert (local.integration, frozen.integration) == ("reduced", "reduced")
    assert frozen.wire.peak_C - 20 == pytest.approx(local.wire.peak_C - 20, rel=0.1)


@pytest.mark.parametrize(("slope", "kind"), [(0, "melting"), (4e-3, "runaway")])
@pytest.mark.parametrize("amperes", [5e3, 3e5])
def test_an_uncooled_wire_melts_when_its_adiabatic_law_says(reference, slope, kind, amperes):
    values = {
        "current": {"amperes": amperes, "duration_s": 600, "left_fraction": 1},
        "contact.electrical_resistance_ohm": 0,
        "strip.material.resistivity_ohm_m": 1e-12,
        "wire.material.resistivity_slope_per_K": slope,
        "ambient.h_W_per_m2K": 0,
        "solver.model": "1d",
    }
    result = run(reference, values)
    rate = RESISTIVITY * (amperes / AREA) ** 2 / CAPACITY
    time = log(1 + slope * 1063) / (slope * rate) if slope else 1063 / rate
    assert (result.failure.body, result.failure.kind) == ("wire", kind)
    assert result.failure.time_s == pytest.approx(time, rel=2e-3)
    assert (result.verdict, result.wire.peak_C) == ("critical", None)
    assert result.history["time_s"][-1] == result.failure.time_s
    assert result.energy_imbalance < 1e-4


@pytest.mark.parametrize("integration", ["reduced", "stepper"])
def test_a_run_stops_at_a_temperature(reference, integration):
    result = run(reference, {"limits.stop_C": 90, "solver.integration": integration})
    assert result.stopped_at_s == pytest.approx(run(reference, {}).wire.time_to_limit_s, rel=1e-3)
    assert result.wire.peak_C == pytest.approx(90, abs=0.02)
    assert (result.verdict, result.failure) == ("critical", None)
    assert result.energy_imbalance < 1e-4


def test_a_stop_below_the_limit_is_flagged(reference):
    with pytest.warns(RailthermWarning, match="says nothing of the rest"):
        assert run(reference, {"limits.stop_C": 60}).verdict == "study"


def test_a_strip_cooled_below_the_air_is_called_an_artefact(reference):
    steps = [{"until_s": 600, "amperes": 150}, {"until_s": 900, "amperes": 0}]
    with pytest.warns(RailthermWarning, match="below the air"):
        run(reference, {"current.steps": steps})


def test_a_coarse_output_keeps_the_peak_and_the_crossing(reference):
    ramp = {"current": {"points": [[0, 120], [1000, 0]], "interpolation": "linear"}}
    fine, coarse = run(reference, ramp), run(reference, {**ramp, "output.interval_s": 500})
    assert list(coarse.history["time_s"]) == [0, 500, 1000]
    assert coarse.wire.peak_C == pytest.approx(fine.wire.peak_C, abs=0.01)
    assert coarse.wire.time_to_limit_s == pytest.approx(fine.wire.time_to_limit_s, rel=1e-4)


def test_the_contact_follows_a_changing_force(reference):
    named = {"wire.material": "Cu", "strip.material": "carbon-impregnated"}
    result = run(reference, {**named, "contact": {"force_N": {"points": [[0, 30], [300, 60]]}}})
    history = result.history
    resistance = history["contact_power_W"] / history["current_A"] ** 2
    assert resistance == pytest.approx(np.where(history["time_s"] <= 300, 0.008, 0.0068))
    assert result.energy_imbalance < 1e-4


@pytest.mark.parametrize("coupling", ["semi-infinite", "finite"])
def test_a_thermal_resistance_that_changes_before_the_current_flows(reference, coupling):
    steps = [{"until_s": 10, "amperes": 0}, {"until_s": 200, "amperes": 90}]
    case = reference.with_values({"current.steps": steps, "contact.coupling": coupling})
    changing = run(case, {"contact.thermal_resistance_K_per_W": {"points": [[0, 30], [5, 464]]}})
    for name in ("wire_power_W", "wire_contact_C"):
        assert changing.history[name] == pytest.approx(run(case, {}).history[name], rel=1e-3)


def test_a_law_that_turns_negative_is_refused_only_if_reached(reference):
    law = {"wire.material.resistivity_ohm_m": {"poly": [2e-8, -1e-10]}}
    assert run(reference, law).wire.peak_C < 200
    with pytest.raises(InputError, match="resistivity_ohm_m: falls to zero at 200 °C"):
        run(reference, {**law, "current.scale": 2})


@pytest.mark.parametrize("resistance", [464, 10])
def test_a_peak_between_two_output_times_is_found(reference, resistance):
    """The strip peaks within seconds, or within a fraction of one. Expected: dense output."""
    values = {"contact.thermal_resistance_K_per_W": resistance}
    dense = run(
        reference,
        {**values, "current": {"amperes": 90, "duration_s": 8}, "output.interval_s": 0.002},
    )
    usual = run(
        reference, {**values, "current": {"amperes": 90, "duration_s": 30}, "output.interval_s": 1}
    )
    highest = dense.history["strip_hottest_C"].max()
    assert usual.strip.peak_C == pytest.approx(highest, abs=0.005)
    assert usual.history["strip_hottest_C"].max() < highest - 0.005


def test_a_long_log_on_the_stepper_warns_before_it_starts(reference):
    points = [[second, 60 + second % 2] for second in range(2500)]
    case = reference.with_values({"current.points": points, "solver.integration": "stepper"})
    with warnings.catch_warnings(action="error"), pytest.raises(RailthermWarning, match="2,500"):
        simulate(case)
