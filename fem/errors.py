"""The two ways a computation can fail, and the warning it can give."""

import warnings
from collections.abc import Iterable
from contextlib import AbstractContextManager
from difflib import get_close_matches
from math import inf


class InputError(ValueError):
    """Bad input. The message names the place, the cause and the mend."""


class SolveError(RuntimeError):
    """A solve that did not converge."""


class RailthermWarning(UserWarning):
    """A result that stands, but rests on something the user should check."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """The sentence that follows an unknown name: its nearest match, or else every choice."""
    by_lower_case = {choice.lower(): choice for choice in known}
    nearest = get_close_matches(name.lower(), by_lower_case, n=1)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_lower_case.values())}."


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < inf:
            raise InputError(f"{name}: is {value:g}. Give a finite number above zero.")


def warn_of(messages: Iterable[str], stacklevel: int = 2) -> None:
    """`stacklevel` counts from the caller, as it does for `warnings.warn`."""
    for message in messages:
        warnings.warn(message, RailthermWarning, stacklevel=stacklevel + 1)


def silenced() -> AbstractContextManager[None]:
    """For solving variants of a case whose warnings the user has already had."""
    return warnings.catch_warnings(action="ignore", category=RailthermWarning)
