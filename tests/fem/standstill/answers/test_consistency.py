"""On seeded cases, every answer agrees with `run`. RAILTHERM_CASES=500 draws that many.

RAILTHERM_CHARGING=11 does the same for cases with bars and cycles.
"""

import os
import re

import numpy as np
import pytest

from fem import Simulator, load_case, rate, with_range
from fem.standstill.answers.envelope import with_envelope
from verification.reports.rate import advice, summary

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")

KINDS = ("library", "cited", "measured", "tested")
# In these two, a strip peaks after a step up, and a table goes on past the profile.
AWKWARD = (211, 245)
FIRST_CHARGING = 1000
CHARGING = range(FIRST_CHARGING, FIRST_CHARGING + int(os.environ.get("RAILTHERM_CHARGING", "1")))
QUICK_CYCLES = (1004, 1007)
SEEDS = sorted(
    {*range(int(os.environ.get("RAILTHERM_CASES", "4"))), *AWKWARD, *CHARGING, *QUICK_CYCLES}
)
IDLE_S = 86_400


def drawn(seed):
    random, kind = np.random.default_rng([20, seed]), KINDS[seed % 4]

    def one_of(*choices):
        return choices[random.integers(len(choices))]

    strips, wires = one_of(*[(1, 1)] * 9, *[(2, 1)] * 3, (1, 2), (3, 1), (2, 2))
    contacts = strips * wires
    ends = np.cumsum(np.exp(random.uniform(2.5, 7.5, random.integers(1, 4)))).round()
    amperes = (contacts * np.exp(random.uniform(2.8, 4.8, len(ends)))).round(1)
    current = {"steps": [{"until_s": t, "amperes": A} for t, A in zip(ends, amperes, strict=True)]}
    if random.random() < 0.06:
        current = {
            "points": [[0, 0.8 * amperes[0]], [ends[0], amperes[0]]],
            "interpolation": "linear",
        }
    document = {
        "wire": {
            "section_mm2": one_of(80, 107, 150),
            "material": one_of("Cu", "Cu", "CuAg0.1", "CuMg", "CuSn"),
            "wear": one_of("new", "worn"),
        },
        "strip": {
            "length_mm": 700,
            "height_mm": 30,
            "width_mm": one_of(35, 50),
            "material": "carbon-impregnated",
            "wear": one_of("new", "worn"),
            "count": strips,
            "spacing_mm": 300,
        },
        "contact": {
            "force_N": random.uniform(25, 75),
            "coupling": one_of("finite", "semi-infinite"),
            "offset_mm": one_of(0, -60),
        },
        "current": {**current, "left_fraction": one_of(0.5, 0.5, 0.9)},
        "ambient": {"temperature_C": random.uniform(-5, 38), "sun_W_per_m2": one_of(0, 0, 800)},
        "limits": {"wire_C": one_of(90, 120, 150), **one_of({}, {}, {"strip_C": 130})},
        "solver": {"model": one_of("1d", "1d", "2.5d"), "level": 0},
    }
    if wires == 2:
        document["second_wire"] = {"offset_mm": 40, **one_of({}, {"current_fraction": 0.7})}
    if strips == 2 and random.random() < 0.3:
        document["strip"]["current_fractions"] = [0.35, 0.65]
    document["contact"] |= contact_of(kind, random, contacts, one_of)
    if kind == "tested":
        document["strip"]["material"] = one_of("carbon-impregnated", "carbon", "Cu")
    if seed % 13:  # a linear case is solved several times as fast
        document["ambient"]["h_W_per_m2K"] = random.uniform(7, 14)
        document["wire"]["material"] = {
            "base": document["wire"]["material"],
            "resistivity_slope_per_K": 0,
        }
        for test in document["contact"].get("tests", ()):
            test["set"] = {"ambient.h_W_per_m2K": 9}
    if seed % 11 == 1:
        bounds = ("ambient.temperature_C", [0, 40]), ("contact.resistance_factor", [0.9, 1.2])
        document["envelope"] = dict([one_of(*bounds, ("ambient.cloud_fraction", [0, 1]))])
    if seed >= FIRST_CHARGING:
        add_charging(document, seed % 3, random, one_of)
    return load_case(document)


def add_charging(document, which, random, one_of):
    """A bar, a cycle, or both."""
    if which != 2:
        clamp = one_of({}, {}, {"clamp_W_per_mK": 10 ** random.uniform(0, 3)})
        aluminium = {"base": "Al-6101", "resistivity_slope_per_K": 0}
        document["bar"] = {"material": aluminium, **clamp}
        document["limits"] |= one_of({}, {"bar_C": 70})
    if which != 1:
        is_tabled = isinstance(document["contact"].get("electrical_resistance_ohm"), dict)
        repeat = 3 if is_tabled else one_of(4, 10_000, "settled")
        document["current"] |= {"repeat": repeat, "rest_s": random.uniform(100, 1500)}


