"""Every kind of TOML file: saved in other forms it reads the same, and damaged it is refused."""

import json
import re
import shutil
import tomllib
from contextlib import suppress
from dataclasses import asdict

import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

from fem import InputError, load_case, load_problem
from fem.atp.assessment import assess
from fem.atp.record import load_test
from fem.contact.area import measure_area
from fem.contact.position import find_position
from fem.contact.regression import regress
from fem.contact.resistance import measure_resistance
from fem.heat_transfer.pipe import insulated_pipe
from fem.materials.lookup import BUILT_IN as MATERIALS
from fem.standstill.library.lookup import BUILT_IN as CONTACTS

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")


def case(path, changes=None):
    return load_case(path, changes).to_document()


def library(path):
    return case(path.parents[2] / "depot/case.toml", {"libraries": "../library"})


def problem(path, changes=None):
    found = load_problem(path, changes)
    boundaries = {name.lower(): asdict(each) for name, each in found.boundaries.items()}
    return [found.title, found.thickness_m, boundaries, [list(p) for p in found.probes.values()]]


def atp(path, changes=None):
    return load_test(path, changes).file.model_dump()


def position(path, changes=None):
    return find_position(path, {"case": None, "time_s": None, **(changes or {})}).to_dict()


def tool(function):
    return lambda path, changes=None: function(path, changes).to_dict()


READERS = {
    "depot/case.toml": case,
    "envelope/case.toml": case,
    "sampling/case.toml": case,
    "worn-3d/case.toml": case,
    "library/materials/Cu.toml": library,
    "library/contacts/Cu.toml": library,
    "busbar/problem.toml": problem,
    "wagon/wagon.toml": atp,
    "pipe/pipe.toml": tool(insulated_pipe),
    "contact-area/area.toml": tool(measure_area),
    "contact-position/position.toml": position,
    "contact-regress/regress.toml": tool(regress),
    "contact-resistance/resistance.toml": tool(measure_resistance),
}
# Keys, and the first part of a table's name: the rest may be a mesh's own name for a group.
KEYS = re.compile(r'"[^"\n]*"(?! =)|([\w."]+(?= =)|^\[+\w+)', re.MULTILINE)
FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "code page": lambda text: f"# Dépôt à 20 °C\n{text}".encode("cp1252"),
    "CR LF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "upper case": lambda text: KEYS.sub(lambda m: m[0].upper() if m[1] else m[0], text).encode(),
    "lower case": lambda text: KEYS.sub(lambda m: m[0].lower() if m[1] else m[0], text).encode(),
    "stray spaces": lambda text: text.replace("\n", " \t\n  ").replace(" = ", "  =\t").encode(),
}


@pytest.mark.parametrize("name", READERS)
def test_saved_forms_read_as_the_plain_file(examples, name):
    shutil.copytree(MATERIALS, examples / "library/materials")
    shutil.copytree(CONTACTS, examples / "library/contacts")
    path, read = examples / name, READERS[name]
    text = path.read_text("utf-8").encode("cp1252", "replace").decode("cp1252")
    path.write_text(text, "utf-8")
    plain = read(path)
    for form, save in FORMS.items():
        path.write_bytes(save(text))
        found, expected = (json.dumps(each, default=str) for each in (read(path), plain))
        assert found.lower() == expected.lower(), form  # a user's own names keep their case


def paths(node, prefix=""):
    """The dotted key of every table, list and value."""
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        name = prefix + (f'"{key}"' if "." in str(key) else str(key))
        yield name
        if isinstance(value, dict | list):
            yield from paths(value, f"{name}.")


def assessed(path, changes):
    return assess(
        load_test(path, {"uncertainty.trials": 10_000, **changes}), shape_check=False
    ).to_dict()


