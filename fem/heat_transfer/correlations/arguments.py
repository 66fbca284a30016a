"""What a correlation's keys may hold. A key means the same in every correlation."""

from collections.abc import Collection, Mapping
from typing import Any, TypeAlias

import numpy as np

from fem.arrays import Array
from fem.errors import InputError, suggestion

Values: TypeAlias = float | Array

_FLAGS = {"heating", "gas"}
_MAY_BE_ZERO = {"Re", "Gr", "Ra", "Nu", "speed_m_per_s", "time_s", "excess_K", "h_W_per_m2K"}
_LARGEST_DIAMETER_M = 5.0


def checked(owner: str, key: str, given: Any, choices: Collection[str] = ()) -> Any:
    """A flag, a choice, or an array of physical values."""
    place = f"{owner}: {key}"
    if key in _FLAGS:
        if not isinstance(given, bool | np.bool_):
            raise InputError(f"{place}: is {given!r}. Give true or false.")
        return bool(given)
    if choices:
        if not isinstance(given, str) or given not in choices:
            raise InputError(f"{place}: {given!r} is unknown. {suggestion(str(given), choices)}")
        return given
    try:
        values = np.asarray(given)
    except ValueError:
        values = np.asarray(None)
    if values.dtype.kind not in "iuf" or not values.size:
        raise InputError(f"{place}: {given!r:.60} is not a number. Give one such as 0.7 or 1e5.")
    values = values.astype(float)
    if key.endswith("_C"):
        fit, wanted = values > -273.15, "a temperature above −273.15 °C"
    elif key == "tubes":
        fit, wanted = (values >= 1) & (values == np.round(values)), "a whole number, 1 or more"
    elif key in _MAY_BE_ZERO:
        fit, wanted = values >= 0, "a finite number, 0 or more"
    else:
        fit, wanted = values > 0, "a finite number above 0"
    if (unfit := values[~(fit & np.isfinite(values))]).size:
        raise InputError(f"{place}: {unfit[0]:g} is not physical. Give {wanted}.")
    return values


def unit_doubts(owner: str, inputs: Mapping[str, Any]) -> list[str]:
    return [
        f"{owner}: {key}: {np.max(value):g} m is very large. Was it typed in mm?"
        for key, value in inputs.items()
        if key.endswith("diameter_m") and np.max(value) > _LARGEST_DIAMETER_M
    ]


def require(holds: Any, fault: str) -> None:
    """For what no single key can show, such as a tube wider than its shell."""
    if not np.all(holds):
        raise InputError(fault)
