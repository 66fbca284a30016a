"""A given value: a number, a table, or a Python function of place, time and temperature."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from inspect import Parameter, signature
from typing import Any, TypeAlias

import numpy as np

from fem.arrays import Array
from fem.errors import InputError
from fem.materials.laws import ABSOLUTE_ZERO_C
from fem.solver.laws import LawError

Given: TypeAlias = float | Sequence[Sequence[float]] | Mapping[str, Any] | Callable[..., Any]

AGAINST_C = "against_C"
AGAINST_PLACE = ("against_x_m", "against_y_m", "against_z_m")
CORRELATION = "correlation"

_LARGEST, _LEAST_POSITIVE = 1e20, 1e-30
_NAMES_OF_TIME = ("t", "time", "time_s")
_NOT_NEGATIVE = ("h_W_per_m2K", "thermal_conductance_W_per_m2K")
_SLACK = 1e-3
"""Of a table's range. A temperature may pass its ends by this much without a warning."""
_MOST_UNSEEN = 0.25
"""Of a table's range: how far a row may stand out from the values read on either side of it."""


def is_table(given: Given | None) -> bool:
    """A table in time."""
    return isinstance(given, Sequence)


def follows_time(given: Given | None) -> bool:
    return is_table(given) or (callable(given) and "t" in _arguments(given).values())


def follows_temperature(given: Given | None) -> bool:
    if isinstance(given, Mapping):
        return AGAINST_C in given or CORRELATION in given
    return callable(given) and "T" in _arguments(given).values()


def may_follow_place(given: Given | None) -> bool:
    return callable(given) or axis_of(given) is not None


def axis_of(given: Given | None) -> int | None:
    """The axis of a table against place."""
    keys = given if isinstance(given, Mapping) else ()
    return next((axis for axis, key in enumerate(AGAINST_PLACE) if key in keys), None)


def narrowest_band_K(given: Given | None) -> float:
    """Of a table against temperature: the least width over which it rises and falls again."""
    if not (isinstance(given, Mapping) and AGAINST_C in given):
        return np.inf
    rows, values = np.transpose(given[AGAINST_C])
    (sloping,) = np.nonzero(np.diff(values))
    turns = np.diff(np.sign(np.diff(values)[sloping])) != 0
    return float((rows[sloping[1:] + 1] - rows[sloping[:-1]])[turns].min(initial=np.inf))


def has_a_preset_T(given: Given | None) -> bool:
    """Such a function keeps its own value, as `lambda x, T=T: ...` is meant to."""
    T = _parameters(given).get("T") if callable(given) else None
    return T is not None and T.default is not T.empty


def _parameters(function: Callable[..., Any]) -> Mapping[str, Parameter]:
    try:
        return signature(function).parameters
    except (TypeError, ValueError):
        return {}


def _arguments(function: Callable[..., Any]) -> dict[int | str, str]:
    """What a function is given, of x, t and T: by position, or by keyword."""
    parameters = _parameters(function)
    if "T" not in parameters or has_a_preset_T(function):
        return {0: "x", 1: "t"} if _takes_time(function) else {0: "x"}
    arguments: dict[int | str, str] = {}
    for place, (name, each) in enumerate(parameters.items()):
        is_optional = each.default is not each.empty or each.kind is each.VAR_KEYWORD
        if name == "T" or name in _NAMES_OF_TIME:
            role = "T" if name == "T" else "t"
        elif is_optional or each.kind is each.VAR_POSITIONAL:
            continue
        else:
            role = "t" if "x" in arguments.values() else "x"
        by_position = each.kind is not each.KEYWORD_ONLY and place == len(arguments)
        arguments[place if by_position else name] = role
    return arguments


def _takes_time(function: Callable[..., Any]) -> bool:
    """Not if it can be called with the place alone, unless its next argument is named as a time."""
    try:
        parameters = signature(function)
        parameters.bind(None)
    except (TypeError, ValueError):
        return True
    return any(name in (*_NAMES_OF_TIME, "args") for name in list(parameters.parameters)[1:2])


