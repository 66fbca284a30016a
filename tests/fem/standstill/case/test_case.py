import json
import pickle
import shutil

import pytest

from fem import InputError, load_case

NAMED = {"wire.material": "Cu", "strip.material": "carbon-impregnated"}


@pytest.fixture
def folder(data, tmp_path):
    shutil.copy(data / "reference.toml", tmp_path / "case.toml")
    return tmp_path


def test_units_become_si(reference):
    assert (reference.wire.area, reference.strip.length) == pytest.approx((107e-6, 0.7))
    assert reference.contact.width == pytest.approx(1e-4)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"contact.forse_N": 3}, r"contact.forse_N.*Did you mean 'force_N'"),
        ({"wire.section_mm2": -1}, r"wire.section_mm2"),
        ({"wire.section_mm2": 107e-6}, r"wire.section_mm2"),
        ({"ambient.temperature_C": float("nan")}, r"ambient.temperature_C"),
        ({"ambient.temperature_C": 293}, r"ambient.temperature_C: 293 is out of range"),
        ({"ambient.temperature_C": "20,5"}, r"neither a number nor"),
        ({"contact.electrical_resistance_ohm": -1e-3}, r"contact.electrical_resistance_ohm"),
        ({"current.steps.1.until_s": 100}, r"steps.1.until_s: 100 s is not after 120 s"),
        ({"current.points": [[0, 1], [5, -2], [9, 0]]}, r"-2 at 5 s is negative"),
        ({"current.points": [[0, 1], [0, 2]]}, r"order of time"),
        ({"current.points": [[0, 1]]}, r"lasts 0 s"),
        ({"current.amperes": 50}, r"amperes and duration_s go together"),
        ({"current.steps.2.until_s": 1e9}, r"31 days"),
        ({"output.interval_s": 1e-5}, r"output.interval_s"),
        ({"contact.offset_mm": 350}, r"offset_mm: 350 mm puts the contact off the strip"),
        ({"contact.area_mm2": 600}, r"area_mm2.*wider than the wire"),
        ({"contact.electrical_resistance_ohm": None}, r"ohm: the library has no value"),
        (
            {**NAMED, "wire.wear": "very-worn", "contact": {"force_N": 30}},
            r"no value for very-worn",
        ),
        ({**NAMED, "contact": {}}, r"force_N: missing"),
        ({"wire.material.conductivity_W_per_mK": {"poly": [10, -1]}}, r"not positive at 20"),
        ({"limits.stop_C": 10}, r"stop_C"),
    ],
)
def test_bad_input_names_its_key_and_cause(reference, values, message):
    with pytest.raises(InputError, match=rf"(?s)reference.toml: .*{message}"):
        reference.with_values(values)


def test_the_library_fills_in_what_the_contact_leaves_out(reference):
    """Bausseron 2014, Tables 3.10 and 4.3."""
    case = reference.with_values({**NAMED, "contact": {"force_N": 60, "area_mm2": 7}})
    assert case.contact.area == pytest.approx(7e-6)
    assert case.contact.thermal_resistance.first == pytest.approx(245)
    assert case.contact.electrical_resistance.first == pytest.approx(0.0068)
    assert "contact.area_mm2" not in case.sources
    assert not case.warnings
    assert "outside the tested range" in case.with_values({"contact.force_N": 200}).warnings[0]


def test_a_key_that_changes_nothing_is_flagged(reference):
    assert "changes nothing" in reference.with_values({"contact.force_N": 60}).warnings[0]
    assert "changes nothing" in reference.with_values({"ambient.wind_m_per_s": 2}).warnings[0]


def test_a_changed_value_loses_its_source(reference):
    resolved = load_case(reference.with_values({**NAMED, "contact": {"force_N": 60}}).to_document())
    keys = ["contact.area_mm2", "strip.material.density_kg_per_m3"]
    changed = resolved.with_values(dict(zip(keys, [3, 2000], strict=True)))
    assert resolved.sources.keys() - changed.sources.keys() == set(keys)


def test_resolved_inputs_need_no_file(folder):
    (folder / "log.csv").write_text("time (min);I (kA)\n0;0,09\n2;0,075\n10;0\n")
    values = {**NAMED, "current.file": "log.csv", "current.scale": 2, "contact": {"force_N": 45}}
    case = load_case(folder / "case.toml", values)
    (folder / "log.csv").unlink()
    again = load_case(json.loads(json.dumps(case.to_document())))
    assert again.to_document() == case.to_document()
    assert (again.sources, again.assumed) == (case.sources, case.assumed)
    assert again.current.amperes.values == pytest.approx([180, 150, 0])
    assert pickle.loads(pickle.dumps(case)).with_values({"title": "x"}).current.duration == 600


@pytest.mark.parametrize("day", ["", "2026-03-20 "])
def test_timestamped_tables_share_the_current_s_clock(folder, day):
    (folder / "log.csv").write_text(f"time,current_A\n{day}08:00:00,90\n{day}08:20:00,0\n")
    (folder / "air.csv").write_text(
        f"time,air_C\n{day}06:00:00,5\n{day}07:50:00,12\n{day}08:10:00,15\n"
    )
    values = {"current.file": "log.csv", "ambient.temperature_C": "air.csv"}
    case = load_case(folder / "case.toml", values)
    assert case.start_C == 12
    assert list(case.ambient.temperature_C.times) == [-7200, -600, 600]


def test_a_bad_value_in_a_table_names_its_row(folder):
    (folder / "log.csv").write_text("time_s,current_A\n0,90\n\n5,-3\n9,0\n")
    with pytest.raises(InputError, match=r"log.csv: row 4.*'-3' .* negative"):
        load_case(folder / "case.toml", {"current.file": "log.csv"})
