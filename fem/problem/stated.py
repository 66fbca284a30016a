"""What a problem states: its conditions, and all its values by key."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Indices, Mask
from fem.io.tables import TimeAxis
from fem.io.taken import Taken
from fem.problem.data import Given, follows_temperature
from fem.problem.graded import graded_of
from fem.problem.keys import DEFAULT_TOLERANCE
from fem.problem.term import Term
from fem.problem.ungrouped import Placed
from meshes.joining import Touches, touches
from meshes.overlaps import Overlap

ELECTRICAL, THERMAL = "electrical_conductance_S_per_m2", "thermal_conductance_W_per_m2K"


@dataclass(frozen=True, kw_only=True)
class Boundary:
    """The conditions on a boundary. Without any, it is insulated.

    Each value but the emissivity is a number, a table [[time_s, value], ...], or a function
    f(x, t) of coordinates in metres, of shape (dimension, points), and of the time. A flux and an h
    may also follow the local temperature, as {"against_C": [[°C, value], ...]} or as a function
    with an argument named T. An h may be {"correlation": NAME, ...}.

    Attributes:
        potential_V: A fixed potential.
        current_A: Or the total current into the body, spread evenly.
        equipotential: Makes it a terminal: `current_A` enters at one potential, to be found.
        temperature_C: A fixed temperature, which excludes the conditions below.
        flux_W_per_m2: Heat into the body.
        h_W_per_m2K, emissivity: For convection and radiation to `ambient_C`.
        where: Makes the group, where the mesh has none of this name: the outer facets at a place
            in metres, such as {"x": 0, "y": (0, 0.005)}.
    """

    potential_V: Given | None = None
    current_A: Given | None = None
    temperature_C: Given | None = None
    flux_W_per_m2: Given | None = None
    h_W_per_m2K: Given | None = None
    emissivity: float | None = None
    ambient_C: Given | None = None
    equipotential: bool = False
    where: Mapping[str, float | Sequence[float]] | None = None

    @property
    def electrical(self) -> bool:
        return self.potential_V is not None or self.current_A is not None

    @property
    def thermal(self) -> bool:
        return any(x is not None for x in (self.temperature_C, self.flux_W_per_m2, self.ambient_C))


@dataclass(frozen=True, kw_only=True)
class Interface:
    """A contact on a group of facets, whose two sides' nodes may differ.

    A conductance that is left out is perfect. It may be given as a `Boundary`'s flux may, and T is
    then the mean of the two sides.

    Attributes:
        electrical_conductance_S_per_m2: The current density for each volt across it.
        thermal_conductance_W_per_m2K: The heat flux for each kelvin across it.
        heat_share: One side's region, and its share of the contact's heat: half unless given.
        between: Two regions, or two groups of facets, if the mesh has no one group for it.
        tolerance_m: The largest gap or overlap between sides whose nodes differ.
    """

    electrical_conductance_S_per_m2: Given | None = None
    thermal_conductance_W_per_m2K: Given | None = None
    heat_share: Mapping[str, float] | None = None
    between: Sequence[str] | None = None
    tolerance_m: float | None = None


class Touching(NamedTuple):
    """Where two regions touch although their nodes differ.

    `name` is its interface's. If it has none it is a perfect joint, named after the `regions`.
    """

    name: str
    is_an_interface: bool
    regions: tuple[str, str]
    pieces: Overlap
    gap_m: float
    tolerance_m: float
    missed_share: float
    """The area that only just fails to touch, as a share of the area that does."""


class ReadAs(NamedTuple):
    """What still matters of a problem's file once Python has changed the problem."""

    mesh_unit: str = "m"
    clock: TimeAxis | None = None
    """The timestamps of its first table, which date its run."""


