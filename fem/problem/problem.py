"""A problem: a mesh, its materials and its conditions, checked as it is made."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fem.errors import InputError
from fem.io.documents import key_parts, validate
from fem.io.scatter import resolve_distributions
from fem.materials.changes import override_with_materials
from fem.problem.checks import check_fit, check_seams
from fem.problem.document import (
    BY_REGION,
    arguments_of,
    document_of,
    plain,
    resolve_materials,
    terms_of,
)
from fem.problem.keys import INPUT_SECTIONS, Statement
from fem.problem.remarks import (
    near_misses,
    preset_temperatures,
    separate_parts,
    slits,
    small_contacts,
)
from fem.problem.seams import seams_of
from fem.problem.size import check_mesh, check_size
from fem.problem.stated import Stated, placed_boundaries
from fem.problem.term import named_terms
from fem.problem.ungrouped import with_boundary_at, with_facets_between, with_the_rest
from meshes.joining import joined, touches

_BY_NAME = ("regions", "boundaries", "probes", "probe_sides", "interfaces", *BY_REGION)


@dataclass(frozen=True, eq=False)
class Problem(Stated):
    """Joule heating on a scikit-fem mesh.

    Attributes:
        mesh: In metres, with named `subdomains` and `boundaries`. Bodies that touch are joined.
        regions: Each region's material, as a file gives it: a name, a path or a table. The region
            `*` is every cell that no other takes. A table's properties may be functions of place.
        boundaries: A `Boundary` by name. Unlisted ones are insulated.
        probes: Points to report, by name, in metres.
        probe_sides: For a probe on a contact, the region that it reads.
        heat_W_per_m3: A source besides the Joule heat, by region, given as a `Boundary`'s values.
        interfaces: An `Interface` by name. Elsewhere regions are in perfect contact.
        insulators: The regions that carry no current.
        thermal_anisotropy, electrical_anisotropy: By region, the factors on its conductivity
            along each axis, or a symmetric matrix.
        axisymmetric: Makes a plane mesh the section of a body of revolution, with x its radius.
        faces: A `Boundary` with the convection and radiation of both faces of a plane body.
        thickness_m: Of a plane mesh: 1 m unless given.
        end_s, initial_C: Make the problem transient. `initial_C` may be a function of place.
        interval_s: Between the history's rows: `end_s`/100 unless given.
        level: How many times every edge is halved.
        order: 1 for linear elements, 2 for quadratic, 3 for cubic.
        tolerance: Each time step's error, relative to the largest rise.
        substeps: Cuts each time step into equal parts.
        limit_C: A temperature that the peak must stay under, for a verdict.
        distributions: For `sample` and `validate`, as the file's table of that name.
        calibrated_on: Names the readings that it was fitted to, so that `validate` can warn.
        terms: Each `Term` adds a weak form of your own to the heat that is made.
        title, origin, mesh_source: Labels for the report. Errors start with `origin`.
        taken: How `load_problem` read each table in time, for the report.
        mesh_warnings: Of how the mesh was read. Every solution repeats them.
        placed: What each `where` was found to hold. The problem fills this in itself.
    """

    _reload: Callable[[Mapping[str, Any]], "Problem"] | None = field(
        default=None, init=False, repr=False
    )
    """Makes it again from its file, with other values. `dataclasses.replace` does not copy this."""
    _as_loaded: Mapping[str, Mapping[str, Any]] = field(
        default_factory=dict, init=False, repr=False
    )
    """Copies of its dictionaries, which show whether they have been changed in place."""

    def __post_init__(self) -> None:
        check_mesh(self.mesh, self.origin)
        for key in _BY_NAME:
            given = getattr(self, key)
            if not isinstance(given, Mapping):
                raise InputError(f"{self.origin}: {key}: give a dictionary, by name.")
            self._set(**{key: {str(name): value for name, value in given.items()}})
        if isinstance(self.insulators, str) or not isinstance(self.insulators, Iterable):
            raise InputError(f"{self.origin}: insulators: give a list of regions.")
        self._set(regions=resolve_materials(self.regions, Path(), [], self.origin))
        self._set(terms=named_terms(self.terms, self.origin))
        stated = validate(Statement, document_of(self), self.origin)
        self._set(**arguments_of(stated), terms=terms_of(stated, self.terms, self.origin))
        resolve_distributions(self.distributions, self.origin, INPUT_SECTIONS)
        check_size(self)
        try:
            self._set(mesh=with_the_rest(self.mesh, list(self.regions)))
            self._join()
            self._place_boundaries()
            self._place_interfaces()
            check_fit(self)
            self._set(_seams=seams_of(self, self.mesh))
            check_seams(self)
        except InputError as error:
            raise InputError(f"{self.origin}: {error}") from None

    def _place_interfaces(self) -> None:
        for name, interface in self.interfaces.items():
            if interface.between:
                self._set(mesh=with_facets_between(self.mesh, name, interface.between))

    def _place_boundaries(self) -> None:
        """Each `where` becomes a group of the mesh. A refined mesh keeps the one it inherits."""
        placed = {}
        for name, boundary in self.boundaries.items():
            if boundary.where is None:
                continue
            earlier, is_there = self.placed.get(name), name in (self.mesh.boundaries or {})
            if is_there and earlier is None:
                raise InputError(
                    f"boundaries.{name}.where: the mesh has a group of this name. Remove this, or "
                    "rename the boundary."
                )
            if is_there and earlier and earlier.where == boundary.where:
                placed[name] = earlier
            else:
                mesh, placed[name] = with_boundary_at(self.mesh, name, boundary.where)
                self._set(mesh=mesh)
        self._set(placed={**self.placed, **placed})

    def _join(self) -> None:
        touching = self._touches
        if (whole := joined(self.mesh, touching.facets[:, ~touching.slit])) is not self.mesh:
            source = ", ".join(filter(None, [self.mesh_source, "with touching bodies joined"]))
            self._set(mesh=whole, mesh_source=source, _touches=touches(whole))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to check in how its mesh, its tables and its functions were read."""
        tables = (doubt for table in self.taken for doubt in table.doubts)
        places = (each.doubt for each in placed_boundaries(self) if each.doubt)
        finders = slits, separate_parts, small_contacts, near_misses, preset_temperatures
        remarks = (remark for finder in finders for remark in finder(self))
        return (*self.mesh_warnings, *tables, *places, *remarks)

    def with_values(self, values: Mapping[str, Any]) -> "Problem":
        """The problem with other `values` for its file's keys, such as {"thickness_m": 0.01}.

        Places are in its file's `mesh_unit`, and in metres if it has no file.
        """
        if self._reload and self._is_as_loaded():
            return self._reload(values)
        for key in values:
            self._check_changeable(key)
        document = override_with_materials(document_of(self), values)
        stated = validate(Statement, document, self.origin)
        materials = {name: region.material for name, region in stated.regions.items()}
        timeless: dict[str, Any] = dict.fromkeys(("end_s", "initial_C", "interval_s"))
        terms = terms_of(stated, self.terms, self.origin)
        return replace(self, regions=materials, terms=terms, **timeless | arguments_of(stated))

    def _loaded_by(self, reload: Callable[[Mapping[str, Any]], "Problem"]) -> None:
        copies = {key: dict(getattr(self, key)) for key in _BY_NAME}
        self._set(_reload=reload, _as_loaded=copies)

    def _is_as_loaded(self) -> bool:
        def unchanged(now: Mapping[str, Any], then: Mapping[str, Any]) -> bool:
            pairs = zip(now.values(), then.values(), strict=False)
            same = (a is b or (isinstance(a, float) and a == b) for a, b in pairs)
            return list(now) == list(then) and all(same)

        copies = self._as_loaded.items()
        return bool(self._reload) and all(unchanged(getattr(self, k), then) for k, then in copies)

    def _check_changeable(self, key: str) -> None:
        """Without its file, a problem has only places in metres, and materials in full."""
        parts = key_parts(key)
        is_a_place = parts[0] == "probes" or "where" in parts[2:3]
        if is_a_place and self._read_as.mesh_unit != "m":
            raise InputError(
                f"{self.origin}: {key}: the file's places are in {self._read_as.mesh_unit}, but "
                "this problem was changed in Python, where they are in metres. Change it only "
                "with with_values, or change this place in Python too."
            )
        if parts[2:] == ["material", "base"]:
            raise InputError(
                f"{self.origin}: {key}: its properties are already filled in, so another base "
                "would change nothing. Give the name to the key material itself."
            )

    def to_document(self) -> dict[str, Any]:
        """The inputs in a file's keys, without the mesh. The probes are in metres."""
        return dict(plain(document_of(self), name_functions=True))

    def _set(self, **values: Any) -> None:
        for key, value in values.items():
            object.__setattr__(self, key, value)
