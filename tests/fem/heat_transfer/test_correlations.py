"""Unless noted, an expected value is arithmetic on the source's formula at round inputs."""

from math import pi
from pathlib import Path

import ht
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from fem import InputError, RailthermWarning, heat_transfer
from fem.heat_transfer import CORRELATIONS
from fem.heat_transfer.correlations.catalogue import GROUPS

LIQUID = {"density_kg_per_m3": 1000, "viscosity_Pa_s": 1e-3, "conductivity_W_per_mK": 0.6}
FILM = 0.6 * 9.80665e12 ** (1 / 3)  # (k³ρ²g/μΓ)^⅓ at Γ = 0.001
WATER = {
    "density_kg_per_m3": 957.854,
    "vapour_density_kg_per_m3": 0.595593,
    "latent_heat_J_per_kg": 2.257e6,
    "surface_tension_N_per_m": 0.0589,
}
BOILING = WATER | {
    "viscosity_Pa_s": 2.79e-4,
    "conductivity_W_per_mK": 0.68,
    "specific_heat_J_per_kgK": 4217,
}
KNOWN = {
    "reynolds": ((2, 0.05, 1e-6), 1e5),
    "prandtl": ((1e-3, 4200, 0.6), 7),
    "nusselt": ((30, 0.1, 0.025), 120),
    "h-from-nusselt": ((120, 0.1, 0.025), 30),
    "grashof": ((30, 0.1, 1 / 300, 1e-5), 9.80665e6),
    "rayleigh": ((1e6, 0.7), 7e5),
    "biot": ((20, 0.01, 400), 5e-4),
    "fourier": ((1e-4, 60, 0.1), 0.6),
    "regime": ((1e6, 100), 100),
    "laminar-fixed-temperature": ((1000,), 3.66),
    "laminar-fixed-flux": ((1000,), 4.364),  # printed: 4.66
    "colburn": ((1e5, 8), 460),
    "dittus-boelter": ((1e5, 32), 920),
    "sieder-tate": ((1e5, 8, 2), 506.88),
    "sieder-tate-laminar": ((1000, 64, 8, 2), 40.991),  # printed Pr^0.3 or Pr^0.4: 35.7 or 54.1
    "petukhov": ((1e5, 8, 1, 0.02), 672.27),  # printed 1.27: 1587
    "annulus-inner-heated": ((0.03, 0.05), 0.16 / 3),
    "annulus-outer-heated": ((0.03, 0.05), 0.032),
    "bundle-diameter": ((0.02, 0.2, 20), 0.08),
    "cigre-smooth": ((1e4,), 50.380),  # 0.148 × 10^2.532
    "hilpert": ((1e4, 8), 114.44),
    "churchill-bernstein": ((6071, 0.7), 40.637),  # ht's documented example
    "whitaker-cylinder": ((1000, 32, 2), 88.711),
    "sphere-stagnation": ((1e5,), 165.27),
    "whitaker-sphere": ((1000, 32, 2), 90.711),
    "katsnelson-timofeyeva": ((100, 10), 2 + 0.77112 + 11.5896),
    "bar-in-gas": (("plate-across", 1e4), 172.09),
    "bar": (("square", 1e4, 10), 116.69),
    "rectangular-bar": ((1e4, 8), 102.24),
    "churchill-chu": ((0.69 * 2.63e9, 0.69), 139.135),  # ht's documented example
    "morgan": ((0.69 * 2.63e9,), 151.388),  # likewise
    "plate-facing-up": ((1e9,), 140),
    "plate-facing-down": ((1e8,), 27),
    "vertical-plate": ((1e8, 0.492), 49.916),
    "pipe-in-room": ((0.076, 56), 12.793),  # 11 kcal/(h·m²·K); as printed, per metre, 53.6
    "condensate-temperature": ((100, 60), 70),  # printed: −20
    "condensation-vertical": ((4e-4 * pi, 0.1, *LIQUID.values(), 4), 0.925 * FILM),
    "condensation-horizontal": ((8e-3, 2, *LIQUID.values(), 4), 0.95 * FILM),
    "condensation-bundle": ((8e-3, 2, *LIQUID.values(), 8), 0.95 * FILM),
    "zuber": ((567, 18.09, 272e3, 8.2e-3), 444307.2 * 0.131 / 0.149),  # ht's example, rescaled
    "rohsenow": ((4.9, *BOILING.values(), 0.011, 1.26), 3723.66),  # ht's documented example
}


@pytest.mark.parametrize("name", CORRELATIONS)
def test_value_for_scalars_and_arrays_and_refusal(name):
    function = getattr(heat_transfer, name.replace("-", "_"))
    inputs, expected = KNOWN[name]
    found = function(*inputs)
    assert found.in_range is True
    assert found.value == pytest.approx(expected, rel=2e-4)
    for i, x in enumerate(inputs):
        if not isinstance(x, str):
            assert function(*inputs[:i], [x, x], *inputs[i + 1 :]).value == pytest.approx(
                [found.value] * 2
            )
        for bad in (-300, np.nan, np.inf, "1,5", True, 1j, []):
            with pytest.raises(InputError, match=list(function.keys)[i]):
                function(*inputs[:i], bad, *inputs[i + 1 :])