SQUARE = {
    "kind": "MeshTri1",
    "points_m": [[-0.005, 0], [0.005, 0], [0.005, 0.0107], [-0.005, 0.0107]],
    "cells": [[0, 1, 2], [0, 2, 3]],
    "contact": [[0, 1]],
}
GROOVE = {"diameter_mm": 12.3, "neck_mm": 5.6, "upper_flank_deg": 27, "lower_flank_deg": 51}
INSERTS = {"material": "Cu", "offsets_mm": [-100, 100], "length_mm": 20, "depth_mm": 10}
SECOND = {"offset_mm": 40, "current_fraction": 0.4, "electrical_resistance_ohm": 0.01}
# A file, its reader, and valid keys that the file lacks.
TARGETS = [
    ("depot/case.toml", case, {"second_wire": SECOND, "output.wire_positions_mm": [0, 50]}),
    ("depot/case.toml", case, {"strip.count": 2, "strip.spacing_mm": 300}),
    ("depot/case.toml", case, {"strip.inserts": INSERTS, "strip.lost_height_mm": 2}),
    ("worn-3d/case.toml", case, {"wire.groove": GROOVE}),
    ("sweep/case.toml", case, {"wire.section_mesh": SQUARE, "solver.model": "3d"}),
    ("envelope/case.toml", case, {}),
    ("sampling/case.toml", case, {}),
    ("logged/case.toml", case, {"ambient.wind_m_per_s": {"points": [[0, 1], [60, 2]]}}),
    ("busbar/problem.toml", problem, {"time": {"end_s": 10, "initial_C": 20, "interval_s": 1}}),
    ("wagon/wagon.toml", assessed, {}),
    *((name, READERS[name], {}) for name in READERS if name.startswith(("pipe", "contact-re"))),
]
NUMBERS = st.sampled_from([0, -1, 1, 0.1, 100, 1e4, 5e-324, 1e-300, 1e-9, 1e300, -1e308, 10**400])
WORDS = st.sampled_from(["", " ", ".", "\0", "a.csv", "Cu", "1,5", "x" * 300 + ".toml", "*", "nan"])
SCALARS = NUMBERS | st.floats() | st.floats(0, 200) | WORDS | st.booleans() | st.dates()
VALUES = st.one_of(
    NUMBERS,
    st.floats(0, 200),
    SCALARS,
    st.none(),
    st.lists(SCALARS | st.lists(NUMBERS, max_size=2), max_size=3),
    st.dictionaries(st.sampled_from(["file", "points", "base", "cells", "a"]), SCALARS, max_size=2),
)


@pytest.mark.parametrize(("name", "read", "more"), TARGETS)
@settings(max_examples=15, suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_any_value_gives_finite_numbers_or_a_message(packaged, name, read, more, data):
    own = list(paths(tomllib.loads((packaged / name).read_text("utf-8"))))
    added = [key.replace('"', "") for key in paths(more)]
    keys = st.sampled_from(own) | st.sampled_from(added or own)
    changes = data.draw(st.dictionaries(keys, VALUES, min_size=1, max_size=2))
    with suppress(InputError):
        json.dumps(read(packaged / name, more | changes), allow_nan=False, default=str)


@pytest.mark.parametrize(
    "changes",
    [
        {"wire.material": "x" * 300 + ".toml"},
        {"libraries": "x" * 300},
        {"envelope": {"current.scale": [1, 10**400]}},
        {"wire.section_mesh": SQUARE | {"points_m": [[]]}},
        {"wire.section_mesh": SQUARE, "wire.section_mesh.points_m.0.0": 10**400},
        {"wire.section_mesh": SQUARE, "wire.section_mesh.cells.0.0": 1e300},
    ],
)
def test_absurd_values_are_bad_input(packaged, changes):
    with pytest.raises(InputError, match=r"wire\.|envelope|library"):
        case(packaged / "sweep/case.toml", changes)


@pytest.mark.parametrize(("name", "read", "more"), TARGETS)
def test_the_fuzzing_starts_from_valid_files(packaged, name, read, more):
    assert read(packaged / name, more)
