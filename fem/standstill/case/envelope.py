"""A case's [envelope]: keys of the case, each with two bounds."""

from collections.abc import Iterator, Mapping
from typing import Any

from fem.errors import InputError
from fem.standstill.case.keys import INPUT_SECTIONS

MOST_KEYS = 12


def resolve_envelope(table: Mapping[str, Any], origin: str) -> dict[str, tuple[float, float]]:
    bounds = {}
    for key, given in _flattened(table):
        place = f'{origin}: envelope."{key}"'
        if key.partition(".")[0].strip().lower() not in INPUT_SECTIONS:
            raise InputError(
                f"{place}: is not an input. Bound a key under {', '.join(INPUT_SECTIONS)}."
            )
        pair = isinstance(given, list | tuple) and len(given) == 2
        if not (pair and all(type(end) in (int, float) and abs(end) < 1e308 for end in given)):
            raise InputError(f"{place}: give two numbers, such as [0.006, 0.010].")
        bounds[key] = min(given), max(given)
    if len(bounds) > MOST_KEYS:
        raise InputError(f"{origin}: envelope: the limit is {MOST_KEYS} keys. Sample more instead.")
    return bounds


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML makes tables of a dotted key that has no quotes."""
    for name, value in table.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
