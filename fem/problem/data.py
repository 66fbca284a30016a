"""A given value: a number, a table in time, or a Python function of place and time."""

from collections.abc import Callable, Sequence
from inspect import signature
from typing import Any, TypeAlias

import numpy as np

from fem.arrays import Array
from fem.errors import InputError
from fem.materials.laws import ABSOLUTE_ZERO_C

Given: TypeAlias = float | Sequence[Sequence[float]] | Callable[..., Any]

_LARGEST = 1e20


def is_table(given: Given | None) -> bool:
    return isinstance(given, Sequence)


def follows_time(given: Given | None) -> bool:
    return is_table(given) or (callable(given) and _takes_time(given))


def _takes_time(function: Callable[..., Any]) -> bool:
    """Not if it can be called with the place alone, unless its next argument is named as a time."""
    try:
        parameters = signature(function)
        parameters.bind(None)
    except (TypeError, ValueError):
        return True
    return list(parameters.parameters)[1:2] in (["t"], ["time"], ["time_s"], ["args"])


class Datum:
    """What is `given` for a `key`, at fixed `points`. The key, with its file, starts any error."""

    def __init__(self, given: Given, points: Array, key: str) -> None:
        self.given, self._points, self._key = given, points, key
        self.varies = follows_time(given)
        self._table = np.array(given, dtype=float).T if is_table(given) else None
        self._last: tuple[float, Array] | None = None

    def __call__(self, time: float) -> Array:
        if self._last is None or (self.varies and self._last[0] != time):
            self._last = time, np.broadcast_to(self._at(time), self._points.shape[1:])
        return self._last[1]

    def _at(self, time: float) -> Array:
        if self._table is not None:
            return np.asarray(np.interp(time, *self._table))
        if not callable(self.given):
            return np.asarray(self.given, dtype=float)
        x = self._points.copy()
        try:
            values = np.asarray(self.given(x, time) if self.varies else self.given(x))
        except Exception as error:
            raise InputError(
                f"{self._key}: the function failed at {time:g} s ({type(error).__name__}: {error})."
                " It is called as f(x, t), where x[0], x[1], ... are arrays of coordinates."
            ) from error
        if values.dtype.kind not in "fiub" or values.shape not in ((), x.shape[1:]):
            raise InputError(
                f"{self._key}: the function gave {values.dtype} of shape {values.shape}. Called as "
                f"f(x, t) with x of shape {x.shape}, it must give a real number, or one a point."
            )
        self._check(np.broadcast_to(values, x.shape[1:]), time)
        return values.astype(float)

    def _check(self, values: Array, time: float) -> None:
        least = 0.0 if self._key.endswith("h_W_per_m2K") else -_LARGEST
        least = ABSOLUTE_ZERO_C if self._key.endswith("_C") else least
        if len(wrong := np.flatnonzero(~((values >= least) & (values <= _LARGEST)))):
            place = ", ".join(f"{x:g}" for x in self._points[:, wrong[0]])
            raise InputError(
                f"{self._key}: the function gave {values[wrong[0]]:g} at ({place}) m and "
                f"{time:g} s. Give values from {least:g} to {_LARGEST:g}."
            )
