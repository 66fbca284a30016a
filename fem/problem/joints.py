"""A problem's space, cut along its interfaces and insulators, as heat and as current see it."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from math import inf, pi
from typing import Any

import numpy as np

from fem.arrays import Array, Indices, Mask
from fem.errors import InputError
from fem.problem.contacts import Contacts, LaidSeams
from fem.problem.contrasts import nearly_insulators, perfect, resisting
from fem.problem.problem import Problem
from fem.problem.seams import seams_of
from fem.problem.stated import ELECTRICAL, THERMAL, cells_in, inner_facets
from fem.solver.spaces.contact import Contact
from fem.solver.spaces.jointed import JointedSpace
from fem.solver.spaces.quadrature import Quadrature
from fem.solver.spaces.seam import Seam
from fem.solver.spaces.space import MeshSpace
from meshes import refine_mesh
from meshes.splitting import components


class Joints:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        mesh = refine_mesh(problem.mesh, times=problem.level) if problem.level else problem.mesh
        self._mesh = mesh
        self.taken_as_insulators = nearly_insulators(problem) if problem.electrical else []
        self.conducts = ~cells_in(mesh, [*problem.insulators, *self.taken_as_insulators])
        """By cell."""
        first, second = self.conducts[mesh.f2t]
        coats = np.flatnonzero((mesh.f2t[1] >= 0) & (first != second) & problem.electrical)
        self.seams = seams_of(problem, mesh) if problem.level else problem._seams
        # Sides with unlike nodes may still share a few, which would short the contact.
        lips = np.concatenate([np.arange(0), *(seam.pieces.facets.ravel() for seam in self.seams)])
        self._cuts = {THERMAL: np.union1d(lips, self._facets(THERMAL))}
        self._cuts[ELECTRICAL] = np.union1d(lips, coats)
        if problem.electrical:
            self._cuts[ELECTRICAL] = np.union1d(self._cuts[ELECTRICAL], self._facets(ELECTRICAL))
        self._every_cut = np.union1d(*self._cuts.values())
        extent = _circumference if problem.axisymmetric else problem.thickness_m or 1.0
        self.space = MeshSpace(mesh, problem.order, extent, self._every_cut)
        self.laid = LaidSeams(self.space, self.seams)

    @cached_property
    def thermal(self) -> MeshSpace:
        """As with `electrical`, a conductance that varies is 1 here. `Contacts.at` sets it."""
        return self._seen(self.thermal_contacts, self._groups(THERMAL), self._grains[THERMAL])

    @cached_property
    def electrical(self) -> MeshSpace:
        groups, grain = self._groups(ELECTRICAL), self._grains[ELECTRICAL]
        for name, boundary in self._problem.boundaries.items():
            if boundary.equipotential:
                on = groups[self.electrode_nodes(name)]
                groups = np.where(np.isin(groups, on), on[0], groups)
        if not self.conducts.all():
            conducting = np.repeat(self.conducts, self.space.basis.dx.shape[1])
            grain = conducting * (np.eye(self._mesh.dim())[:, :, None] if grain is None else grain)
        return self._seen(self.electrical_contacts, groups, grain)

    @cached_property
    def thermal_contacts(self) -> Contacts:
        return self._contacts(THERMAL, np.ones_like(self.conducts))

    @cached_property
    def electrical_contacts(self) -> Contacts:
        return self._contacts(ELECTRICAL, self.conducts & self._problem.electrical)

    def areas(self) -> dict[str, float]:
        """Of each interface, and then of each joint between sides whose nodes differ."""
        mesh, areas = self._mesh, dict.fromkeys(self._problem.interfaces, 0.0)
        for name in areas:
            if len(facets := inner_facets(mesh, name)):
                areas[name] = self.space.side(facets, mesh.f2t[0, facets]).measure
        for seam, (first, _) in zip(self.seams, self.laid.sides, strict=True):
            areas[seam.name] = areas.get(seam.name, 0.0) + first.surface.measure
        return areas

    def electrode(self, name: str) -> Quadrature:
        """The part of a boundary that is on a conductor."""
        return self.space.side(*self._on_conductors(name))

    def electrode_nodes(self, name: str) -> Indices:
        return self.space.nodes_of(*self._on_conductors(name))

    def parts(self, space: MeshSpace) -> list[Indices]:
        """The nodes of each part that cells, ties and contacts join, in one of the two spaces."""
        nodes = space.basis.element_dofs
        pairs = [np.array([np.tile(nodes[0], len(nodes)), nodes.ravel()])]
        if isinstance(space, JointedSpace):
            pairs.append(np.array([np.arange(space.size), space.leaders]))
            for contact in space.contacts:
                sides = [side.values.argmax(axis=1) for side in (contact.first, contact.second)]
                passes = np.broadcast_to(contact.conductance, len(sides[0])) > 0
                pairs.append(np.array(sides)[:, passes])
        first, second = np.hstack(pairs)
        labels = components(first, second, space.size)
        return [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]

    def _on_conductors(self, name: str) -> tuple[Indices, Indices]:
        facets = np.unique(self._mesh.boundaries[name])
        first, second = self._mesh.f2t[:, facets]
        cells = np.where(self.conducts[first] | (second < 0), first, second)
        if not (kept := self.conducts[cells]).any():
            raise InputError(
                f"{self._problem.origin}: boundaries.{name}: lies on an insulator, which takes no "
                "potential or current. Move the condition to a conductor."
            )
        return facets[kept], cells[kept]

    def _facets(self, key: str) -> Indices:
        facets = (inner_facets(self._mesh, name) for name in resisting(self._problem, key))
        return np.unique(np.concatenate([np.arange(0), *facets]))

    def _groups(self, key: str) -> Indices:
        """Nodes that were split only for the other field's sake stay together."""
        groups = np.arange(self.space.size)
        if len(self._cuts[key]) < len(self._every_cut):
            groups[self.space.basis.element_dofs] = self.space.numbers_cut_at(self._cuts[key])
        return groups

    def _contacts(self, key: str, passes: Mask) -> Contacts:
        """Those that cells with `passes` lie on both sides of."""
        problem, mesh, contacts = self._problem, self._mesh, Contacts(key, self._problem.origin)
        for name, conductance in resisting(problem, key).items() if passes.any() else ():
            facets = inner_facets(mesh, name)
            if len(facets := facets[passes[mesh.f2t[:, facets]].all(axis=0)]):
                first, second = (self.space.side(facets, each) for each in mesh.f2t[:, facets])
                share = self._first_share(name, mesh.f2t[0, facets], first)
                contact = Contact(first, second, 1.0, share, name)
                contacts.add(contact, conductance, most=perfect(problem, name, key))
        for number, (seam, sides) in enumerate(zip(self.seams, self.laid.sides, strict=True)):
            if passes[seam.pieces.cells].all():
                one, other = (side.with_grain(self._grains[key]) for side in sides)
                share = self._first_share(seam.name, seam.pieces.cells[0], one.surface)
                given = getattr(problem.interfaces.get(seam.name), key, None)
                surfaces = one.surface, other.surface
                joint = Seam(*surfaces, inf, share, seam.name, sides=(one, other), number=number)
                contacts.add(joint, given)
        return contacts

    def _first_share(self, name: str, cells: Indices, first: Quadrature) -> float | Array:
        """The share of a contact's heat that its first side takes, from that side's `cells`."""
        interface = self._problem.interfaces.get(name)
        if not (interface and interface.heat_share):
            return 0.5
        region, share = next(iter(interface.heat_share.items()))
        shares = np.where(cells_in(self._mesh, [region])[cells], share, 1 - share)
        return shares.repeat(len(first.weights) // len(cells))

    @cached_property
    def _grains(self) -> dict[str, Array | None]:
        thermal, electrical = self._problem.thermal_anisotropy, self._problem.electrical_anisotropy
        return {THERMAL: self._grain(thermal), ELECTRICAL: self._grain(electrical)}

    def _grain(self, by_region: Mapping[str, Any]) -> Array | None:
        if not by_region:
            return None
        grain = np.repeat(np.eye(self._mesh.dim())[:, :, None], len(self.space.cells.weights), 2)
        for name, factors in by_region.items():
            tensor = np.diag(factors) if np.ndim(factors) == 1 else np.array(factors)
            grain[:, :, self.space.region(name)] = tensor[:, :, None]
        return grain

    def _seen(self, contacts: Iterable[Contact], groups: Indices, grain: Array | None) -> MeshSpace:
        contacts = list(contacts)
        if contacts or grain is not None or len(np.unique(groups)) < len(groups):
            return JointedSpace(self.space, contacts, groups, grain)
        return self.space


def _circumference(points: Array) -> Array:
    return np.asarray(2 * pi * abs(points[0]))
