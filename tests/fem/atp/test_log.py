"""Expected arrays are those that numpy reads from the plain file."""

from pathlib import Path

import numpy as np
import pytest
import xlsxwriter
import xlwt

from fem.atp.log import LogSection, read_log
from fem.errors import InputError
from fem.io.documents import validate

WAGON = Path(__file__).parents[2] / "data" / "wagon-log.csv"
NAMES = WAGON.read_text().split("\n")[0].split(",")
VALUES = np.loadtxt(WAGON, delimiter=",", skiprows=1)
FRENCH = ("Essai d'isothermie, wagon n° 12", "W", "°C")
RUSSIAN = ("Испытание вагона № 12", "Вт", "°С")
SMALL = "Q,Ti1,Ti2,Te1\n1800,33,34,7\n1810,35,36,8\n"


def read(path, **keys):
    keys = {"file": path.name, "power": "Q", "inside": "Ti*", "outside": "Te*", **keys}
    return read_log(validate(LogSection, keys, "test.toml", "log"), path.parent, "test.toml")


def written(folder, text, encoding="utf-8"):
    (folder / "log.csv").write_bytes(text.encode(encoding))
    return folder / "log.csv"


def assert_is_wagon(log):
    assert np.array_equal(np.column_stack([log.power_W, log.inside_C, log.outside_C]), VALUES)
    assert ["Q", *log.inside_names, *log.outside_names] == NAMES
    assert log.times_s is None
    assert log.warnings == ()


def head(language):
    title, watt, celsius = language
    return [[title], NAMES, [watt, *[celsius] * 24]]


def local(value, space):
    return f"{value:,.1f}".replace(",", space).replace(".", ",")


def test_plain_file():
    assert_is_wagon(read(WAGON))


@pytest.mark.parametrize("titled", [False, True])
@pytest.mark.parametrize("space", ["", " ", "\u00a0"])
@pytest.mark.parametrize(
    ("language", "encoding", "separator"),
    [
        (FRENCH, "cp1252", ";"),
        (FRENCH, "utf-8-sig", ";"),
        (FRENCH, "utf-16", "\t"),
        (RUSSIAN, "cp1251", ";"),
        (RUSSIAN, "cp866", ";"),
        (RUSSIAN, "utf-16", ";"),
    ],
)
def test_text_from_a_spreadsheet(tmp_path, language, encoding, separator, space, titled):
    rows = (head(language) if titled else [NAMES]) + [[local(x, space) for x in r] for r in VALUES]
    text = "".join(separator.join(row + [""] * (25 - len(row))) + "\r\n" for row in rows)
    assert_is_wagon(read(written(tmp_path, text, encoding)))


@pytest.mark.parametrize("as_text", [False, True])
@pytest.mark.parametrize("language", [FRENCH, RUSSIAN])
def test_workbooks(tmp_path, language, as_text):
    new, old = xlsxwriter.Workbook(tmp_path / "log.xlsx"), xlwt.Workbook()
    body = [[local(x, " ") if as_text else x for x in row] for row in VALUES.tolist()]
    for sheet in (new.add_worksheet(), old.add_sheet("log")):
        for i, row in enumerate(head(language) + body):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell)
    new.close()
    old.save(tmp_path / "log.xls")
    assert_is_wagon(read(tmp_path / "log.xlsx"))
    assert_is_wagon(read(tmp_path / "log.xls"))


@pytest.mark.parametrize(
    ("header", "first", "second", "keys"),
    [
        ("Time", "2026-02-01 23:55:00", "2026-02-02 00:05:00", {}),
        ("Temps (min)", "0", "10", {}),
        ("Date;Time", "13.02.2026;23:55", "14.02.2026;00:05", {}),
        ("Timestamp;Time (s)", "10:00:00;0", "10:10:00;600", {}),
        ("Timer (min)", "0", "10", {"time": "Timer"}),
    ],
)
def test_times_are_not_taken_for_a_sensor(tmp_path, header, first, second, keys):
    text = f"{header};Q (kW);Ti1 (K);Te1\n{first};1,8;303,15;7\n{second};1,9;304,15;8\n"
    log = read(written(tmp_path, text), **keys)
    assert (log.inside_names, log.outside_names, log.warnings) == (("Ti1 (K)",), ("Te1",), ())
    assert log.times_s.tolist() == [0, 600]
    assert log.power_W == pytest.approx([1800, 1900])
    assert log.inside_C[:, 0] == pytest.approx([30, 31])


def test_what_is_left_out_is_named(tmp_path):
    path = written(tmp_path, "Q,Ti1,Ti2,Ti3,Te1\n1800,33,ERR,30,7\n1810,35,,31,8\n")
    log = read(path, inside=["ti1", "Ti2"], exclude=["Ti2"])
    assert log.inside_C.tolist() == [[33], [35]]
    assert "not used: Ti3" in log.warnings[0]
    assert "log.exclude: Ti2" in log.warnings[1]


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (SMALL, {"inside": "Tx*"}, r"test.toml: log.inside: 'Tx\*' matches no column"),
        (SMALL, {"inside": ["Ti1", "Ti9"]}, "'Ti9' matches no column"),
        (SMALL, {"inside": "T*"}, "both match Te1"),
        (SMALL, {"inside": ["Q"]}, "which is the power"),
        (SMALL, {"power": "Ti*"}, "matches 'Ti1' and 'Ti2'"),
        (SMALL, {"exclude": "Te1"}, "log.outside: no sensor is left"),
        (SMALL, {"exclude": "Q"}, "on neither side"),
        (SMALL, {"window_h": [0, 12]}, "no column of times"),
        (SMALL, {"window_h": [12, 0]}, "a start and a later end"),
        ("Q,Ti1,Te1\n1800,33,7\n", {}, "a single row"),
        (SMALL.replace("36", ""), {}, "row 3, column 'Ti2'.* dead in 1 of 2 rows"),
        (SMALL.replace("36", "-999"), {}, "row 3, column 'Ti2': '-999'.*log.exclude"),
    ],
)
def test_refusals(tmp_path, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, text), **keys)
