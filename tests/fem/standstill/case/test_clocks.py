"""Tables with timestamps of their own meet on the run's clock, and say where they came from."""

import pytest

from fem.standstill.case.case import case_from_document


def with_logs(reference, folder, current, air):
    (folder / "i.csv").write_text(f"Date;Heure;U (V);Courant (A)\n{current}", encoding="utf-8")
    (folder / "t.csv").write_text(air, encoding="utf-8")
    files = {"current.file": "i.csv", "ambient.temperature_C": "t.csv"}
    return reference.with_values({key: str(folder / name) for key, name in files.items()})


NIGHT = "03/02/2026;23:50:00;1500;90\n04/02/2026;00:10:00;1500;0\n"


@pytest.mark.parametrize("day", ["04/02/2026 ", "2026-02-04 ", ""])
def test_a_table_that_begins_after_midnight_is_aligned(reference, tmp_path, day):
    case = with_logs(reference, tmp_path, NIGHT, f"time;air_C\n{day}00:00:00;5\n{day}00:05:00;9\n")
    assert case.ambient.temperature_C.times.tolist() == [600, 900]
    assert len(case.warnings) == 1
    assert "covers 600 to 900 s of a run of 1200 s" in case.warnings[0]


def test_a_table_from_another_month_is_flagged(reference, tmp_path):
    air = "time;air_C\n04/06/2026 00:00:00;5\n04/06/2026 00:05:00;9\n"
    assert "outside the run" in with_logs(reference, tmp_path, NIGHT, air).warnings[0]


def test_a_stored_case_still_names_its_files(reference, tmp_path):
    case = with_logs(reference, tmp_path, NIGHT, "time_s;air_C\n0;5\n")
    document = case_from_document(case.to_document()).to_document()
    assert "i.csv" in document["current"]["source"]
    assert "'Courant (A)'" in document["current"]["source"]
    assert "t.csv" in document["ambient"]["temperature_C"]["source"]


def test_a_force_set_on_a_stored_case_is_said_to_be_idle(reference):
    stored = reference.with_values({"contact.sources": {"area_mm2": "a library"}})
    assert "changes nothing" in stored.with_values({"contact.force_N": 60}).warnings[0]


def test_a_library_with_no_entry_for_the_pairing_is_flagged(reference, tmp_path):
    (tmp_path / "contacts").mkdir()
    (tmp_path / "contacts/a.toml").write_text(
        'format = 1\n[[contacts]]\nwire = "Cuu"\nwire_wear = "new"\nstrip = "carbon-impregnated"\n'
        'strip_wear = "new"\narea_mm2 = { points = [[30, 4], [60, 9]], assumed = true }\n'
    )
    named = {"wire.material": "Cu", "strip.material": "carbon-impregnated"}
    case = reference.with_values({**named, "libraries": str(tmp_path), "contact.area_mm2": None})
    assert "new Cuu on" in case.warnings[0]
