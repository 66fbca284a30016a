"""A term of the user's own, as a problem states it."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import skfem

from fem.errors import InputError

MEMBERS = ("x", "h", "n", "time_s", "temperature_C", "potential_V")
"""What a term's `w` has, besides its own values."""


@dataclass(frozen=True)
class Term:
    """A weak form of your own, added to the heat that is made.

    Attributes:
        form: A scikit-fem `LinearForm`, or its function of `v` and `w`, in W/m³ over a region and
            in W/m² over a boundary. `w` has `temperature_C`, `potential_V` and `time_s`, besides
            scikit-fem's `x`, `h` and, on a boundary, `n`. The thickness, or 2πr, is included.
        over: The name of a region or of a boundary. It is the whole body unless given.
        name: For results, keys and errors. It is the form's own unless given.
        values: Numbers that the form reads from `w` by name. A study can change each one, as the
            key `terms.NAME.VALUE`.
    """

    form: Any
    over: str | None = None
    _: KW_ONLY
    name: str = ""
    values: Mapping[str, float] = field(default_factory=dict)

    @property
    def _integrand(self) -> Callable[[Any, Any], Any]:
        found: Callable[[Any, Any], Any] = getattr(self.form, "form", self.form)
        return found


def named_terms(given: Any, origin: str) -> tuple[Term, ...]:
    """Checked, and each with a name of its own."""
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"{origin}: terms: give a list, such as [Term(form, over=NAME)].")
    terms: dict[str, Term] = {}
    for number, term in enumerate(given, start=1):
        _check(term, f"{origin}: terms: item {number}")
        name = term.name or getattr(term._integrand, "__name__", "")
        if not term.name and (name in terms or not name.isidentifier()):
            name = f"{name if name.isidentifier() else 'term'}_{number}"
        if name in terms:
            raise InputError(f"{origin}: terms.{name}: two terms have this name. Rename one.")
        terms[name] = replace(term, name=name, over=None if term.over is None else str(term.over))
    return tuple(terms.values())


def _check(term: Any, place: str) -> None:
    if not isinstance(term, Term):
        raise InputError(f"{place} is a {type(term).__name__}. Give Term(form, over=NAME).")
    if isinstance(term.form, skfem.BilinearForm | skfem.Functional):
        raise InputError(
            f"{place} has a {type(term.form).__name__}. Give a LinearForm of v and w, which reads "
            "the temperature as w.temperature_C."
        )
    if not callable(term._integrand):
        raise InputError(f"{place} has no form. Give a LinearForm, or a function of v and w.")
    if not isinstance(term.name, str) or not re.fullmatch(r"[\w -]*", term.name):
        raise InputError(f"{place} has the name {term.name!r}. Use letters, digits and '_'.")
    if not isinstance(term.values, Mapping):
        raise InputError(f"{place}: values: give a dictionary of numbers, by name.")
    if taken := [name for name in term.values if name in MEMBERS]:
        raise InputError(f"{place}: values: w already has '{taken[0]}'. Choose another name.")
