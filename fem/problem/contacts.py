"""A problem's contacts on its space: their conductances, and the seams between unlike nodes."""

from collections.abc import Iterator, Sequence

import numpy as np

from fem.arrays import Array
from fem.errors import InputError
from fem.problem.data import Datum, Given
from fem.problem.stated import ELECTRICAL, Touching
from fem.solver.spaces.contact import Contact
from fem.solver.spaces.jointed import JointedSpace
from fem.solver.spaces.quadrature import Quadrature
from fem.solver.spaces.seam import SeamSide
from fem.solver.spaces.space import MeshSpace
from meshes.overlaps import covered_shares

_ALL_BUT, _NEARLY_ALL = 1e-9, 0.99


class Contacts:
    """The contacts for heat, or those for current. `key` is their conductance's."""

    def __init__(self, key: str, origin: str) -> None:
        self._key, self._origin = key, origin
        self._contacts: list[Contact] = []
        self._most: list[float] = []
        self.data: list[Datum] = []
        self.varying: dict[int, Datum] = {}
        """The conductances that follow the time or the temperature, by their contacts' places."""

    def __iter__(self) -> Iterator[Contact]:
        return iter(self._contacts)

    def __len__(self) -> int:
        return len(self._contacts)

    def __getitem__(self, place: int) -> Contact:
        return self._contacts[place]

    def add(self, contact: Contact, given: Given | None, most: float = np.inf) -> None:
        """With the conductance that is `given`, if one is. Past `most`, round-off would grow."""
        if isinstance(given, float):
            contact = contact.with_conductance(given)
        elif given is not None:
            key = f"{self._origin}: interfaces.{contact.name}.{self._key}"
            datum = Datum(given, contact.first.points, key, positive=self._key == ELECTRICAL)
            self.data.append(datum)
            if datum.varies or datum.follows_temperature:
                self.varying[len(self)] = datum
            first = 1.0 if len(self) in self.varying else np.minimum(datum(0.0), most)
            contact = contact.with_conductance(first)
        self._most.append(most)
        self._contacts.append(contact)

    def at(self, space: MeshSpace, temperature_C: Array, time: float) -> JointedSpace:
        """Their `space`, with the conductances of a nodal temperature and a time."""
        assert isinstance(space, JointedSpace)
        contacts = list(self)
        for place, datum in self.varying.items():
            conductance = datum(time, contacts[place].middle(temperature_C))
            contacts[place] = contacts[place].with_conductance(
                np.minimum(conductance, self._most[place])
            )
        return space.with_contacts(contacts)


class LaidSeams:
    """The two `sides` of each seam, and what the seams leave uncovered."""

    def __init__(self, space: MeshSpace, seams: Sequence[Touching]) -> None:
        self._space, self._seams = space, seams
        drawn_on = [np.arange(0), *(np.unique(c) for seam in seams for c in seam.pieces.cells)]
        sharers = np.bincount(np.concatenate(drawn_on), minlength=space.mesh.nelements)
        self.sides: list[tuple[SeamSide, SeamSide]] = []
        for seam in seams:
            first, second, weights = seam.pieces.points(space.degree)
            weights = weights * space.extent_at(first.places)
            self.sides.append(
                (
                    SeamSide(space, first, weights, sharers),
                    SeamSide(space, second, weights, sharers),
                )
            )

    def exposed(self, name: str, key: str) -> Quadrature:
        """A boundary, less what another body covers. Those parts have negative weights."""
        space, mesh = self._space, self._space.mesh
        facets = np.unique(mesh.boundaries[name])
        covered = covered_shares(mesh, [seam.pieces for seam in self._seams])[facets]
        if not covered.any():
            return space.boundary(name)
        if covered.min() > _NEARLY_ALL:
            raise InputError(f"{key}: another body covers all of it. Remove it, or name another.")
        facets = facets[covered < 1 - _ALL_BUT]
        surface = space.side(facets, mesh.f2t[0, facets])
        for seam, sides in zip(self._seams, self.sides, strict=True):
            for side, own in zip(sides, seam.pieces.facets, strict=True):
                beneath = np.isin(own, facets).repeat(len(side.surface.weights) // len(own))
                surface += side.surface.part(np.flatnonzero(beneath)).scaled(-1.0)
        return surface
