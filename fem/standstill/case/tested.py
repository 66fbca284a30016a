"""The set-up of a user's standstill test, which stays as it was when the case's parts change."""

from collections.abc import Mapping
from typing import Any

from fem.io.document_errors import fold
from fem.io.documents import key_parts, override
from fem.standstill.case.force import EACH, FORCE_KEYS, GivenForce, force_key
from fem.standstill.case.keys import TESTED_CONTACT_KEYS, dotted

# This says how much of the wire is modelled, and nothing of what was tested.
_ALIKE_IN_TEST_AND_JOB = ("wire.arm_length_m",)
CLAMP = "bar.clamp_W_per_mK"


def with_tests_kept(
    before: Mapping[str, Any], after: dict[str, Any], values: Mapping[str, Any]
) -> dict[str, Any]:
    """`after`, with each part that `values` changed written into its tests as it was `before`.

    Otherwise a thinner wire or a lower force would be credited with the test of the former one.
    """
    if replaces_the_tests(values) or not has_tests(after):
        return after
    return with_tests_set(after, _former_parts(before, after))


def replaces_the_tests(values: Mapping[str, Any]) -> bool:
    return any(key_parts(key) in (["contact"], ["contact", "tests"]) for key in values)


def has_tests(document: Mapping[str, Any]) -> bool:
    tests = _table(document, "contact").get("tests")
    return isinstance(tests, list) and bool(tests)


def tested_force(force: GivenForce | None) -> dict[str, float]:
    """Where a case's force varies, its tests are taken to have had the greatest."""
    if force is None or force.series.constant:
        return {}
    return {EACH: float(force.each.values.max())}


def with_tests_set(document: Mapping[str, Any], set_up: Mapping[str, Any]) -> dict[str, Any]:
    """With these values in the `set` of each test that does not already give them."""
    kept = {}
    for number, test in enumerate(_table(document, "contact").get("tests", ()) if set_up else ()):
        if isinstance(test, Mapping) and isinstance(own := _folded(test).get("set", {}), Mapping):
            kept[f"contact.tests.{number}.set"] = _merged(set_up, dotted(own))
    return override(document, kept)


def _merged(former: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """A test's `own` set-up, with the `former` values of the keys that it does not state."""
    stated = [key_parts(key) for key in own]
    if any(map(force_key, own)):
        stated += map(key_parts, FORCE_KEYS)
    # A part that the job lacked was lacking in the test too, unless the test has one of its own.
    added = [key for key in ("bar", "second_wire") if former.get(key) is False]
    lacking = {key: False for key in added if [key] not in (each[:1] for each in stated)}
    stated += [[key] for key in lacking]

    def is_stated(key: str) -> bool:
        parts = key_parts(key)
        return any(parts[: len(each)] == each for each in stated)

    kept = {key: value for key, value in former.items() if not (is_stated(key) or key in added)}
    return {**kept, **lacking, **own}


def _former_parts(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    """By dotted key, the former value of each that differs. None if it was not given."""
    former: dict[str, Any] = {}
    for section in ("wire", "strip", "bar", "second_wire", "contact"):
        old, new = _table(before, section), _table(after, section)
        if section in ("bar", "second_wire") and new and not old:
            former[section] = False
        names = _written_names(before, section) | _written_names(after, section)
        for name, written in names.items():
            key = f"{section}.{written}"
            tested = section != "contact" or name in map(fold, TESTED_CONTACT_KEYS)
            # To state a clamp that was unknown says what it is, and not that it has changed.
            is_now_known = fold(key) == fold(CLAMP) and bool(old) and name not in old
            is_alike = is_now_known or fold(key) in _ALIKE_IN_TEST_AND_JOB
            if tested and old.get(name) != new.get(name) and not is_alike:
                former[key] = old.get(name)
    return former


def _folded(table: Any) -> dict[str, Any]:
    return {fold(key): value for key, value in table.items()} if isinstance(table, Mapping) else {}


def _table(document: Mapping[str, Any], section: str) -> dict[str, Any]:
    return _folded(_folded(document).get(section))


def _written_names(document: Mapping[str, Any], section: str) -> dict[str, str]:
    table = _folded(document).get(section)
    return {fold(name): name for name in table} if isinstance(table, Mapping) else {}
