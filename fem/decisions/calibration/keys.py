"""The keys of a fit: where each starts, and how far it may go."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

from fem.errors import InputError
from fem.io.documents import lookup
from fem.io.tables.units import fold
from fem.standstill.case.case import Case

Bounds = Mapping[str, tuple[float | None, float | None]]

MOST_KEYS = 12
_H, _STILL_AIR_H = "ambient.h_W_per_m2K", 10.0
_SETTINGS = ("format", "solver.", "output.", "strip.count")


@dataclass(frozen=True)
class Unknown:
    key: str
    start: float
    low: float
    high: float
    size: float
    """A large change in it."""

    def size_at(self, value: float) -> float:
        return self.size if is_level(self.key) else max(abs(value), self.size / 10)


def is_level(key: str) -> bool:
    """Whether its zero is arbitrary, so that a share of its value means nothing."""
    return key.lower().endswith(("_c", "offset_mm"))


def unknowns_of(case: Case, keys: Sequence[str], bounds: Bounds, notes: list[str]) -> list[Unknown]:
    if not 1 <= len(keys) <= MOST_KEYS:
        raise InputError(f"fit: name 1 to {MOST_KEYS} keys, such as {_H}.")
    for key in keys:
        if list(map(fold, keys)).count(fold(key)) > 1:
            raise InputError(f"fit: {key} is given twice. Keep one.")
    for key in bounds.keys() - keys:
        raise InputError(f"bounds: {key} is not fitted. The fitted keys are {', '.join(keys)}.")
    document = _resolved(case)
    if "h_W_per_m2K" not in document["ambient"] and fold(_H) in map(fold, keys):
        document["ambient"]["h_W_per_m2K"] = _STILL_AIR_H
        notes.append(f"{_H}: one constant, started at {_STILL_AIR_H:g}, replaces the computed h.")
    return [
        _unknown(key, _start(document, key, case), bounds.get(key, (None, None)), notes)
        for key in keys
    ]


def _resolved(case: Case) -> dict[str, Any]:
    document = case.to_document()
    for name, solid in (("wire", case.wire), ("strip", case.strip)):
        document[name] |= {"emissivity": solid.emissivity, "absorptivity": solid.absorptivity}
    if (force := case.force) and force.each_N == force.greatest_each_N:
        either = {"force_N": force.each_N, "total_force_N": force.total_N}
        document["contact"] = either | document["contact"]
    if "second_wire" in document:
        defaults = {key: value for key, value in document["contact"].items() if "resistance" in key}
        document["second_wire"] = defaults | {"current_fraction": 0.5} | document["second_wire"]
    return document


def _start(document: Mapping[str, Any], key: str, case: Case) -> float:
    origin = case.origin
    if fold(key).startswith(_SETTINGS):
        raise InputError(f"fit: {key}: is a setting, not a physical quantity. Use --set for it.")
    try:
        value = lookup(document, key)
    except InputError as error:
        raise InputError(f"{origin}: fit: {_why_absent(case, key, error)}") from None
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(
            f"{origin}: fit: {key}: is not one number in this case. Fit a key that is, or "
            "set this one to a constant to start from."
        )
    return float(value)


def _why_absent(case: Case, key: str, absence: InputError) -> str:
    """Only setting the key tells a misspelt one from one that this case leaves out."""
    if "is not given" not in str(absence):
        return str(absence)
    try:
        case.with_values({key: 1.0})
    except InputError as error:
        if "unknown" in (cause := str(error).removeprefix(f"{case.origin}: ")):
            return cause
    return f"{key}: has no value in this case. Give it one to start from, with --set."


def _unknown(
    key: str, start: float, given: tuple[float | None, float | None], notes: list[str]
) -> Unknown:
    name = key.lower()
    signed = is_level(key) or "slope" in name or ".poly." in name
    share = any(word in name for word in ("fraction", "emissivity", "absorptivity"))
    least, most = -inf if signed else 0.0, 1.0 if share else inf
    if len(given) != 2:
        raise InputError(f"bounds: {key}: give two, the low and the high. None leaves one open.")
    low = least if given[0] is None else max(float(given[0]), least)
    high = most if given[1] is None else min(float(given[1]), most)
    if not low < high:
        raise InputError(
            f"bounds: {key}: {low:g} to {high:g} leaves no room. Give the lower first, "
            f"within {least:g} to {most:g}."
        )
    if not low <= start <= high:
        notes.append(f"{key}: the case's {start:g} is out of bounds. The fit starts on the bound.")
        start = min(max(start, low), high)
    at_zero = 1e-3 if name.endswith(("_ohm", "_per_k")) else 1.0 if share else 10.0
    return Unknown(key, start, low, high, 10.0 if is_level(key) else abs(start) or at_zero)
