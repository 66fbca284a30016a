"""Overriding a case's keys, where one key replaces or depends on another."""

from collections.abc import Mapping
from typing import Any

from fem.io.documents import find, key_parts, override
from fem.io.tables import TableKeys
from fem.materials.changes import override_with_materials
from fem.standstill.case.force import FORCE_KEYS, force_key
from fem.standstill.case.keys import HEAT_KEYS
from fem.standstill.case.tested import with_tests_kept

_READING = ("column", *TableKeys.model_fields, "source", "read")
_OF_A_POWER = ("line_V", "power_factor")
_CURRENT_FORMS = {
    "steps": ("amperes", "power_kW", "duration_s", "file", "points", "interpolation", *_READING),
    "amperes": ("steps", "power_kW", "file", "points", "interpolation", *_READING, *_OF_A_POWER),
    "power_kw": ("steps", "amperes", "file", "points", "interpolation", *_READING),
    "file": ("steps", "amperes", "power_kW", "duration_s", "points", "read"),
    "points": ("steps", "amperes", "power_kW", "duration_s", "file", *_READING),
}
_HEAT_FORMS = (*HEAT_KEYS, "tests")


def changed_document(document: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    values = {key: None if _lacks_a_part(key, value) else value for key, value in values.items()}
    first: dict[str, Any] = {}
    replaced: set[str] = set()
    looked_up = _left_to_the_library(document, values)
    asked, values = values, {**looked_up, **values}
    for key, value in values.items():
        section, _, rest = key.strip().partition(".")
        section, rest = section.lower(), rest.lower()
        if (force := force_key(key)) and value is not None:
            first |= {other: None for other in FORCE_KEYS if other != force}
        if section == "current" and value is not None:
            first |= {f"current.{other}": None for other in _CURRENT_FORMS.get(rest, ())}
            if rest in ("steps", "points", "file") and not _gives_a_power(asked, rest):
                # A new profile is in amperes unless it says otherwise, whatever the last was in.
                of_the_last = ["unit"] if find(document, "current.line_V") else []
                first |= {f"current.{other}": None for other in (*_OF_A_POWER, *of_the_last)}
        elif section == "contact" and rest:
            gone = _displaced_by(document, key, value)
            first |= {f"contact.{name}": None for name in gone}
            replaced |= {rest, *(name.lower() for name in gone)}
    first |= _without_credit(document, replaced)
    changed = override_with_materials(override(document, first), values)
    return with_tests_kept(override(document, looked_up), changed, asked)


def _lacks_a_part(key: str, value: Any) -> bool:
    """TOML has no null, so false stands for a whole table that is not there."""
    return value is False and key_parts(key) in (["bar"], ["second_wire"])


def _gives_a_power(values: Mapping[str, Any], form: str) -> bool:
    """Whether a new profile still needs the line's voltage."""
    own = {key_parts(key)[-1]: v for key, v in values.items() if key_parts(key)[0] == "current"}
    if form == "steps":
        steps = own["steps"] if isinstance(own["steps"], list | tuple) else ()
        return any(isinstance(s, Mapping) and find(s, "power_kW") is not None for s in steps)
    return "unit" in own or "line_v" in own


def _displaced_by(document: Mapping[str, Any], key: str, value: Any) -> list[str]:
    """The keys of [contact] that go when this one is set: the other forms of the contact's heat."""
    _, name, *inner = key_parts(key)
    form = next((each for each in _HEAT_FORMS if key_parts(each) == [name]), None)
    if form is None or (form == "tests" and (inner or not value)):
        return []
    gone = [form] if value is None else [each for each in _HEAT_FORMS if each != form]
    has_a_value = any(find(document, f"contact.{each}") is not None for each in HEAT_KEYS)
    if has_a_value:  # a case that gives both a value and tests keeps its tests
        gone = [each for each in gone if each != "tests"]
    return [*gone, *(HEAT_KEYS[each] for each in gone if each in HEAT_KEYS), "scatter", "library_A"]


def _left_to_the_library(document: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, None]:
    """A stored case's values for one coupling, when `values` ask for the other."""
    stored, own = find(document, "contact.by_coupling"), find(document, "contact.coupling")
    asked = [value for key, value in values.items() if key_parts(key) == ["contact", "coupling"]]
    if not isinstance(stored, list) or asked in ([], [own]):
        return {}
    given = [key_parts(key) for key in values]
    keys = (f"contact.{name}" for name in stored)
    return dict.fromkeys(key for key in keys if key_parts(key) not in given)


def _without_credit(document: Mapping[str, Any], replaced: set[str]) -> dict[str, Any]:
    """A contact's value that is replaced no longer has its source, or its marks."""
    changes: dict[str, Any] = {}
    for record in ("assumed", "by_coupling", "sources", "from_library") if replaced else ():
        key = f"contact.{record}"
        if isinstance(given := find(document, key), Mapping):
            changes[key] = {name: v for name, v in given.items() if name.lower() not in replaced}
        elif isinstance(given, list):
            changes[key] = [name for name in given if str(name).lower() not in replaced]
    return changes
