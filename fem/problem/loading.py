"""From a problem's file, with its mesh and its tables, to a `Problem`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fem.errors import InputError, warn_of
from fem.io.checksums import note_read
from fem.io.document_errors import fold
from fem.io.documents import find, is_a_problem, read_document, validate
from fem.io.output import PathLike
from fem.io.tables import Table
from fem.materials.changes import override_with_materials
from fem.materials.lookup import Material
from fem.problem.data import AGAINST_PLACE
from fem.problem.document import arguments_of, resolve_materials, terms_of
from fem.problem.files import TimeFiles
from fem.problem.keys import ProblemFile
from fem.problem.problem import Problem
from fem.problem.stated import ReadAs
from meshes import MeshError
from meshes.formats.assembly import MeshFile
from meshes.formats.frame import Frame
from meshes.formats.reading import PER_METRE, read_file


def load_problem(path: PathLike, overrides: Mapping[str, Any] | None = None) -> Problem:
    """Read the problem file at `path`, and its mesh. `overrides` maps dotted keys to values."""
    source = ProblemSource(str(path), Path(path).parent, read_document(Path(path)))
    if not is_a_problem(source.document) and find(source.document, "wire"):
        raise InputError(
            f"{path}: is a standstill case, and this takes only a problem on your own mesh. "
            "Use `railtherm run`."
        )
    problem = source(overrides or {})
    assert isinstance(problem._reload, ProblemSource)
    problem._reload.folder = source.folder.absolute()  # the working folder may change
    return problem


@dataclass
class ProblemSource:
    """Called with new values, it gives the problem. Each file is read only once."""

    origin: str
    folder: Path
    document: Mapping[str, Any]
    meshes: dict[tuple[str, str], MeshFile] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    materials: dict[str, Material] = field(default_factory=dict)

    def __call__(self, values: Mapping[str, Any]) -> Problem:
        changed = replace(self, document=override_with_materials(self.document, values))
        problem = _problem_of(changed)
        problem._loaded_by(changed)
        return problem

    def __reduce__(self) -> tuple[Any, ...]:
        """What was read is left behind, since a worker only solves the problem that it is sent."""
        return type(self), (self.origin, self.folder, self.document)

    def material(self, region: str, spec: Any, libraries: Sequence[str]) -> Material:
        if (key := repr((spec, libraries))) not in self.materials:
            folders = [self.folder / library for library in libraries]
            found = resolve_materials({region: spec}, self.folder, folders, self.origin)
            self.materials[key] = found[region]
        return self.materials[key]

    def mesh(self, name: str, unit: str) -> MeshFile:
        if (name, unit) not in self.meshes:
            path = self.folder / name.replace("\\", "/")
            note_read(path)
            try:
                self.meshes[name, unit] = read_file(path, unit=unit, by_number=True)
            except MeshError as error:
                raise InputError(f"{self.origin}: mesh: {error}") from None
            warn_of(_warnings_of(self.meshes[name, unit], name))
        return self.meshes[name, unit]


def _warnings_of(read: MeshFile, name: str) -> tuple[str, ...]:
    return tuple(f"mesh: {name}: {message}" for message in read.warnings)


def _problem_of(source: ProblemSource) -> Problem:
    origin, folder, time = source.origin, source.folder, source.document.get("time")
    end_s = time.get("end_s") if isinstance(time, Mapping) else None
    tables = TimeFiles(folder, origin, end_s, source.tables)
    file = validate(ProblemFile, document := tables.resolved(source.document), origin)
    terms_of(file, (), origin)
    read = source.mesh(file.mesh, file.mesh_unit)
    if read.frame.notes():
        file = validate(ProblemFile, _against_own_axes(document, read.frame, origin), origin)
    named = [file.libraries] if isinstance(file.libraries, str) else file.libraries
    materials = {n: source.material(n, each.material, named) for n, each in file.regions.items()}
    arguments = arguments_of(file, metres=1 / PER_METRE[file.mesh_unit])
    _into_the_mesh_s_frame(arguments, read.frame, origin)
    remarks = [*read.warnings, *read.notes]
    if _is_turned_by_its_mesh(file, read, origin):
        arguments["axisymmetric"] = True
        remarks.append("Its elements are axisymmetric.")
    described = ". ".join(
        [f"{file.mesh}, in {file.mesh_unit}", *(r.removesuffix(".") for r in remarks)]
    )
    arguments |= {"taken": tuple(tables.taken), "mesh_warnings": _warnings_of(read, file.mesh)}
    arguments["_read_as"] = ReadAs(file.mesh_unit, tables.clock)
    return Problem(read.mesh, materials, origin=origin, mesh_source=described, **arguments)


def _against_own_axes(value: Any, frame: Frame, place: str) -> Any:
    """With each table against one of the file's axes turned to the plane mesh's own."""
    if not isinstance(value, Mapping):
        return value
    turned = {}
    for key, item in value.items():
        if fold(key) in AGAINST_PLACE:
            try:
                key = f"against_{frame.own_axis('xyz'[AGAINST_PLACE.index(fold(key))])}_m"
            except MeshError as error:
                raise InputError(f"{place}: {key}: {error}") from None
        turned[key] = _against_own_axes(item, frame, place)
    return turned


def _into_the_mesh_s_frame(arguments: dict[str, Any], frame: Frame, origin: str) -> None:
    """Places are given in the file's coordinates, and a plane mesh has two of its own."""
    key = ""
    try:
        for name, point in arguments["probes"].items():
            key = f"probes.{name}"
            arguments["probes"][name] = frame.place(point)
        for name, boundary in arguments["boundaries"].items():
            key = f"boundaries.{name}.where"
            if boundary.where:
                where = {frame.own_axis(axis): at for axis, at in boundary.where.items()}
                arguments["boundaries"][name] = replace(boundary, where=where)
    except MeshError as error:
        raise InputError(f"{origin}: {key}: {error}") from None


def _is_turned_by_its_mesh(file: ProblemFile, read: MeshFile, origin: str) -> bool:
    """Axisymmetric elements make the problem so, unless it says otherwise."""
    if not read.axisymmetric or "axisymmetric" in file.model_fields_set:
        return False
    if file.thickness_m is not None:
        raise InputError(
            f"{origin}: thickness_m: the mesh's elements are axisymmetric, so it has none. Remove "
            "this, or set axisymmetric = false to solve them as a plane."
        )
    return True
