import os
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.integrate import quad

from fem.errors import InputError
from fem.materials.laws import Property
from fem.materials.lookup import resolve_material

K, RHO, C = "conductivity_W_per_mK", "density_kg_per_m3", "specific_heat_J_per_kgK"
RHO_EL, SLOPE = "resistivity_ohm_m", "resistivity_slope_per_K"
NAMES = ["Cu", "CuAg0.1", "CuMg", "CuMg0.5", "CuSn", "CuCd", "carbon", "carbon-impregnated"]


def resolve(spec, folder=Path(), libraries=()):
    return resolve_material(spec, folder, libraries, "case.toml", "wire.material")


def copper(**changes):
    return resolve({"base": "Cu", **changes})


def shelve(library, name, text):
    path = library / "materials" / f"{name}.toml"
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"format = 1\n{text}")
    return path


@pytest.mark.parametrize(
    ("spec", "by_hand"),
    [
        (3, [3, 3, 3]),
        ({"poly": [1, 2, 3]}, [281, 86, 1241]),
        ({"points": [[0, 1], [10, 3]]}, [1, 2, 3]),
        ([[0, 1], [10, 3]], [1, 2, 3]),
    ],
)
def test_each_form_gives_its_values_in_the_shape_asked(spec, by_hand):
    found = pickle.loads(pickle.dumps(Property.of(spec)))
    assert found(np.array([[-10, 5, 20]])).tolist() == [by_hand]
    assert found(5.0).shape == ()
    assert found.constant == (spec == 3)


def test_copper_follows_its_slope_unless_frozen():
    assert resolve("cU").resistivity(120.0) == pytest.approx(1.724e-8 * 1.393, abs=1e-20)
    assert not resolve("Cu").constant
    frozen = copper(**{SLOPE: 0})
    assert (frozen.name, frozen.constant, frozen.resistivity(120.0)) == ("Cu", True, 1.724e-8)


def test_the_standards_copper_is_as_resistive_as_any_wire_may_be():
    """EN 50149's greatest resistances in Ω/km by section, as a wire maker tabulates them."""
    wire = resolve("Cu-EN50149")
    assert wire.name == "Cu"
    for section, most in {80: 0.229, 100: 0.183, 107: 0.171, 120: 0.153, 150: 0.122}.items():
        assert most - 1e-12 <= 1e9 * wire.resistivity(20.0) / section < 1.004 * most


def test_the_alloys_follow_their_data_sheets():
    assert resolve("CuMg0.5").resistivity(20.0) * 58e6 == pytest.approx(1 / 0.41, rel=1e-3)  # IACS
    assert resolve("CuMg").melting_point_C == 927
    assert resolve("CuAg") == resolve("CuAg0.1")


def test_a_changed_value_loses_the_source_of_the_base():
    changed = resolve({"base": "CuMg", RHO: 8800})
    assert RHO not in (*changed.sources, *changed.assumed)
    assert C in changed.assumed


def test_an_own_resistivity_curve_replaces_the_slope_of_the_base():
    found = copper(**{RHO_EL: [[0, 1e-8], [100, 2e-8]]}).resistivity
    assert (found.span_C, found(100.0)) == ((0, 100), 2e-8)


@pytest.mark.parametrize("name", NAMES)
def test_library_materials_are_sourced_and_survive_a_round_trip(name):
    material = resolve(name)
    assert set(material.sources) >= {K, RHO, C, RHO_EL, SLOPE}
    unread = {k for k, text in material.sources.items() if text.startswith(("Assumed", "Recalled"))}
    assert unread == set(material.assumed)
    for copy in resolve(material.to_document()), pickle.loads(pickle.dumps(material)):
        assert (copy, hash(copy)) == (material, hash(material))


curves = st.one_of(
    st.dictionaries(st.integers(-100, 900), st.floats(1, 1e4), min_size=1, max_size=5).map(
        lambda points: sorted(points.items())
    ),
    st.lists(st.floats(1, 3), min_size=1, max_size=3).map(
        lambda poly: {"poly": [c / 500**n for n, c in enumerate(poly)]}
    ),
)


@given(curves, curves, st.floats(-150, 1200))
def test_enthalpy_matches_quadrature(density, specific_heat, temperature):
    material = copper(**{RHO: density, C: specific_heat})
    kinks = [t for t, _ in material.density.points + material.specific_heat.points]
    expected = quad(material.capacity, 0, temperature, points=kinks or None)[0]
    found = material.enthalpy(np.full((2, 3), temperature))
    assert found == pytest.approx(np.full((2, 3), expected), rel=1e-9, abs=1e-3)
    assert material.enthalpy(temperature) == found[0, 0]


def test_the_first_non_positive_property_is_found_at_its_root():
    material = copper(**{K: {"poly": [400, -1]}, C: {"poly": [9e4, -600, 1]}})
    assert material.non_positive(0, 290) is None
    assert material.non_positive(0, 500) == (C, pytest.approx(300))
    assert material.non_positive(350, 500) == (K, pytest.approx(400))
    assert material.non_positive(-260, 500) == (RHO_EL, -260)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("CuMgg", "Did you mean 'CuMg'"),
        ("absent.toml", "no file"),
        (3, "not a material"),
        ({K: 390}, f"{RHO}: missing"),
        *[
            ({"base": "Cu", **change}, message)
            for change, message in [
                ({"conductivty_W_per_mK": 1}, f"'{K}'"),
                ({K: 0}, "not positive"),
                ({K: {"poly": [-1, 0]}}, "not positive"),
                ({K: [[0, 1], [9, -1]]}, "not positive"),
                ({K: float("nan")}, "finite"),
                ({K: True}, "finite"),
                ({K: "390"}, "finite"),
                ({K: []}, "list of 1"),
                ({K: [390, 1]}, "each point"),
                ({K: [[9, 1], [0, 1]]}, "rising order"),
                ({K: {"pol": [1]}}, "'poly' or 'points'"),
                ({RHO_EL: {"poly": [1, 1]}, SLOPE: 1e-3}, "already varies"),
                ({"assumed": ["density_kg_m3"]}, f"Did you mean '{RHO}'"),
            ]
        ],
    ],
)
def test_bad_input_names_its_place_and_cause(spec, message):
    with pytest.raises(InputError, match=message) as caught:
        resolve(spec)
    assert "case.toml: wire.material" in str(caught.value)


def test_a_users_file_comes_first_and_is_never_stale(tmp_path):
    for value in 380, 370:
        path = shelve(tmp_path, "Cu", f'base = "Cu"\n{K} = {value}\nassumed = ["{K}"]')
        os.utime(path, (0, 0))
        assert resolve("cu", libraries=[tmp_path]).conductivity(20.0) == value


def test_only_a_library_demands_sources(tmp_path):
    shelve(tmp_path, "mine", f'base = "Cu"\n{K} = 380')
    assert resolve("materials/mine.toml", tmp_path).conductivity(20.0) == 380
    with pytest.raises(InputError, match=f"{K}: a library value needs its source"):
        resolve("mine", libraries=[tmp_path])


@pytest.mark.parametrize("base", ["loop", "../materials/loop.toml"])
def test_a_material_built_on_itself_is_refused(tmp_path, base):
    shelve(tmp_path, "loop", f'base = "{base}"')
    with pytest.raises(InputError, match="built on itself"):
        resolve("loop", libraries=[tmp_path])


def test_a_folder_that_is_no_library_is_refused(tmp_path):
    with pytest.raises(InputError, match="not a library"):
        resolve("Cu", libraries=[tmp_path])