def test_cooling_and_petukhovs_exponents():
    assert heat_transfer.dittus_boelter(1e5, 10, heating=False).value == pytest.approx(
        458.91, rel=1e-4
    )
    plain = heat_transfer.petukhov(1e5, 5).value
    assert plain == pytest.approx(ht.turbulent_Petukhov_Kirillov_Popov(1e5, 5, 0.01797), rel=0.02)
    assert heat_transfer.petukhov(1e5, 5, [2, 0.5]).value / plain == pytest.approx(
        [2**0.11, 0.5**0.25]
    )
    assert heat_transfer.petukhov(1e5, 5, 2, heating=True).value / plain == pytest.approx(2**0.11)
    assert heat_transfer.petukhov(1e5, 5, 2, gas=True).value == plain


@pytest.mark.parametrize(("layout", "nusselts"), [("horizontal", 0.725), ("vertical", 0.943)])
def test_condensation_recovers_nusselts_constants(layout, nusselts):
    """With the printed Γ = W/D, the horizontal tube's would be a third of it."""
    D, L, drop, latent = 0.02, 1.5, 5, 2.3e6
    along, across = (D, L) if layout == "horizontal" else (L, D)
    h = nusselts * (0.6**3 * 1e6 * 9.80665 * latent / (1e-3 * along * drop)) ** 0.25
    W = h * pi * D * L * drop / latent
    found = CORRELATIONS[f"condensation-{layout}"](W, across, **LIQUID)
    assert found.value == pytest.approx(h, rel=5e-3)
    assert found.derived["film_Re"] == pytest.approx(
        4e3 * W / (L if layout == "horizontal" else pi * D)
    )


@pytest.mark.filterwarnings("ignore:.*two published bands")
def test_the_two_tables_of_bars_agree_in_air():
    for limit in heat_transfer.bar.limits:
        Re = np.linspace(limit.low, limit.high, 50)
        in_gas = heat_transfer.bar_in_gas(limit.shape, Re).value
        # The notes print this shape's C as 0.25, whose rounding alone is 2 %.
        rel = 0.005 / 0.25 if limit.shape == "ellipse-along" else 0.012
        assert heat_transfer.bar(limit.shape, Re, 0.7).value == pytest.approx(in_gas, rel=rel)


def test_morgan_follows_ht_in_every_band():
    Ra = np.geomspace(1e-9, 1e11, 81)
    theirs = [ht.Nu_horizontal_cylinder_Morgan(1, each) for each in Ra]
    assert heat_transfer.morgan(Ra).value == pytest.approx(theirs, rel=0.01)


def test_out_of_range_warns_once_and_marks_each_point():
    with pytest.warns(RailthermWarning, match=r"Re = 100 \(and 1 more\)") as caught:
        found = heat_transfer.dittus_boelter([100, 200, 1e5], 0.7)
    assert (len(caught), found.in_range.tolist()) == (1, [False, False, True])
    with pytest.warns(RailthermWarning, match="critical flux is passed"):
        assert heat_transfer.rohsenow([10, 40], **BOILING).in_range.tolist() == [True, False]
    with pytest.warns(RailthermWarning, match="plate-across"):
        assert not heat_transfer.bar("plate-across", 5e4, 1).in_range
    with pytest.warns(RailthermWarning, match="in mm"):
        heat_transfer.annulus_inner_heated(30, 50)


def test_regime():
    named = heat_transfer.regime([1e2, 1e4, 1e6], 100).derived["regime"]
    assert named.tolist() == ["forced", "mixed", "natural"]


@pytest.mark.parametrize(
    ("name", "inputs"),
    [
        ("annulus-inner-heated", (0.05, 0.03)),
        ("bundle-diameter", (0.02, 0.05, 20)),
        ("bundle-diameter", (0.02, 0.5, 2.5)),
        ("condensate-temperature", (60, 100)),
        ("zuber", (1, 900, 2e6, 0.05)),
        ("colburn", ([1e4, 2e4], [1, 2, 3])),
        ("petukhov", (100, 0.01)),
    ],
)
def test_impossible_combinations_are_refused(name, inputs):
    with pytest.raises(InputError):
        CORRELATIONS[name](*inputs)


@pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")
@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.sampled_from(list(KNOWN)), st.data())
def test_any_input_gives_a_finite_value_or_a_refusal(name, data):
    inputs = [x if isinstance(x, str) else data.draw(st.floats(0)) for x in KNOWN[name][0]]
    try:
        value = CORRELATIONS[name](*inputs).value
    except InputError:
        return
    assert 0 <= value < np.inf


def test_the_docs_table_is_current():
    page = Path(__file__).parents[3] / "docs" / "correlations.md"
    assert page.read_text("utf-8").endswith(markdown_tables())


def markdown_tables():
    """The reference part of docs/correlations.md."""
    lines = []
    for title, group in GROUPS.items():
        lines += [
            f"### {title}",
            "",
            "| Name and keys | Formula | Range | Source |",
            "|---|---|---|---|",
        ]
        lines += [
            f"| `{c.name}` {c.title} `{c.usage}` | {c.formula} | {c.range} | {c.source} |"
            for c in group
        ]
        lines.append("")
    return "\n".join(lines)
