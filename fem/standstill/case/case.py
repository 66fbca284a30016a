"""A standstill case: checked, frozen and in SI units."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fem.arrays import Array
from fem.errors import InputError
from fem.io.documents import is_a_problem, key_parts, override, read_document, validate
from fem.io.scatter import Distribution, resolve_distributions, resolve_envelope
from fem.io.tables import Profile, TimeAxis
from fem.standstill.case.changes import changed_document
from fem.standstill.case.contact import ResolvedContact, heating, resolve_contact, resolve_layout
from fem.standstill.case.cycles import repeated
from fem.standstill.case.force import Force, GivenForce, force_key
from fem.standstill.case.keys import (
    HEAT_KEYS,
    INPUT_SECTIONS,
    CaseFile,
    CurrentSection,
    LimitsSection,
    OutputSection,
    SolverSection,
    WireSection,
)
from fem.standstill.case.knowledge import Knowledge
from fem.standstill.case.origins import marked_assumed
from fem.standstill.case.parts import (
    Ambient,
    Bar,
    Conductor,
    Contact,
    Layout,
    Strip,
    Supply,
    Touch,
    Wire,
)
from fem.standstill.case.sections import (
    resolve_ambient,
    resolve_bar,
    resolve_strip,
    resolve_wire,
    under_tension,
)
from fem.standstill.case.stored_contact import stored_contact
from fem.standstill.case.tested import has_tests, replaces_the_tests, tested_force, with_tests_set
from fem.standstill.case.time_tables import FileRead, SeriesReader
from fem.standstill.case.untested import other_grades, outside_the_tests, worn_off_the_middle
from fem.standstill.library.laws import ELECTRICAL
from fem.standstill.library.scatter import ContactScatter

MOST_OUTPUT_TIMES = 1_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A standstill case. Make one with `load_case`, and change it with `with_values`.

    `title` and `origin` name it. `wire`, `strip`, `bar`, `contacts`, `layout`, `current`,
    `ambient`, `limits`, `solver` and `output` are in SI units. `sources` and `assumed` are by
    dotted key, for the values that the file did not give, and `warnings` are those of reading it.
    `knowledge` is what is known of the contact, and `caveats` are the author's own.
    """

    title: str
    origin: str
    wire: Wire
    strip: Strip
    bar: Bar | None
    contacts: tuple[Contact, ...]
    """One for each wire."""
    layout: Layout
    current: Supply
    ambient: Ambient
    limits: LimitsSection
    solver: SolverSection
    output: OutputSection
    sources: Mapping[str, str]
    assumed: tuple[str, ...]
    warnings: tuple[str, ...]
    caveats: tuple[str, ...]
    knowledge: Knowledge
    _resolved_contact: ResolvedContact
    _files_read: Mapping[str, FileRead]
    _by_coupling: tuple[str, ...]
    _document: Mapping[str, Any]
    _file: CaseFile
    _folder: Path
    _tables: Mapping[tuple[object, ...], Profile]
    _force: GivenForce | None

    def __repr__(self) -> str:
        return f"Case(title={self.title!r}, origin={self.origin!r})"

    @property
    def start_C(self) -> float:
        return self.ambient.temperature_C.first

    @property
    def conductors(self) -> tuple[Conductor, ...]:
        """Whatever holds for each conductor is written over this list."""
        return (
            Conductor("wire", self.wire, self.limits.wire_C, self.limits.stop_C),
            Conductor("strip", self.strip, self.limits.strip_C),
            *([Conductor("bar", self.bar, self.limits.bar_C)] if self.bar else []),
        )

    @property
    def contact(self) -> Contact:
        """The first wire's."""
        return self.contacts[0]

    @property
    def contact_scatter(self) -> ContactScatter | None:
        """The bench's, if the electrical resistance is a library's that has one."""
        return self.knowledge.scatter

    @property
    def bases(self) -> dict[str, str]:
        """By dotted key: whether each of a library's contact values is measured or inferred."""
        return {f"contact.{key}": basis for key, basis in self.knowledge.from_library.items()}

    @property
    def awaits_its_tests(self) -> bool:
        """Whether its resistance has yet to be found from its tests."""
        return self.knowledge.given == "tests" and not self.contact.guessed

    def strip_top(self, x: float | Array) -> Array:
        """The y of the strip's top, which is 0 under the first wire."""
        return self.strip.height_at(x) - self.strip.height_at(self.contact.offset)

    def heat_share(self, touch: Touch) -> float:
        """One contact's heat, as a share of its wire's resistance times the whole current²."""
        factors = self.contacts[touch.wire].strip_factors
        return touch.share**2 * (factors[touch.strip] if factors else 1.0)

    @cached_property
    def leading_touch(self) -> Touch:
        """The contact that makes the most heat, which histories and maps follow."""

        def heat(touch: Touch) -> float:
            return self.heat_share(touch) * self.contacts[touch.wire].electrical_resistance.first

        return max(self.layout.touches, key=heat)

    @cached_property
    def envelope(self) -> dict[str, tuple[float, float]]:
        """Bounds, by dotted key."""
        return resolve_envelope(self._file.envelope, self.origin, INPUT_SECTIONS)

    @cached_property
    def distributions(self) -> dict[str, Distribution]:
        """By dotted key. Only sampling uses them."""
        return resolve_distributions(self._file.distributions, self.origin, INPUT_SECTIONS)

    @property
    def contact_as_written(self) -> Contact:
        """The first wire's, before any factor on its resistance or law against the current."""
        return self._resolved_contact.contact

    @property
    def given_force(self) -> GivenForce | None:
        """The force against time, under the key that the case gives."""
        return self._force

    @property
    def wire_keys(self) -> WireSection:
        """The file's own [wire], for what the thermal model does not use, such as the tension."""
        return self._file.wire

    @property
    def current_keys(self) -> CurrentSection:
        """The file's own [current], for how the load was given."""
        return self._file.current

    @cached_property
    def force(self) -> Force | None:
        """On each contact and in all, if the case gives either."""
        if not (given := self._force):
            return None
        times = given.series.times
        during = np.r_[0, times[(times > 0) & (times < self.current.duration)]]
        if given.series.linear:
            during = np.r_[during, self.current.duration]
        return Force.spanning(given.contacts, given.each.after(during), given.total.after(during))

    @property
    def files_read(self) -> Mapping[str, FileRead]:
        """By dotted key: each table's `record` of how it was read, its `series` and `unit`."""
        return self._files_read

    @property
    def follows_force(self) -> bool:
        """Whether the library gives any of the contact's values."""
        left = self._file.contact.left_to_the_library
        return any(key not in self.knowledge.filled_in for key in left)

    @property
    def force_sets_the_heat(self) -> bool:
        """Whether the electrical resistance is looked up again when the force changes."""
        return ELECTRICAL in self._file.contact.left_to_the_library

    def with_values(self, values: Mapping[str, Any]) -> "Case":
        """The case with other `values` for its file's keys, such as {"contact.force_N": 60}."""
        document = with_tests_set(self._document, tested_force(self._force))
        return _changed(document, values, self.origin, self._folder, self._tables)

    def to_document(self) -> dict[str, Any]:
        """The resolved inputs in the file's keys. They need no other file and no library."""
        document = self._file.model_dump(exclude_none=True, exclude={"libraries", "current"})
        ambient = self.ambient
        for name, solid, *_ in self.conductors:
            document[name] |= solid.to_document()
        if self.strip.inserts:
            document["strip"]["inserts"]["material"] = self.strip.inserts.material.to_document()
        document["contact"] = stored_contact(
            document["contact"], self._resolved_contact, self._by_coupling
        )
        document["ambient"] |= {
            "temperature_C": ambient.temperature_C.to_document(),
            "wind_m_per_s": ambient.wind.to_document(),
            "sun_W_per_m2": ambient.clear_sun.to_document(),
        }
        current = self._file.current
        if current.file:
            cycle = current.model_dump(include={"scale", "repeat", "rest_s"}, exclude_none=True)
            supply = self.current.written.to_table() | cycle
        else:
            supply = current.model_dump(mode="json", exclude_none=True)
        document["current"] = {**supply, "left_fraction": current.left_fraction}
        for key, read in self._files_read.items():
            section, _, name = key.partition(".")
            table = document[section].get(name) if name else document[section]
            if isinstance(table, dict):
                table["read"] = read.record.model_dump()
        return {key: document[key] for key in CaseFile.model_fields if key in document}


