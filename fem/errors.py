"""The two ways a computation can fail, and the warning it can give."""

import warnings
from collections.abc import Iterable
from contextlib import AbstractContextManager
from difflib import get_close_matches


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


def silenced() -> AbstractContextManager[None]:
    """For solving variants of a case whose warnings the user has already had."""
    return warnings.catch_warnings(action="ignore", category=RailthermWarning)