class Datum:
    """What is `given` for a `key`, at fixed `points`. The key, with its file, starts any error."""

    def __init__(self, given: Given, points: Array, key: str, *, positive: bool = False) -> None:
        self.given, self._points, self.key = given, points, key
        self.varies, self.follows_temperature = follows_time(given), follows_temperature(given)
        rows = next(iter(given.values())) if isinstance(given, Mapping) else given
        self._table = np.array(rows, dtype=float).T if isinstance(rows, Sequence) else None
        self._arguments = _arguments(given) if callable(given) else {}
        self._last: tuple[float, Array] | None = None
        self._reached = np.inf, -np.inf
        self._least = _LEAST_POSITIVE if positive else -_LARGEST
        if key.endswith((*_NOT_NEGATIVE, "_C")):
            self._least = ABSOLUTE_ZERO_C if key.endswith("_C") else 0.0

    def __call__(self, time: float, T: Array | None = None) -> Array:
        """`T` is the temperature at the points, which it needs if it `follows_temperature`."""
        if self.follows_temperature:
            return np.broadcast_to(self._at(time, T), self._points.shape[1:])
        if self._last is None or (self.varies and self._last[0] != time):
            self._last = time, np.broadcast_to(self._at(time, None), self._points.shape[1:])
        return self._last[1]

    def note(self, time: float, T: Array) -> None:
        """Record the temperatures of a state of the solution."""
        self._reached = min(self._reached[0], T.min()), max(self._reached[1], T.max())

    def cautions(self) -> Iterator[str]:
        """Of a table that is read past its ends, or that the points miss."""
        if self._table is None or is_table(self.given):
            return
        (low, high), unit, axis = self._reached, "°C", axis_of(self.given)
        if axis is not None:
            low, high, unit = self._points[axis].min(), self._points[axis].max(), "m"
            yield from self._unseen(np.unique(self._points[axis]))
        first, last = self._table[0, [0, -1]]
        if low < first - _SLACK * (last - first) or high > last + _SLACK * (last - first):
            yield (
                f"{self._name}: given from {first:g} to {last:g} {unit}, and "
                f"read from {low:.4g} to {high:.4g} {unit}. Past its ends, the end value was held."
            )

    def _unseen(self, places: Array) -> Iterator[str]:
        assert self._table is not None
        rows, values = self._table
        after = places.searchsorted(rows).clip(1, len(places) - 1)
        beside = np.interp(places[[after - 1, after]], rows, values)
        beyond = np.maximum(values - beside.max(axis=0), beside.min(axis=0) - values)
        unseen = (beyond > _MOST_UNSEEN * np.ptp(values)) & (places[0] < rows) & (rows < places[-1])
        if unseen.any():
            yield (
                f"{self._name}: its row at {rows[unseen][0]:g} m falls between the points that the "
                "cells read, and is missed. Use smaller cells there."
            )
        if 0 < np.ptp(places) < np.ptp(rows) / 200 and np.ptp(values):
            yield (
                f"{self._name}: it spans {np.ptp(rows):g} m, and the mesh there only "
                f"{np.ptp(places):.3g} m. Its places are in metres."
            )

    @property
    def _name(self) -> str:
        """The key without its file."""
        return self.key.rpartition(": ")[2]

    def _at(self, time: float, T: Array | None) -> Array:
        if self._table is not None:
            axis = axis_of(self.given)
            against = self._points[axis] if axis is not None else time if T is None else T
            return np.asarray(np.interp(against, *self._table))
        if not callable(self.given):
            return np.asarray(self.given, dtype=float)
        # An iteration may have strayed to this temperature, and can step back.
        kind, shape = InputError if T is None else LawError, self._points.shape
        called = "f(x, t)" if T is None else f"f({', '.join(self._arguments.values())})"
        try:
            with np.errstate(all=None if T is None else "ignore"):
                values = np.asarray(self._call(self.given, time, T))
        except Exception as error:
            others = "" if T is None else ", and T is an array of temperatures"
            raise kind(
                f"{self.key}: the function failed at {time:g} s ({type(error).__name__}: {error}). "
                f"It is called as {called}, where x[0], x[1], ... are arrays of coordinates"
                f"{others}."
            ) from error
        if values.dtype.kind not in "fiub" or values.shape not in ((), shape[1:]):
            raise InputError(
                f"{self.key}: the function gave {values.dtype} of shape {values.shape}. Called as "
                f"{called} with x of shape {shape}, it must give a real number, or one a point."
            )
        values = np.broadcast_to(values, shape[1:]).astype(float)
        if len(wrong := np.flatnonzero(~((values >= self._least) & (values <= _LARGEST)))):
            place = ", ".join(f"{x:g}" for x in self._points[:, wrong[0]])
            heat = "" if T is None else f", {T[wrong[0]]:.6g} °C"
            least = "above 0, up" if self._least == _LEAST_POSITIVE else f"from {self._least:g}"
            raise kind(
                f"{self.key}: the function gave {values[wrong[0]]:g} at ({place}) m{heat} and "
                f"{time:g} s. Give values {least} to {_LARGEST:g}."
            )
        return np.asarray(values)

    def _call(self, function: Callable[..., Any], time: float, T: Array | None) -> Any:
        """It is given copies, which it may change."""
        values = {"x": self._points.copy(), "t": time, "T": None if T is None else T.copy()}
        arguments = self._arguments.items()
        return function(
            *(values[role] for slot, role in arguments if isinstance(slot, int)),
            **{slot: values[role] for slot, role in arguments if isinstance(slot, str)},
        )