def restated(case: Case, values: Mapping[str, Any]) -> Case:
    """Like `with_values`, but each value keeps its origin, its scatter and the tests."""
    return _resolved(override(case._document, values), case.origin, case._folder, case._tables)


def run_clock(case: Case) -> TimeAxis | None:
    """The case's first timestamps. It also keeps the tables of the cases that it was made from."""
    for read in case.files_read.values():
        for table in case._tables.values():
            same = (table.source, table.record.time) == (read.series.source, read.record.time)
            if same and table.axis.clock_s is not None:
                return table.axis
    return None


def load_case(
    source: str | PathLike[str] | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> Case:
    """Read and check a standstill case.

    Args:
        source: The path of a TOML file, or a dictionary of the same keys.
        overrides: New values by dotted key, each in the unit that ends its key. None removes one.
    """
    if isinstance(source, Mapping):
        return _changed(source, overrides or {}, "case", Path.cwd(), {})
    path = Path(source)
    if is_a_problem(document := read_document(path)):
        raise InputError(
            f"{path.name}: is a problem on your own mesh, and this takes only a standstill case. "
            "A problem goes to solve, refine, sweep, sample, calibrate or validate."
        )
    return _changed(document, overrides or {}, path.name, path.absolute().parent, {})


def case_from_document(document: Mapping[str, Any], origin: str = "case") -> Case:
    return _resolved(document, origin, Path.cwd(), {})


def _changed(
    document: Mapping[str, Any],
    values: Mapping[str, Any],
    origin: str,
    folder: Path,
    tables: Mapping[tuple[object, ...], Profile],
) -> Case:
    case = _resolved(changed_document(document, values), origin, folder, tables)
    if has_tests(document) and not case.knowledge.tests and not replaces_the_tests(values):
        unused = "contact.tests: are not used, as a resistance or a drop was set in their place."
        case = replace(case, warnings=(*case.warnings, unused))
    if not (force := case._force):
        return case
    varying = not force.series.constant and not case.knowledge.from_library
    idle_force = not case.follows_force and not case.knowledge.tests
    if (any(map(force_key, values)) or varying) and idle_force:
        idle = (
            f"{force.key}: changes nothing, as the case gives the area and both resistances. "
            "Remove those for the library's values."
        )
        return replace(case, warnings=(*case.warnings, idle))
    return case


def _resolved(
    document: Mapping[str, Any],
    origin: str,
    folder: Path,
    tables: Mapping[tuple[object, ...], Profile],
) -> Case:
    file = validate(CaseFile, document, origin)
    reader = SeriesReader(origin, folder, dict(tables))
    named = [file.libraries] if isinstance(file.libraries, str) else file.libraries
    libraries = [folder / library for library in named]
    once = reader.supply(file.current)
    wire, strip = resolve_wire(file, libraries, reader), resolve_strip(file, libraries, reader)
    bar = resolve_bar(file, libraries, reader)
    solids: dict[str, Wire | Strip | Bar] = {"wire": wire, "strip": strip}
    solids |= {"bar": bar} if bar else {}
    current = repeated(once, file, solids.values(), origin)
    reader.lasts(current.duration)
    wire = under_tension(wire, file, reader)
    contact = resolve_contact(file, wire, strip, libraries, reader)
    contacts, layout = resolve_layout(file, contact.contact, strip, wire.shape.breadth, reader)
    contacts = tuple(
        heating(each, number, layout, current, file.current.scale, contact.knowledge)
        for number, each in enumerate(contacts)
    )
    reader.warnings += worn_off_the_middle(file, layout)
    reader.warnings += outside_the_tests(file, contact.laws, contact.force, current, layout)
    if ELECTRICAL in contact.laws:
        reader.warnings += other_grades({"wire": wire.material, "strip": strip.material}, libraries)
    ambient = resolve_ambient(file.ambient, reader)

    sources = {f"contact.{key}": source for key, source in contact.sources.items()}
    assumed = [f"contact.{key}" for key in contact.assumed]
    for name, solid in solids.items():
        sources |= {f"{name}.{key}": source for key, source in solid.sources.items()}
        assumed += [f"{name}.{key}" for key in solid.assumed]
    assumed += marked_assumed(file, origin)
    by_coupling = [key for key, law in contact.laws.items() if law.coupling]
    case = Case(
        title=file.title,
        origin=origin,
        wire=wire,
        strip=strip,
        bar=bar,
        contacts=contacts,
        layout=layout,
        current=current,
        ambient=ambient,
        limits=file.limits,
        solver=file.solver,
        output=file.output,
        sources=sources,
        assumed=tuple(dict.fromkeys(assumed)),
        warnings=tuple(reader.warnings),
        caveats=(file.caveats,) if isinstance(file.caveats, str) else tuple(file.caveats),
        knowledge=contact.knowledge,
        _resolved_contact=contact,
        _files_read=reader.read,
        _by_coupling=() if libraries else (*file.contact.by_coupling, *by_coupling),
        _document=document,
        _file=file,
        _folder=folder,
        _tables=reader.files,
        _force=contact.force,
    )
    _check(case)
    _ = case.envelope, case.distributions  # so that bad ones are refused before any solve
    _check_bounds_beside_tests(case)
    return case


def _check_bounds_beside_tests(case: Case) -> None:
    heat = [key_parts(f"contact.{key}") for key in HEAT_KEYS]
    for key in case.envelope if case.knowledge.given == "tests" else ():
        if key_parts(key) in heat:
            raise InputError(
                f'{case.origin}: envelope."{key}": would take the place of contact.tests. Give '
                "the key under [contact] too, to have both. Or remove one of them."
            )


def _check_positions(case: Case) -> None:
    places, reach = case.layout.strip_places, case.strip.width / 2 + case.wire.arm_length
    for position in case.output.wire_positions_mm or ():
        contact = places[case.leading_touch.strip]
        left, right = 1e3 * (places[0] - reach - contact), 1e3 * (places[-1] + reach - contact)
        if not left - 1e-6 <= position <= right + 1e-6:
            raise InputError(
                f"{case.origin}: output.wire_positions_mm: {position:g} mm is off the wire, which "
                f"runs from {left:g} to {right:g} mm. Check it, or raise wire.arm_length_m."
            )


def _check(case: Case) -> None:
    if case.current.duration / case.output.interval_s > MOST_OUTPUT_TIMES:
        raise InputError(
            f"{case.origin}: output.interval_s: {case.output.interval_s:g} s over "
            f"{case.current.duration:g} s passes the limit of {MOST_OUTPUT_TIMES:,} times. "
            "Raise it."
        )
    if case.limits.stop_C is not None and case.limits.stop_C <= case.start_C:
        raise InputError(
            f"{case.origin}: limits.stop_C: {case.limits.stop_C:g} °C is not above the starting "
            f"{case.start_C:g} °C, so nothing would run."
        )
    _check_positions(case)
    air = case.ambient.temperature_C.values
    if case.strip.inserts and (broken := case.strip.inserts.material.non_positive(air.min(), 1000)):
        raise InputError(
            f"{case.origin}: strip.inserts.material.{broken[0]}: is not positive at "
            f"{broken[1]:g} °C. Give a law that holds to 1000 °C."
        )
    for name, solid, *_ in case.conductors:
        if broken := solid.material.non_positive(air.min(), air.max() + 1):
            raise InputError(
                f"{case.origin}: {name}.material.{broken[0]}: is not positive at {broken[1]:g} °C. "
                "A polynomial's coefficients are in rising powers of °C."
            )
        if solid.melting_point_C <= air.max():
            raise InputError(
                f"{case.origin}: {name}.material.melting_point_C: {solid.melting_point_C:g} °C "
                "is not above the air's temperature."
            )


def as_case(case: Case | str | PathLike[str]) -> Case:
    """Every public function of a case takes its file too."""
    if not isinstance(case, Case | str | PathLike | Mapping):
        raise InputError(f"This takes only a standstill case, not a {type(case).__name__}.")
    return case if isinstance(case, Case) else load_case(case)
