"""Keeping the semi-infinite coupling's artefact out of what is shown.

After a fall in current that coupling goes on drawing heat from one body, whatever its temperature.
No body can be colder than the coldest air that it has met, so colder values are raised to that.
"""

from dataclasses import replace

import numpy as np

from fem.arrays import Array
from fem.standstill.result import Result

_NOTICED_K = 1.0
WARNING = (
    "contact.coupling: after the current falls, the semi-infinite coupling would cool the contact "
    "below the air, which cannot happen. Those values are given as the air's, and are not drawn. "
    "For the strip's history, use the finite coupling."
)


def without_artefacts(result: Result) -> Result:
    if result.case.contact.coupling != "semi-infinite":
        return result
    floor = _floor_C(result)
    temperatures = [name for name in result.history if name.endswith("_C")]
    history = {
        name: np.maximum(values, floor) if name in temperatures else values
        for name, values in result.history.items()
    }
    fields = {
        body: replace(
            field,
            temperature_C=np.maximum(field.temperature_C, _floor_C(result, field.time_s)[:, None]),
        )
        for body, field in result.fields.items()
    }
    noticed = any((result.history[name] < floor - _NOTICED_K).any() for name in temperatures)
    notes = [WARNING] if noticed else []
    return replace(result, history=history, fields=fields, warnings=(*result.warnings, *notes))


def shown(result: Result, name: str) -> Array:
    """A temperature's history to draw: with NaN where it was raised, once the body had warmed."""
    values = result.history[name]
    if result.case.contact.coupling != "semi-infinite":
        return values
    floor = _floor_C(result)
    has_warmed = np.maximum.accumulate(values > floor + _NOTICED_K)
    return np.where(has_warmed & (values == floor), np.nan, values)


def _floor_C(result: Result, times: Array | None = None) -> Array:
    """The coldest air so far, at `times` or else at those of the history."""
    air = result.case.ambient.temperature_C
    times = result.history["time_s"] if times is None else times
    changes = np.r_[0, air.times[air.times > 0]]
    coldest = np.minimum.accumulate(air.after(changes))
    so_far = coldest[np.maximum(changes.searchsorted(times) - 1, 0)]
    return np.asarray(np.minimum(so_far, air.after(times)) if air.linear else so_far)
