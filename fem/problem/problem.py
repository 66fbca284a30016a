"""A problem: a mesh, its materials and its conditions, checked as it is made."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from fem.errors import InputError
from fem.files import PathLike
from fem.inputs.documents import override, read_document, validate
from fem.inputs.materials import Material, resolve_material
from fem.problem.fit import check_fit, check_mesh
from fem.problem.keys import DEFAULT_TOLERANCE, ProblemFile, Statement
from meshes import MeshError, read_mesh


@dataclass(frozen=True, kw_only=True)
class Boundary:
    """The conditions on a boundary. A current or a flux is positive into the body."""

    potential_V: float | None = None
    current_A: float | None = None
    temperature_C: float | None = None
    flux_W_per_m2: float | None = None
    h_W_per_m2K: float | None = None
    emissivity: float | None = None
    ambient_C: float | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    """Joule heating on a scikit-fem mesh. The mesh and the probes are in metres.

    `regions` gives each region's material as a file does. Unlisted boundaries are insulated.
    `end_s` and `initial_C` make the problem transient.
    """

    mesh: Any
    regions: Mapping[Any, Any]
    boundaries: Mapping[Any, Boundary] = field(default_factory=dict)
    probes: Mapping[str, Sequence[float]] = field(default_factory=dict)
    _: KW_ONLY
    heat_W_per_m3: Mapping[Any, float] = field(default_factory=dict)
    """By region."""
    thickness_m: float | None = None
    """Of a plane mesh: 1 m unless given."""
    end_s: float | None = None
    initial_C: float | None = None
    interval_s: float | None = None
    level: int = 0
    order: int = 2
    tolerance: float = DEFAULT_TOLERANCE
    substeps: int = 1
    title: str = ""
    origin: str = "problem"
    mesh_source: str = ""
    """Where the mesh comes from, for the report."""

    def __post_init__(self) -> None:
        check_mesh(self.mesh, self.origin)
        for key in ("regions", "boundaries", "probes", "heat_W_per_m3"):
            given = getattr(self, key)
            if not isinstance(given, Mapping):
                raise InputError(f"{self.origin}: {key}: give a dictionary, by name.")
            self._set(**{key: {str(name): value for name, value in given.items()}})
        self._set(regions=_materials(self.regions, Path(), [], self.origin))
        stated = validate(Statement, self.to_document(), self.origin)
        self._set(**_arguments(stated))
        check_fit(self)

    @property
    def transient(self) -> bool:
        return self.end_s is not None

    @property
    def electrical(self) -> bool:
        return any((b.potential_V, b.current_A) != (None, None) for b in self.boundaries.values())

    def to_document(self) -> dict[str, Any]:
        """The inputs in a file's keys, without the mesh. The probes are in metres."""
        regions = {name: {"material": each.to_document()} for name, each in self.regions.items()}
        for name, heat in self.heat_W_per_m3.items():
            regions.setdefault(name, {})["heat_W_per_m3"] = heat
        time = {key: getattr(self, key) for key in ("end_s", "initial_C", "interval_s")}
        document = {
            "title": self.title,
            "thickness_m": self.thickness_m,
            "regions": regions,
            "boundaries": self.boundaries,
            "probes": self.probes,
            "time": _plain(time) or None,
            "solver": {
                key: getattr(self, key) for key in ("level", "order", "tolerance", "substeps")
            },
        }
        return dict(_plain(document))

    def _set(self, **values: Any) -> None:
        for key, value in values.items():
            object.__setattr__(self, key, value)


def load_problem(path: PathLike, overrides: Mapping[str, Any] | None = None) -> Problem:
    """Read a problem file and its mesh. `overrides` maps dotted keys to new values."""
    origin, folder = str(path), Path(path).parent
    document = override(read_document(Path(path)), overrides or {})
    file = validate(ProblemFile, document, origin)
    named = [file.libraries] if isinstance(file.libraries, str) else file.libraries
    specs = {name: region.material for name, region in file.regions.items()}
    materials = _materials(specs, folder, [folder / library for library in named], origin)
    try:
        mesh = read_mesh(folder / file.mesh.replace("\\", "/"), unit=file.mesh_unit, by_number=True)
    except MeshError as error:
        raise InputError(f"{origin}: mesh: {error}") from None
    arguments = _arguments(file, metres=1e-3 if file.mesh_unit == "mm" else 1.0)
    return Problem(
        mesh, materials, origin=origin, mesh_source=f"{file.mesh}, in {file.mesh_unit}", **arguments
    )


def _materials(
    specs: Mapping[str, Any], folder: Path, libraries: Sequence[Path], origin: str
) -> dict[str, Material]:
    return {
        name: spec
        if isinstance(spec, Material)
        else resolve_material(spec, folder, libraries, origin, f"regions.{name}.material")
        for name, spec in specs.items()
    }


def _arguments(stated: Statement, metres: float = 1.0) -> dict[str, Any]:
    heats = {name: region.heat_W_per_m3 for name, region in stated.regions.items()}
    return {
        "title": stated.title,
        "thickness_m": stated.thickness_m,
        "heat_W_per_m3": {name: heat for name, heat in heats.items() if heat},
        "boundaries": {name: Boundary(**dict(b)) for name, b in stated.boundaries.items()},
        "probes": {name: tuple(metres * x for x in at) for name, at in stated.probes.items()},
        **dict(stated.time or {}),
        **dict(stated.solver),
    }


def _plain(value: Any) -> Any:
    """In the types that TOML has."""
    if isinstance(value, Boundary):
        value = asdict(value)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
