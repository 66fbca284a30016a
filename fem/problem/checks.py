"""Whether a problem's names, conditions and probes fit its mesh."""

from collections.abc import Iterable, Mapping
from itertools import combinations, product
from typing import Any

import numpy as np

from fem.errors import InputError, suggestion
from fem.materials.lookup import require
from fem.problem.data import axis_of, is_table
from fem.problem.stated import (
    Stated,
    cells_across_seams,
    given_values,
    inner_facets,
    point_text,
    regions_of,
)
from fem.problem.ungrouped import REST
from meshes import MeshError
from meshes.cells import locate

# A facet takes one key of each set, so a flux may go with convection.
_EXCLUSIVE = (
    ("an electrical", ("potential_V", "current_A")),
    ("a thermal", ("temperature_C", "flux_W_per_m2")),
    ("a thermal", ("temperature_C", "ambient_C")),
)


def check_fit(problem: Stated) -> None:
    regions, boundaries = problem.mesh.subdomains or {}, problem.mesh.boundaries or {}
    _check_names("regions", problem.regions, regions, boundaries)
    _check_names("boundaries", problem.boundaries, boundaries, regions)
    _check_materials(problem)
    grouped = [name for name, each in problem.interfaces.items() if not each.between]
    _check_names("interfaces", grouped, boundaries, regions)
    _check_interfaces(problem)
    _check_shape(problem)
    _check_needs(problem)
    _check_overlaps(problem)
    _check_probes(problem)
    _check_terms(problem)


def check_seams(problem: Stated) -> None:
    """What depends on where sides with unlike nodes were found to touch."""
    mesh, seams = problem.mesh, problem._seams
    for name, interface in problem.interfaces.items():
        across = cells_across_seams(s for s in seams if s.is_an_interface and s.name == name)
        cells = np.c_[mesh.f2t[:, inner_facets(mesh, name)], across]
        if not cells.size:
            raise InputError(f"interfaces.{name}.between: these two do not touch. Check the names.")
        for region in interface.heat_share or ():
            sides = np.isin(cells, mesh.subdomains.get(region, []))
            if (sides[0] == sides[1]).any():
                raise InputError(
                    f"interfaces.{name}.heat_share: '{region}' is not the region on one side of "
                    f"every facet. It lies in {regions_of(mesh, cells, problem.regions)}."
                )
    whole = {
        f"boundaries.{name}": name
        for name, each in problem.boundaries.items()
        if each.electrical or each.temperature_C is not None
    }
    whole |= {f"terms.{t.name}": t.over for t in problem.terms if t.over in (mesh.boundaries or {})}
    for seam, (key, group) in product(seams, whole.items()):
        if (covered := np.isin(seam.pieces.facets, mesh.boundaries[group]).any(axis=0)).any():
            place = point_text(seam.pieces.places[:, covered.argmax()])
            raise InputError(
                f"{key}: '{group}' reaches in between '{seam.regions[0]}' and '{seam.regions[1]}', "
                f"which touch at ({place}) m. Take the facets that touch out of that group."
            )


def _check_names(
    key: str, names: Iterable[str], groups: Mapping[str, Any], others: Mapping[str, Any]
) -> None:
    for name in names:
        if name in groups and not len(groups[name]):
            raise InputError(
                f"{key}.{name}: this group of the mesh is empty. Remove it, or remesh."
            )
        if name not in groups:
            cause = f"this group is not one of the mesh's {key}"
            cause = cause if name in others else "the mesh has no such group of cells or facets"
            instead = f'[regions."{REST}"] for every cell' if key == "regions" else "where"
            none = f"The mesh names no {key}: make them physical groups"
            none += "." if key == "interfaces" else f", or give {instead}."
            raise InputError(
                f"{key}.{name}: {cause}. {suggestion(name, groups) if groups else none}"
            )


def _check_materials(problem: Stated) -> None:
    mesh, materials = problem.mesh, problem.regions
    owner, names = np.full(mesh.nelements, -1), list(materials)
    for index, name in enumerate(names):
        for other in np.unique(owner[mesh.subdomains[name]]):
            if other >= 0 and materials[names[other]] != materials[name]:
                raise InputError(
                    f"regions.{name}: shares cells with regions.{names[other]}, which has "
                    "another material. Give each cell one material."
                )
        owner[mesh.subdomains[name]] = index
    bare = np.flatnonzero(owner < 0)
    if len(bare):
        unlisted = regions_of(mesh, bare, mesh.subdomains)
        mend = f"They are in {unlisted}: list that, or" if unlisted else "Add"
        raise InputError(
            f"regions: {len(bare):,} of the {mesh.nelements:,} cells have no material. "
            f'{mend} [regions."{REST}"], with a material.'
        )


