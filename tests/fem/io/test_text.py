"""Text comes back as it was written, however it was saved."""

import pytest

from fem.errors import InputError
from fem.io.text import read_text

FRENCH = "Durée;Température (°C);Intensité\n0;1\u00a0852,7;20\n"
RUSSIAN = "Время;Температура (°С);Ток\n0;1852,7;20\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((RUSSIAN, each) for each in ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"]),
        (RUSSIAN, "cp1251"),
        (RUSSIAN, "cp866"),
        ("t, с;I, А\n0;1\n", "cp1251"),
        (FRENCH, "cp1252"),
        ("T (°C),S (mm²),R (µohm)\n", "cp1252"),
        ("# Größe à 20 °C, créée\n", "cp1252"),
    ],
)
def test_encodings_and_line_ends(tmp_path, text, encoding, line_end):
    path = tmp_path / "a.txt"
    path.write_bytes(text.replace("\n", line_end).encode(encoding))
    assert read_text(path) == text


def test_what_is_not_a_readable_text_is_refused(tmp_path):
    path = tmp_path / "a.txt"
    with pytest.raises(InputError, match="no such file"):
        read_text(path)
    with pytest.raises(InputError, match="folder"):
        read_text(tmp_path)
    path.write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 100)))
    with pytest.raises(InputError, match="not a text file"):
        read_text(path)
    with pytest.raises(InputError, match="limit"):
        read_text(path, max_bytes=10)
    path.write_bytes("cut".encode("utf-16")[:-1])
    with pytest.raises(InputError, match="cut at byte"):
        read_text(path)


def test_a_stray_byte_does_not_garble_utf8(tmp_path):
    (tmp_path / "log.csv").write_bytes("Dépôt à Besançon, 20 °C ".encode() + b"\xe9")
    assert read_text(tmp_path / "log.csv") == "Dépôt à Besançon, 20 °C \ufffd"
