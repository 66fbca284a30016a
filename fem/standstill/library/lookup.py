"""The contact library: area and resistances against force, for a wire on a strip."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from fem.errors import InputError
from fem.io.documents import NonNegative, Section, read_document, validate
from fem.io.libraries import library_files, parsed
from fem.standstill.library.alloys import ALLOYS, as_copper
from fem.standstill.library.laws import AREA, ELECTRICAL, KEYS, ForceLaw, GivenLaw

BUILT_IN = Path(__file__).parent
Wear = Literal["new", "worn", "very-worn"]
Coupling = Literal["semi-infinite", "finite"]
_Pairing = tuple[str, str, str, str]


@dataclass(frozen=True)
class ContactEntry:
    """What the libraries know of one pairing, by the keys of a case's [contact]."""

    laws: Mapping[str, ForceLaw]
    passed_over: tuple[str, ...] = ()
    """The pairings in the user's libraries, when this is none of them."""


def look_up_contact(
    wire: str,
    wire_wear: str,
    strip: str,
    strip_wear: str,
    libraries: Sequence[Path],
    coupling: str = "semi-infinite",
    offset_mm: float = 0.0,
) -> ContactEntry | None:
    """Each key comes from the first library that has it. Names match in any letter case.

    Of values that were measured at several places on the strip, those nearest the offset serve.
    """
    wanted = (wire.casefold(), wire_wear, strip.casefold(), strip_wear)
    *own, built_in = library_files("contacts", libraries, BUILT_IN)
    laws: dict[str, ForceLaw] = {}
    for files in (*own, built_in):
        laws = _in_one_library(files, wanted, coupling, offset_mm) | laws
    for alloy in (name for name in ALLOYS if name.casefold() == wanted[0]):
        copper = _in_one_library(built_in, ("cu", *wanted[1:]), coupling, offset_mm)
        laws = {key: as_copper(alloy, key, law) for key, law in copper.items()} | laws
    labels = {e.pairing: e.label for files in own for path in files for e in parsed(path, _read)}
    passed_over = () if wanted in labels else tuple(labels.values())
    found = {key: laws[key] for key in KEYS if key in laws}
    return ContactEntry(found, passed_over) if found else None


def new_copper_on_carbon(coupling: str) -> Mapping[str, ForceLaw]:
    """The best-known pairing, which also has the widest scatter. It stands in for unknown ones."""
    entry = look_up_contact("Cu", "new", "carbon-impregnated", "new", [], coupling)
    assert entry is not None
    return entry.laws


def _in_one_library(
    files: Sequence[Path], wanted: _Pairing, coupling: str, offset_mm: float
) -> dict[str, ForceLaw]:
    """The entry for the nearest place comes first, and there one for this coupling."""
    entries = [(path, e) for path in files for e in parsed(path, _read) if e.pairing == wanted]
    places = {entry.offset_mm for _, entry in entries}
    furthest_first = sorted(places, key=lambda place: (-abs(place - abs(offset_mm)), place))
    laws: dict[str, ForceLaw] = {}
    for place, serving in product(furthest_first, (None, coupling)):
        homes: dict[str, Path] = {}
        for path, entry in entries:
            own = entry.laws if (entry.offset_mm, entry.coupling) == (place, serving) else {}
            for key, law in own.items():
                if key in homes:
                    raise InputError(
                        f"{path}: {key} of {entry.label} is also in {homes[key]}. Keep one."
                    )
                homes[key], laws[key] = path, replace(law, coupling=serving)
    return laws


def known_contacts(libraries: Sequence[Path]) -> list[str]:
    """Every pairing that has data, such as 'new Cu on worn carbon-impregnated'."""
    paths = [path for files in library_files("contacts", libraries, BUILT_IN) for path in files]
    labels = {entry.pairing: entry.label for path in paths for entry in parsed(path, _read)}
    return list(labels.values())


class _Entry(Section):
    wire: str
    wire_wear: Wear
    strip: str
    strip_wear: Wear
    coupling: Coupling | None = None
    offset_mm: NonNegative = 0.0
    area_mm2: GivenLaw | None = None
    thermal_resistance_K_per_W: GivenLaw | None = None
    electrical_resistance_ohm: GivenLaw | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.laws:
            raise InputError(f"this entry holds no data. Give one of {', '.join(KEYS)}")
        for key, law in self.laws.items():
            if key in (AREA, ELECTRICAL) and not all(value for _, value in law.points):
                raise InputError(f"{key}: the law gives 0, and must be positive")
            if law.scatter and key != ELECTRICAL:
                raise InputError(f"{key}: only {ELECTRICAL} takes a scatter. Remove it")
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
