"""The contact library: area and resistances against force, for a wire on a strip."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf, log
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from fem.arrays import Array
from fem.errors import InputError
from fem.io.documents import Finite, Positive, Section, read_document, validate
from fem.io.libraries import library_files, parsed
from fem.materials.laws import Points, rising_points
from fem.standstill.library.scatter import ContactScatter

BUILT_IN = Path(__file__).parent
Wear = Literal["new", "worn", "very-worn"]
_Pairing = tuple[str, str, str, str]

KEYS = ("area_mm2", "thermal_resistance_K_per_W", "electrical_resistance_ohm")
AREA, THERMAL, ELECTRICAL = KEYS
# Plastic contact makes the area proportional to the force, and no law is extended more steeply.
_STEEPEST_EXPONENT = 1.0
_LEAST_FORCE_N = 1e-3


@dataclass(frozen=True)
class ForceLaw:
    """Points joined by lines or by a power law, and extended as power laws that stay positive."""

    points: Points
    source: str
    assumed: bool = False
    logarithmic: bool = False
    scatter: ContactScatter | None = None

    @property
    def tested_N(self) -> tuple[float, float]:
        return self.points[0][0], self.points[-1][0]

    def __call__(self, force_N: float | Array) -> Array:
        if not np.all(np.isfinite(force_N) & (np.asarray(force_N) >= 0)):
            raise InputError("force_N: a contact force must be finite and not negative.")
        force = np.maximum(force_N, _LEAST_FORCE_N)
        forces, values = np.transpose(self.points)
        if self.logarithmic:
            inside = np.exp(np.interp(np.log(force), np.log(forces), np.log(values)))
        else:
            inside = np.interp(force, forces, values)
        below = np.minimum(force / forces[0], 1) ** _exponent(self.points[:2])
        above = np.maximum(force / forces[-1], 1) ** _exponent(self.points[-2:])
        return np.asarray(inside * below * above)


@dataclass(frozen=True)
class ContactEntry:
    """What the libraries know of one pairing, by the keys of a case's [contact]."""

    laws: Mapping[str, ForceLaw]
    passed_over: tuple[str, ...] = ()
    """The pairings in the user's libraries, when this is none of them."""


def look_up_contact(
    wire: str, wire_wear: str, strip: str, strip_wear: str, libraries: Sequence[Path]
) -> ContactEntry | None:
    """Each key comes from the first library that has it. Names match in any letter case."""
    wanted = (wire.casefold(), wire_wear, strip.casefold(), strip_wear)
    laws: dict[str, ForceLaw] = {}
    for files in library_files("contacts", libraries, BUILT_IN):
        homes: dict[str, Path] = {}
        for path in files:
            for entry in (entry for entry in parsed(path, _read) if entry.pairing == wanted):
                for key, law in entry.laws.items():
                    if key in homes:
                        raise InputError(
                            f"{path}: {key} of {entry.label} is also in {homes[key]}. Keep one."
                        )
                    homes[key] = path
                    laws.setdefault(key, law)
    own = library_files("contacts", libraries, BUILT_IN)[:-1]
    labels = {e.pairing: e.label for files in own for path in files for e in parsed(path, _read)}
    passed_over = () if wanted in labels else tuple(labels.values())
    found = {key: laws[key] for key in KEYS if key in laws}
    return ContactEntry(found, passed_over) if found else None


def known_contacts(libraries: Sequence[Path]) -> list[str]:
    """Every pairing that has data, such as 'new Cu on worn carbon-impregnated'."""
    paths = [path for files in library_files("contacts", libraries, BUILT_IN) for path in files]
    labels = {entry.pairing: entry.label for path in paths for entry in parsed(path, _read)}
    return list(labels.values())


def _exponent(segment: Points) -> float:
    (f0, v0), (f1, v1) = segment[0], segment[-1]
    exponent = log(v1 / v0) / log(f1 / f0) if f1 > f0 else 0.0
    return max(-_STEEPEST_EXPONENT, min(exponent, _STEEPEST_EXPONENT))


class _Linear(Section):
    intercept: Finite
    slope_per_N: Finite


class _Power(Section):
    coefficient: Positive
    exponent: Annotated[Finite, Field(ge=-10, le=10)]


class _Law(Section):
    points: Annotated[Points, PlainValidator(lambda rows: rising_points(rows, "N"))] = ()
    linear: _Linear | None = None
    power: _Power | None = None
    tested_N: list[Annotated[Positive, Field(ge=_LEAST_FORCE_N, le=1e6)]] | None = None
    source: str = ""
    assumed: bool = False
    scatter: ContactScatter | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(map(bool, (self.points, self.linear, self.power))) != 1:
            raise InputError("give exactly one of 'points', 'linear' and 'power'")
        if not (self.source.strip() or self.assumed):
            raise InputError("a library value needs its source. Add 'source', or assumed = true")
        tested = self.tested_N or []
        if self.points and tested:
            raise InputError("points are their own tested range. Remove 'tested_N'")
        if not self.points and not (len(tested) == 2 and tested[0] < tested[1]):
            raise InputError("a regression needs its range. Add tested_N = [lowest, highest]")
        for force, value in self._points():
            if not (force > 0 and 0 < value < inf):
                raise InputError(f"the law gives {value:g} at {force:g} N. Both must be positive")
        return self

    def _points(self) -> Points:
        """A regression is fixed by its values at the two ends of its range."""
        ends = self.tested_N or []
        if self.linear:
            return tuple((f, self.linear.intercept + self.linear.slope_per_N * f) for f in ends)
        if self.power:
            return tuple((f, self.power.coefficient * f**self.power.exponent) for f in ends)
        return self.points

    def law(self) -> ForceLaw:
        source = self.source.strip() or "Assumed"
        return ForceLaw(self._points(), source, self.assumed, bool(self.power), self.scatter)


class _Entry(Section):
    wire: str
    wire_wear: Wear
    strip: str
    strip_wear: Wear
    area_mm2: _Law | None = None
    thermal_resistance_K_per_W: _Law | None = None
    electrical_resistance_ohm: _Law | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.laws:
            raise InputError(f"this entry holds no data. Give one of {', '.join(KEYS)}")
        return self

    @property
    def pairing(self) -> _Pairing:
        return self.wire.casefold(), self.wire_wear, self.strip.casefold(), self.strip_wear

    @property
    def label(self) -> str:
        return f"{self.wire_wear} {self.wire} on {self.strip_wear} {self.strip}"

    @property
    def laws(self) -> dict[str, ForceLaw]:
        return {key: given.law() for key in KEYS if (given := getattr(self, key))}


class _File(Section):
    format: int
    contacts: list[_Entry]


def _read(path: Path) -> list[_Entry]:
    return validate(_File, read_document(path), str(path)).contacts
