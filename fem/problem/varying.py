"""The checks of a value that may be a table or a function, for the keys of a problem."""

import re
from collections.abc import Callable, Mapping
from inspect import signature
from typing import Any

from pydantic import ValidationError

from fem.io.document_errors import fold
from fem.materials.laws import ABSOLUTE_ZERO_C, rising_points
from fem.problem.data import AGAINST_C, AGAINST_PLACE, CORRELATION, follows_temperature

_Number = Callable[[Any], float]
_LIKE_A_TEMPERATURE = re.compile(r"(?i:temp(erature\w*|_\w+|[ck]|)|celsius|kelvin)|T_?[CK]")


def of_place_and_time(given: Any, number: _Number) -> Any:
    """For a value that cannot follow the temperature."""
    found = of_temperature_too(given, number)
    if follows_temperature(found):
        mend = "If its argument T is the time, name it t" if callable(found) else "Give a number"
        raise ValueError(
            "cannot follow the temperature, as only a source, a flux, an h and a conductance can. "
            + mend
        )
    return found


def or_a_correlation(given: Any, number: _Number) -> Any:
    if not (isinstance(given, Mapping) and CORRELATION in map(fold, given)):
        return of_temperature_too(given, number)
    from fem.problem.correlated import Convection

    spelt = {CORRELATION if fold(key) == CORRELATION else key: each for key, each in given.items()}
    return Convection(spelt).to_document()


def of_temperature_too(given: Any, number: _Number) -> Any:
    """A function, a table or a number. Each of a table's values is checked as a number."""
    if callable(given):
        return _checked_function(given)
    if isinstance(given, str):
        raise ValueError(
            f"'{given[:60]}' is text, and no formula is read. Give a number, a table "
            "[[time_s, value], ...] or, from Python, a function f(x, t)"
        )
    if isinstance(given, Mapping) and set(given) == {"points"}:
        given = given["points"]
    if isinstance(given, Mapping):
        return _against(given, number)
    return _rows(given, "s", number) if isinstance(given, list | tuple) else number(given)


def _against(given: Mapping[str, Any], number: _Number) -> dict[str, Any]:
    keys = {fold(key): key for key in (AGAINST_C, *AGAINST_PLACE)}
    if len(given) != 1 or (key := keys.get(fold(next(iter(given))))) is None:
        raise ValueError(
            f"has {', '.join(map(repr, given)) or 'no key'}, which is no form of a value. Give a "
            "number, or a table such as { against_C = [[20, 7], [200, 25]] }. Against place, the "
            f"keys are {', '.join(AGAINST_PLACE)}"
        )
    (rows,) = given.values()
    rows = _rows(rows, "°C" if key == AGAINST_C else "m", number)
    if key == AGAINST_C and rows[0][0] < ABSOLUTE_ZERO_C:
        raise ValueError(f"{rows[0][0]:g} °C is below absolute zero. Correct the first point")
    return {key: rows}


def _rows(given: Any, unit: str, number: _Number) -> tuple[tuple[float, float], ...]:
    points = rising_points(given, unit)
    for at, value in points:
        try:
            number(value)
        except ValidationError:
            raise ValueError(f"{value:g}, at {at:g} {unit}, is out of range. Correct it") from None
    return points


def _checked_function(function: Callable[..., Any]) -> Callable[..., Any]:
    try:
        parameters = signature(function).parameters.values()
    except (TypeError, ValueError):
        return function
    needed = [each.name for each in parameters if each.default is each.empty]
    if any(name.lower() in ("y", "z") for name in needed[1:]):
        raise ValueError(
            "the function takes y or z, but its second argument is the time. Write f(x) or "
            "f(x, t), with the coordinates as x[0], x[1] and x[2]"
        )
    if misnamed := [name for name in needed if _LIKE_A_TEMPERATURE.fullmatch(name)]:
        raise ValueError(
            f"the function's argument {misnamed[0]} would be given the place or the time. Name it "
            "T, to have the temperature in °C"
        )
    return function