def _check_interfaces(problem: Stated) -> None:
    mesh = problem.mesh
    taken = {f"boundaries.{name}": mesh.boundaries[name] for name in problem.boundaries}
    taken |= {
        f"terms.{term.name}": mesh.boundaries[term.over]
        for term in problem.terms
        if term.over in (mesh.boundaries or {})
    }
    for name in problem.interfaces:
        facets = inner_facets(mesh, name)
        for other, theirs in taken.items():
            if np.isin(facets, theirs).any():
                raise InputError(f"interfaces.{name}: shares facets with {other}. Keep one.")
        taken[f"interfaces.{name}"] = facets


def _check_terms(problem: Stated) -> None:
    regions, boundaries = problem.mesh.subdomains or {}, problem.mesh.boundaries or {}
    for term in (each for each in problem.terms if each.over is not None):
        key, over = f"terms.{term.name}: over", str(term.over)
        groups = [each[over] for each in (regions, boundaries) if over in each]
        if not groups:
            mend = suggestion(over, [*regions, *boundaries])
            raise InputError(f"{key}: the mesh has no group '{over}'. {mend}")
        if len(groups) > 1:
            raise InputError(
                f"{key}: '{over}' is both a region and a boundary. Rename one of them."
            )
        if not len(groups[0]):
            raise InputError(f"{key}: the group '{over}' is empty. Name another, or remesh.")


def _check_shape(problem: Stated) -> None:
    mesh = problem.mesh
    for key in ("thermal_anisotropy", "electrical_anisotropy"):
        for name, factors in getattr(problem, key).items():
            if len(factors) != mesh.dim():
                raise InputError(f"regions.{name}.{key}: the mesh is {mesh.dim()}D. Give as many.")
    if problem.faces and (mesh.dim() == 3 or problem.thickness_m is None):
        raise InputError(
            "faces: only a plane body with a thickness_m has them. Give that, or remove this."
        )
    if not problem.axisymmetric:
        return
    if mesh.dim() == 3 or problem.thickness_m is not None:
        raise InputError("axisymmetric: needs a 2D mesh, and no thickness_m. Remove one of them.")
    round_off = 1e-9 * abs(mesh.p[0]).max()
    if mesh.p[0].min() < -round_off:
        raise InputError(
            f"axisymmetric: x is the radius, but the mesh reaches x = {mesh.p[0].min():g} m. "
            "Mesh only the half with x ≥ 0."
        )
    for name, boundary in problem.boundaries.items():
        on_axis = (mesh.p[0, mesh.facets[:, mesh.boundaries[name]]] <= round_off).all(axis=0)
        held = boundary.potential_V is not None or boundary.temperature_C is not None
        if on_axis.all() and (boundary.electrical or boundary.thermal):
            raise InputError(f"boundaries.{name}: lies on the axis, which has no area. Remove it.")
        if on_axis.any() and (held or boundary.equipotential):
            raise InputError(
                f"boundaries.{name}: part of it lies on the axis, where no value can be held. "
                "Take the axis out of the group."
            )


def _check_needs(problem: Stated) -> None:
    for name, material in problem.regions.items():
        needed = ["conductivity_W_per_mK"]
        needed += ["density_kg_per_m3", "specific_heat_J_per_kgK"] * problem.transient
        require(material, needed, f"regions.{name}.material")
        conducts = problem.electrical and name not in problem.insulators
        if conducts and "resistivity_ohm_m" in material.missing:
            raise InputError(
                f"regions.{name}.material.resistivity_ohm_m: missing, and the problem has a "
                f"current. Give it, or set regions.{name}.insulator = true."
            )
    for key, given in given_values(problem):
        if is_table(given) and not problem.transient:
            raise InputError(f"{key}: is a table in time. Add [time], or give one number.")
        if (axis_of(given) or 0) >= problem.mesh.dim():
            raise InputError(f"{key}: the mesh is 2D, and has no z. Give it against x or y.")


def _check_overlaps(problem: Stated) -> None:
    facets = problem.mesh.boundaries
    for kind, keys in _EXCLUSIVE:
        names = [
            name
            for name, boundary in problem.boundaries.items()
            if any(getattr(boundary, key) is not None for key in keys)
        ]
        for first, second in combinations(names, 2):
            if np.isin(facets[first], facets[second]).any():
                raise InputError(
                    f"boundaries.{second}: shares facets with boundaries.{first}, and each sets "
                    f"{kind} condition there. Keep one, or split the groups."
                )


def _check_probes(problem: Stated) -> None:
    mesh = problem.mesh
    for name, point in problem.probes.items():
        if len(point) != mesh.dim():
            raise InputError(
                f"probes.{name}: the mesh is {mesh.dim()}D. Give {mesh.dim()} numbers."
            )
        try:
            locate(mesh, point)
        except MeshError:
            place = ", ".join(f"{x:g}" for x in point)
            box = " by ".join(f"{x.min():g} to {x.max():g}" for x in mesh.p)
            raise InputError(
                f"probes.{name}: ({place}) m is outside the mesh, which spans {box} m. "
                "Move the probe, or check mesh_unit."
            ) from None
