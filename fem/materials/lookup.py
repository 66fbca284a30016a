"""From a library name, a path or an inline table to a material."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator, StringConstraints, field_validator

from fem.errors import InputError, suggestion
from fem.io.documents import Celsius, Finite, Section, read_document, respelt, validate
from fem.io.libraries import library_files, parsed
from fem.materials.laws import Property
from fem.materials.material import Material

BUILT_IN = Path(__file__).parent / "library"
__all__ = ["Material", "require", "resolve_material", "resolve_partial"]

_RESISTIVITY, _SLOPE = "resistivity_ohm_m", "resistivity_slope_per_K"
_REQUIRED = ("conductivity_W_per_mK", "density_kg_per_m3", "specific_heat_J_per_kgK", _RESISTIVITY)
_VALUES = (*_REQUIRED, _SLOPE, "melting_point_C")


def _positive_property(spec: Any) -> Property:
    """A varying polynomial passes: its sign matters only at the temperatures a run reaches."""
    found = Property.of(spec)
    values = [value for _, value in found.points] or (found.poly if found.constant else ())[:1]
    if values and min(values) <= 0:
        raise InputError(f"{min(values):g} is not positive. Give a value above zero")
    return found


_Given = Annotated[Property, PlainValidator(_positive_property)]
_Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]


class _Table(Section):
    format: Literal[1] = 1
    name: _Text | None = None
    base: _Text | None = None
    conductivity_W_per_mK: _Given | None = None
    density_kg_per_m3: _Given | None = None
    specific_heat_J_per_kgK: _Given | None = None
    resistivity_ohm_m: _Given | None = None
    resistivity_slope_per_K: Finite | None = None
    melting_point_C: Celsius | None = None
    assumed: list[str] = Field(default_factory=list)
    sources: dict[str, _Text] = Field(default_factory=dict)

    @field_validator("assumed", "sources")
    @classmethod
    def _respelt(cls, given: list[str] | dict[str, str]) -> list[str] | dict[str, str]:
        return respelt(given, _VALUES)

    @property
    def given(self) -> dict[str, Any]:
        return {key: value for key in _VALUES if (value := getattr(self, key)) is not None}


def resolve_material(
    spec: str | Mapping[str, Any], folder: Path, libraries: Sequence[Path], origin: str, key: str
) -> Material:
    """The material that `key` of the file `origin` names or describes, with every property."""
    material = resolve_partial(spec, folder, libraries, origin, key)
    require(material, _REQUIRED, f"{origin}: {key}")
    return material


def require(material: Material, keys: Sequence[str], place: str) -> None:
    if missing := [key for key in material.missing if key in keys]:
        raise InputError(
            f"{place}.{missing[0]}: missing. Give {', '.join(missing)}, "
            'or start from a library material with base = "Cu".'
        )


def resolve_partial(
    spec: str | Mapping[str, Any], folder: Path, libraries: Sequence[Path], origin: str, key: str
) -> Material:
    """The same, but it may have properties `missing`."""
    if isinstance(spec, str):
        return _referred_to(spec, folder, libraries, f"{origin}: {key}", ())
    if not isinstance(spec, Mapping):
        raise InputError(
            f"{origin}: {key}: {spec!r} is not a material. Give a library name, a path or a table."
        )
    table = validate(_Table, dict(spec), origin, prefix=key)
    place, base = f"{origin}: {key}.", None
    if table.base:
        base = _referred_to(table.base, folder, libraries, f"{place}base", ())
    return _build(table, base, base.name if base else "custom", place)


def _referred_to(
    spec: str, folder: Path, libraries: Sequence[Path], place: str, visited: tuple[Path, ...]
) -> Material:
    """The material of a name or a path. `visited` holds the files that are built on it."""
    spec = spec.strip()
    is_path = spec.lower().endswith(".toml") or "/" in spec or "\\" in spec
    if is_path:
        path = folder / spec.replace("\\", "/")
        if not os.path.isfile(path):  # noqa: PTH113 (is_file raises on too long a name)
            raise InputError(f"{place}: there is no file {path}. A path is relative to its file.")
        if any(path.samefile(other) for other in visited):
            raise InputError(f"{place}: {path} is built on itself. Name another base.")
    else:
        path = _find(spec, libraries, place, visited)
    table = parsed(path, _read)
    if not is_path:
        for key in table.given:
            if key not in table.sources and key not in table.assumed:
                raise InputError(
                    f"{path}: {key}: a library value needs its source. "
                    "Add the key under [sources], or list it in 'assumed'."
                )
    base = None
    if table.base:
        base = _referred_to(table.base, path.parent, libraries, f"{path}: base", (*visited, path))
    return _build(table, base, path.stem, f"{path}: ")


def _find(name: str, libraries: Sequence[Path], place: str, visited: tuple[Path, ...]) -> Path:
    """Passing over `visited` lets a user's Cu take the built-in Cu as its base."""
    known: list[str] = []
    for files in library_files("materials", libraries, BUILT_IN):
        fresh = [path for path in files if path not in visited]
        matches = [path for path in fresh if path.stem.casefold() == name.casefold()]
        if len(matches) > 1:
            raise InputError(f"{place}: '{name}' is both {matches[0]} and {matches[1]}. Keep one.")
        if matches:
            return matches[0]
        known += [path.stem for path in fresh]
    if any(path.stem.casefold() == name.casefold() for path in visited):
        raise InputError(f"{place}: '{name}' is built on itself. Name another base.")
    raise InputError(f"{place}: no library has a material '{name}'. {suggestion(name, known)}")