def contact_of(kind, random, contacts, one_of):
    at_A = contacts * random.uniform(40, 110)
    if kind == "cited":
        key, value = one_of(
            ("area_mm2", 7.0),
            ("thermal_resistance_K_per_W", 10 ** random.uniform(0, 2.5)),
            ("electrical_resistance_ohm", {"points": [[0, 0.003], [60, 0.008]]}),
        )
        return {key: value, "sources": {key: "Measured: on a synthetic bench"}}
    if kind == "measured":
        drop = {"voltage_drop_V": random.uniform(0.1, 0.6), "voltage_drop_at_A": at_A}
        resistance = {"electrical_resistance_ohm": 0.004, "electrical_resistance_at_A": at_A}
        return one_of(
            drop, drop, {"voltage_drop_V": 0.3}, resistance, drop | {"current_exponent": 0.4}
        )
    if kind == "tested":
        reading = {one_of("wire_C", "wire_C", "wire_at_most_C"): random.uniform(60, 115)}
        return {"tests": [{"amperes": at_A, "duration_s": 1800, "air_C": 20, **reading}]}
    return {}


def mirrored(case):
    """End for end along the wire and along the strip, with the two wires exchanged."""
    layout = case.layout
    values = {"current.left_fraction": 1 - case.current.left_fraction}
    if "strip" in case.knowledge.stated_shares:
        values["strip.current_fractions"] = list(layout.strip_shares[::-1])
    offsets = [-1e3 * offset for offset in reversed(layout.wire_offsets)]
    values |= dict(zip(("contact.offset_mm", "second_wire.offset_mm"), offsets, strict=False))
    if "wire" in case.knowledge.stated_shares:
        values["second_wire.current_fraction"] = layout.wire_shares[0]
    return case.with_values(values)


def with_other_sources(case):
    """The sources of its own values taken away, or else given."""
    if case.to_document()["contact"].get("tests"):
        return case.with_values({"contact.tests.0.source": "Measured: a synthetic report"})
    sources = case._file.contact.sources
    cited = dict.fromkeys(("voltage_drop_V", "force_N"), "Measured: on a synthetic bench")
    return case.with_values({"contact.sources": None if sources else cited})


@pytest.mark.usefixtures("no_chart")
@pytest.mark.parametrize("seed", SEEDS)
def test_every_answer_agrees_with_run(seed):
    case, simulator = drawn(seed), Simulator()

    def run(values=None, of=case):
        result = simulator.simulate(of.with_values(values or {}), thinned=True)
        return with_range(with_envelope(result, simulator.simulate), simulator).range

    found = run()
    assert not found.unsolved
    if found.high_peak_C and found.ceiling_peak_C:
        assert found.high_peak_C <= found.ceiling_peak_C
    assert run(of=with_other_sources(case)).to_dict() == found.to_dict()
    image = run(of=mirrored(case))
    rise = (found.high_peak_C or 1e3) - case.start_C
    assert image.verdict == found.verdict
    for peak in ("low_peak_C", "high_peak_C", "ceiling_peak_C"):
        assert getattr(image, peak) == pytest.approx(getattr(found, peak), abs=1e-3 * rise)

    duration = (20, 300, 1800)[seed % 3]
    rating = rate(case, durations_s=[duration])
    scale = rating.cleared_current_scale
    assert run({"current.scale": scale}).verdict == "safe"
    assert run({"current.scale": 1.02 * scale}).verdict != "safe"
    printed = float(re.search(r"([\d.]+) A", summary(rating)[0])[1])
    from_idle_A = rating.cleared_from_idle_scale * case.current.unscaled_peak
    assert 0.99 * from_idle_A <= printed <= from_idle_A <= rating.cleared_peak_current_A

    # A drop with no current belongs to the profile's peak, so that peak is scaled.
    idle, peak = IDLE_S * case.ambient.sunny, case.current.unscaled_peak
    steps = [{"until_s": idle, "amperes": 0}, {"until_s": idle + duration, "amperes": peak}]
    once = {"current.repeat": None, "current.rest_s": None, "output.interval_s": 100}
    held = case.with_values({"current.steps": steps[0 if idle else 1 :], **once})
    constant = rating.ratings[0].cleared_current_A / peak
    assert run({"current.scale": constant}, held).verdict == "safe"
    if case.contact.electrical_resistance.constant or case.knowledge.given != "resistance":
        assert run({"current.scale": 1.02 * constant}, held).verdict != "safe"

    words = " ".join(advice(rating))
    named = {
        key: float(value) for key, value in re.findall(r"(contact\.\w+) = ([\d.e-]*\d)", words)
    }
    if ohms := named.pop("contact.electrical_resistance_ohm", None):
        assert run({"contact.electrical_resistance_ohm": ohms}).verdict == "safe"
    if named:
        assert run(named).verdict == "safe"
    if force := re.search(r"from a force of ([\d.]+) N", words):
        assert run({"contact.force_N": float(force[1])}).verdict == "safe"
    if rest := re.search(r"current.rest_s = (\d+)", words):
        assert run({"current.rest_s": int(rest[1])}).verdict == "safe"
        if rating.least_rest_s > 10 and not case.ambient.sunny:
            assert run({"current.rest_s": 0.8 * rating.least_rest_s}).verdict != "safe"