@dataclass(frozen=True, eq=False)
class Stated:
    """The members of a `Problem`, which describes them. Its checks read them from here."""

    mesh: Any
    regions: Mapping[Any, Any]
    boundaries: Mapping[Any, Boundary] = field(default_factory=dict)
    probes: Mapping[str, Sequence[float]] = field(default_factory=dict)
    _: KW_ONLY
    heat_W_per_m3: Mapping[Any, Given] = field(default_factory=dict)
    thickness_m: float | None = None
    end_s: float | None = None
    initial_C: Given | None = None
    interval_s: float | None = None
    level: int = 0
    order: int = 2
    tolerance: float = DEFAULT_TOLERANCE
    substeps: int = 1
    title: str = ""
    origin: str = "problem"
    mesh_source: str = ""
    interfaces: Mapping[Any, Interface] = field(default_factory=dict)
    insulators: Sequence[Any] = ()
    thermal_anisotropy: Mapping[Any, Any] = field(default_factory=dict)
    electrical_anisotropy: Mapping[Any, Any] = field(default_factory=dict)
    axisymmetric: bool = False
    faces: Boundary | None = None
    probe_sides: Mapping[str, Any] = field(default_factory=dict)
    limit_C: float | None = None
    distributions: Mapping[str, Any] = field(default_factory=dict)
    calibrated_on: str = ""
    terms: Sequence[Term] = ()
    taken: tuple[Taken, ...] = field(default=(), repr=False)
    mesh_warnings: tuple[str, ...] = field(default=(), repr=False)
    placed: Mapping[str, Placed] = field(default_factory=dict, repr=False)
    _read_as: ReadAs = field(default_factory=ReadAs, repr=False)
    _seams: tuple[Touching, ...] = field(default=(), init=False, repr=False)

    @cached_property
    def _touches(self) -> Touches:
        return touches(self.mesh)

    @property
    def transient(self) -> bool:
        return self.end_s is not None

    @property
    def electrical(self) -> bool:
        return any(boundary.electrical for boundary in self.boundaries.values())


def assumed_keys(problem: Stated) -> list[str]:
    materials = problem.regions.items()
    return [f"regions.{name}.material.{key}" for name, each in materials for key in each.assumed]


def given_values(problem: Stated) -> Iterator[tuple[str, Given]]:
    """Every load, boundary value, conductance and graded property, by its key."""
    sections = {f"boundaries.{name}": each for name, each in problem.boundaries.items()}
    for section, boundary in (sections | {"faces": problem.faces or Boundary()}).items():
        for key, given in vars(boundary).items():
            if given is not None:
                yield f"{section}.{key}", given
    for name, given in problem.heat_W_per_m3.items():
        yield f"regions.{name}.heat_W_per_m3", given
    for name, interface in problem.interfaces.items():
        for key in (ELECTRICAL, THERMAL):
            if (given := getattr(interface, key)) is not None:
                yield f"interfaces.{name}.{key}", given
    for name, material in problem.regions.items():
        for key, given in graded_of(material).items():
            yield f"regions.{name}.material.{key}", given


def own_laws(problem: Stated) -> list[str]:
    """The keys of all that the user has made to follow the temperature, but materials' tables."""
    keys = [key for key, given in given_values(problem) if follows_temperature(given)]
    return [*keys, *(f"terms.{term.name}" for term in problem.terms)]


def cells_across_seams(seams: Iterable[Touching]) -> Indices:
    """The two cells of each piece."""
    return np.hstack([np.zeros((2, 0), dtype=int), *(seam.pieces.cells for seam in seams)])


def inner_facets(mesh: Any, group: str) -> Indices:
    """Those of a group that two cells share."""
    facets = np.unique(np.asarray(mesh.boundaries[group], dtype=int))
    return np.asarray(facets[mesh.f2t[1, facets] >= 0])


def cells_in(mesh: Any, regions: Iterable[str]) -> Mask:
    chosen = np.zeros(mesh.nelements, dtype=bool)
    for name in regions:
        chosen[mesh.subdomains[name]] = True
    return chosen


def placed_boundaries(problem: Stated) -> list[Placed]:
    return [problem.placed[name] for name, each in problem.boundaries.items() if each.where]


def point_text(point: Iterable[float]) -> str:
    return ", ".join(f"{x:g}" for x in point)


def regions_of(mesh: Any, cells: Indices, among: Iterable[str]) -> str:
    """The names, in quotes, of those regions that hold any of the cells."""
    return ", ".join(f"'{name}'" for name in among if np.isin(mesh.subdomains[name], cells).any())