def _read(path: Path) -> _Table:
    return validate(_Table, read_document(path), str(path))


def _build(table: _Table, base: Material | None, name: str, place: str) -> Material:
    given = table.given
    for section, keys in (("sources", table.sources), ("assumed", table.assumed)):
        for key in keys:
            if key not in given:
                mend = "Give it, or remove this." if key in _VALUES else suggestion(key, _VALUES)
                raise InputError(f"{place}{section}: '{key}' has no value in this table. {mend}")
    kept = _inherited(base, given) if base else {}
    values = kept | given
    missing = tuple(key for key in _REQUIRED if key not in values)
    values |= dict.fromkeys(missing, Property.of(1.0))
    if values.get(_SLOPE) and not values[_RESISTIVITY].constant:
        raise InputError(
            f"{place}{_SLOPE}: {_RESISTIVITY} already varies with temperature. "
            "Remove the slope, or give the resistivity at 20 °C as one number."
        )
    sources, assumed = dict(table.sources), set(table.assumed)
    if base:
        sources |= {key: source for key, source in base.sources.items() if key in kept}
        assumed |= kept.keys() & base.assumed
    k, rho, c, rho_el = (values[key] for key in _REQUIRED)
    return Material(
        name=table.name or name,
        conductivity=k,
        density=rho,
        specific_heat=c,
        given_resistivity=rho_el,
        resistivity_slope_per_K=values.get(_SLOPE),
        melting_point_C=values.get("melting_point_C"),
        sources={key: sources[key] for key in _VALUES if key in sources},
        assumed=tuple(key for key in _VALUES if key in assumed),
        missing=missing,
    )


def _inherited(base: Material, given: Mapping[str, Any]) -> dict[str, Any]:
    """The base's values that still stand. A resistivity with its own curve replaces the slope."""
    own_curve = _RESISTIVITY in given and not given[_RESISTIVITY].constant
    values = {
        **base.properties,
        _RESISTIVITY: base.given_resistivity,
        _SLOPE: None if own_curve else base.resistivity_slope_per_K,
        "melting_point_C": base.melting_point_C,
    }
    gone = {*given, *base.missing}
    return {key: value for key, value in values.items() if key not in gone and value is not None}
