"""Overriding a case's keys, where one key replaces or depends on another."""

from collections.abc import Mapping
from typing import Any

from fem.errors import InputError
from fem.io.documents import lookup, override
from fem.io.tables import TableKeys
from fem.standstill.case.force import FORCE_KEYS, force_key, key_parts

_READING = ("column", *TableKeys.model_fields, "source", "read")
_CURRENT_FORMS = {
    "steps": ("amperes", "duration_s", "file", "points", "interpolation", *_READING),
    "amperes": ("steps", "file", "points", "interpolation", *_READING),
    "file": ("steps", "amperes", "duration_s", "points", "read"),
    "points": ("steps", "amperes", "duration_s", "file", *_READING),
}
_HEAT_KEYS = ("electrical_resistance_ohm", "voltage_drop_V")


def changed_document(document: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    first: dict[str, Any] = {}
    values = {**_left_to_the_library(document, values), **values}
    for key, value in values.items():
        section, _, rest = key.strip().partition(".")
        section, rest = section.lower(), rest.lower()
        if (force := force_key(key)) and value is not None:
            first |= {other: None for other in FORCE_KEYS if other != force}
        if section == "current" and value is not None:
            first |= {f"current.{other}": None for other in _CURRENT_FORMS.get(rest, ())}
        elif section == "contact" and rest:
            replaced = {rest}
            if heat := [name for name in _HEAT_KEYS if key_parts(name) == key_parts(key)[1:2]]:
                gone = [name for name in _HEAT_KEYS if name not in heat and value is not None]
                first |= {f"contact.{name}": None for name in (*gone, "scatter")}
                replaced |= {name.lower() for name in gone}
            first |= _without_credit(document, first, replaced)
    plain = {key: value for key, value in values.items() if ".material." not in key.lower()}
    changed = override(override(document, first), plain)
    for key in values.keys() - plain.keys():
        changed = _with_property(changed, key, values[key])
    return changed


def _left_to_the_library(document: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, None]:
    """A stored case's values for one coupling, when `values` ask for the other."""
    stored, own = _find(document, "contact.by_coupling"), _find(document, "contact.coupling")
    asked = [value for key, value in values.items() if key_parts(key) == ["contact", "coupling"]]
    if not isinstance(stored, list) or asked in ([], [own]):
        return {}
    given = [key_parts(key) for key in values]
    keys = (f"contact.{name}" for name in stored)
    return dict.fromkeys(key for key in keys if key_parts(key) not in given)


def _without_credit(
    document: Mapping[str, Any], so_far: Mapping[str, Any], replaced: set[str]
) -> dict[str, Any]:
    """A contact's value that is replaced no longer has its source."""
    if not (sources := _find(document, "contact.sources")):
        return {}
    lists = ("contact.assumed", "contact.by_coupling")
    listed = {key: so_far.get(key, _find(document, key) or []) for key in lists}
    return {
        **{key: [name for name in listed[key] if name.lower() not in replaced] for key in lists},
        **{f"contact.sources.{name}": None for name in sources if name.lower() in replaced},
    }


def _with_property(document: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """Change one property of a material, be it named or written out."""
    body, _, name = key.split(".", 2)
    material = _find(document, f"{body}.material")
    if isinstance(material, str):
        material = {"base": material}
    elif isinstance(material, Mapping):
        material = dict(material)
        if isinstance(sources := material.get("sources"), Mapping):
            material["sources"] = {k: v for k, v in sources.items() if k.lower() != name.lower()}
        if isinstance(assumed := material.get("assumed"), list):
            material["assumed"] = [k for k in assumed if str(k).lower() != name.lower()]
    return override(override(document, {f"{body}.material": material}), {key: value})


def _find(document: Mapping[str, Any], key: str) -> Any:
    try:
        return lookup(document, key)
    except InputError:
        return None
