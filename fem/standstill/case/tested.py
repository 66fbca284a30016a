"""The set-up of a user's standstill test, which stays as it was when the case's parts change."""

from collections.abc import Mapping
from typing import Any

from fem.io.document_errors import fold
from fem.io.documents import override
from fem.standstill.case.force import FORCE_KEYS, force_key, key_parts
from fem.standstill.case.keys import TESTED_CONTACT_KEYS, dotted

# This says how much of the wire is modelled, and nothing of what was tested.
_ALIKE_IN_TEST_AND_JOB = ("wire.arm_length_m",)


def with_tests_kept(
    before: Mapping[str, Any], after: dict[str, Any], values: Mapping[str, Any]
) -> dict[str, Any]:
    """`after`, with each part that `values` changed written into its tests as it was `before`.

    Otherwise a thinner wire or a lower force would be credited with the test of the former one.
    """
    replaced = any(key_parts(key) in (["contact"], ["contact", "tests"]) for key in values)
    tests = _table(after, "contact").get("tests")
    if replaced or not isinstance(tests, list) or not (former := _former_parts(before, after)):
        return after
    kept = {}
    for number, test in enumerate(tests):
        if isinstance(test, Mapping) and isinstance(own := _folded(test).get("set", {}), Mapping):
            kept[f"contact.tests.{number}.set"] = _merged(former, dotted(own))
    return override(after, kept)


def _merged(former: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """What a test's `set` already says holds."""
    stated = [key_parts(key) for key in own]
    if any(map(force_key, own)):
        stated += map(key_parts, FORCE_KEYS)

    def is_stated(key: str) -> bool:
        parts = key_parts(key)
        return any(parts[: len(each)] == each for each in stated)

    return {**{key: value for key, value in former.items() if not is_stated(key)}, **own}


def _former_parts(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    """By dotted key, the former value of each that differs. None if it was not given."""
    former: dict[str, Any] = {}
    for section in ("wire", "strip", "second_wire", "contact"):
        old, new = _table(before, section), _table(after, section)
        if section == "second_wire" and new and not old:
            former[section] = False
            continue
        names = _written_names(before, section) | _written_names(after, section)
        for name, written in names.items():
            key = f"{section}.{written}"
            tested = section != "contact" or name in map(fold, TESTED_CONTACT_KEYS)
            if (
                tested
                and old.get(name) != new.get(name)
                and fold(key) not in _ALIKE_IN_TEST_AND_JOB
            ):
                former[key] = old.get(name)
    return former


def _folded(table: Any) -> dict[str, Any]:
    return {fold(key): value for key, value in table.items()} if isinstance(table, Mapping) else {}


def _table(document: Mapping[str, Any], section: str) -> dict[str, Any]:
    return _folded(_folded(document).get(section))


def _written_names(document: Mapping[str, Any], section: str) -> dict[str, str]:
    table = _folded(document).get(section)
    return {fold(name): name for name in table} if isinstance(table, Mapping) else {}
