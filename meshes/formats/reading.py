"""Reading users' mesh files."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path

import numpy as np

from meshes.arrays import Array, Indices, Mesh
from meshes.cells import MOST_CELLS, build_mesh, tagged
from meshes.errors import MeshError
from meshes.formats.contents import (
    CORNERS,
    MESH_TYPES,
    PLACES,
    Contents,
    ElementBlock,
    Group,
    file_columns,
)
from meshes.formats.msh import read_msh
from meshes.formats.vtu import read_vtu
from meshes.quality import inverted_cells

MOST_BYTES = 200_000_000
_PER_METRE = {"m": 1.0, "mm": 1000.0}
_READERS = {".msh": read_msh, ".vtu": read_vtu}


def read_mesh(path: str | Path, *, unit: str = "m", by_number: bool = False) -> Mesh:
    """The mesh at a Gmsh (2.2 or 4.1) or VTU `path`, in metres. `unit` is the file's: m or mm.

    Its `subdomains` and `boundaries` are keyed by each group's name, or by its number as text
    where it has none. `by_number` adds the named groups' numbers as further keys.
    Files over 200 MB or a million cells are refused.
    """
    with _naming(path):
        return assemble(_contents(Path(path), unit), by_number)


def read_points(path: str | Path, *, unit: str = "m") -> dict[str, Array]:
    """The groups that are neither regions nor boundaries: points, and lines in 3D.

    Each is its nodes' coordinates in metres, of shape (dimensions, count). `path` and `unit` are
    as in `read_mesh`.
    """
    with _naming(path):
        contents = _contents(Path(path), unit)
    dimension = max(block.dimension for block in contents.blocks)
    nodes: dict[str, list[int]] = defaultdict(list)
    for block in contents.blocks:
        if block.dimension < dimension - 1:
            for (name, number), rows in block.groups.items():
                nodes[name or str(number)].extend(block.nodes[rows].ravel())
    return {name: contents.points[np.unique(own), :dimension].T for name, own in nodes.items()}


@contextmanager
def _naming(path: str | Path) -> Iterator[None]:
    try:
        yield
    except MeshError as error:
        raise MeshError(f"Cannot read the mesh {path}: {error}") from error.__cause__
    except OSError as error:
        raise MeshError(f"Cannot read the mesh {path}: {error.strerror}.") from error


def _contents(path: Path, unit: str) -> Contents:
    if unit not in _PER_METRE:
        raise MeshError(f"the unit must be 'm' or 'mm', not {unit!r}.")
    if not path.is_file():
        raise MeshError("it is not a file." if path.exists() else "there is no such file.")
    if path.suffix.lower() not in _READERS:
        raise MeshError("its name must end in .msh (Gmsh) or .vtu.")
    if not (size := path.stat().st_size):
        raise MeshError("the file is empty.")
    if size > MOST_BYTES:
        raise MeshError(f"it is larger than the limit of {MOST_BYTES / 1e6:g} MB.")
    try:
        with redirect_stdout(StringIO()), redirect_stderr(StringIO()):
            contents = _READERS[path.suffix.lower()](path)
    except (MeshError, OSError):
        raise
    except (Exception, SystemExit) as error:  # meshio fails in many ways on a damaged file
        detail = f"{type(error).__name__}: {error}"[:120].rstrip(": ")
        raise MeshError(f"it is damaged or cut short ({detail}). Export it again.") from error
    blocks = [block for block in contents.blocks if len(block.nodes)]
    if not blocks:
        raise MeshError("it holds no cells. Mesh the geometry before saving it.")
    if any(b.nodes.shape[1] != len(PLACES[b.kind]) for b in blocks if b.kind in PLACES):
        raise MeshError("its list of elements is cut short. Export it again.")
    if any(b.nodes.min() < 0 or b.nodes.max() >= len(contents.points) for b in blocks):
        raise MeshError("an element uses a node that the file does not list.")
    return Contents(np.asarray(contents.points, dtype=float) / _PER_METRE[unit], blocks)


_MEND_GROUPS = "In Gmsh, put every surface (2D) or volume (3D) of the body in a physical group."


def assemble(contents: Contents, by_number: bool) -> Mesh:
    """Unused nodes are dropped, and an element that is listed for several groups counts once."""
    dimension = max(block.dimension for block in contents.blocks)
    body = [block for block in contents.blocks if block.dimension == dimension]
    sides = [block for block in contents.blocks if block.dimension == dimension - 1]
    if dimension < 2 and not any(block.groups for block in sides):
        raise MeshError(f"it holds no surface or volume cells. {_MEND_GROUPS}")
    kind = _only_kind(body)
    rows = np.concatenate([block.nodes for block in body])[:, file_columns(kind)]
    _, first, which = np.unique(np.sort(rows), axis=0, return_index=True, return_inverse=True)
    if len(first) > MOST_CELLS:
        raise MeshError(f"it has {len(first):,} cells, and the limit is {MOST_CELLS:,}.")
    cells = rows[np.sort(first)].T
    cell_of_row = np.argsort(np.argsort(first))[which.ravel()]

    used, corners = np.unique(cells[: CORNERS[kind]], return_inverse=True)
    nodes = _flattened(contents.points.T[:, cells], dimension)
    mesh = build_mesh(MESH_TYPES[kind], corners.reshape(CORNERS[kind], -1), nodes)
    _check_cells(mesh)
    vertex_of = np.full(len(contents.points), -1)
    vertex_of[used] = np.arange(len(used))
    regions = _members(body, cell_of_row)
    boundaries = _members(sides, _facets_of(mesh, sides, vertex_of))
    for (name, number), facets in boundaries.items():
        if facets.min() < 0:
            raise MeshError(
                f"the group {name or str(number)!r} has elements that are not sides of any cell. "
                f"{_MEND_GROUPS} Embed inner lines and surfaces in it."
            )
    return tagged(mesh, _keyed(regions, by_number), _keyed(boundaries, by_number))


def _only_kind(body: list[ElementBlock]) -> str:
    kinds = sorted({block.kind for block in body})
    if len(kinds) > 1:
        raise MeshError(
            f"it mixes {' and '.join(kinds)} cells. Mesh it with one kind: in Gmsh, recombine "
            "nothing, or set Mesh.SubdivisionAlgorithm (1 for quadrilaterals, 2 for hexahedra)."
        )
    if kinds[0] not in MESH_TYPES:
        raise MeshError(
            f"its {kinds[0]} cells are not supported. Use triangles, quadrilaterals, tetrahedra "
            "or hexahedra, with Mesh.ElementOrder = 1 or 2 and Mesh.SecondOrderIncomplete = 0."
        )
    return kinds[0]


def _flattened(nodes: Array, dimension: int) -> Array:
    if not (abs(nodes) < 1e50).all():
        raise MeshError("a node has a coordinate that is NaN, infinite or beyond 1e50.")
    if abs(nodes[dimension:]).max(initial=0) > 1e-9 * np.ptp(nodes, axis=(1, 2)).max():
        where = "in the plane z = 0" if dimension == 2 else "on the x axis"
        raise MeshError(f"its cells are {dimension}D but do not lie {where}. {_MEND_GROUPS}")
    return nodes[:dimension]


def _check_cells(mesh: Mesh) -> None:
    faults = {
        "inverted or degenerate": inverted_cells(mesh),
        "overlapping": np.flatnonzero((np.bincount(mesh.t2f.ravel())[mesh.t2f] > 2).any(axis=0)),
    }
    for fault, cells in faults.items():
        if cells.size:
            middle = ", ".join(f"{x:.6g}" for x in mesh.p[:, mesh.t[:, cells[0]]].mean(axis=1))
            raise MeshError(
                f"it has {fault} cells ({cells.size} of {mesh.nelements}), the first at "
                f"({middle}) m. Mesh that part again."
            )


def _facets_of(mesh: Mesh, sides: list[ElementBlock], vertex_of: Indices) -> Indices:
    """The facet that each element of `sides` is, or −1."""
    width = len(mesh.facets)
    listed = [
        vertex_of[block.nodes[:, :width]]
        if CORNERS.get(block.kind) == width
        else np.full((len(block.nodes), width), -1)
        for block in sides
    ]
    rows = np.sort(np.concatenate([mesh.facets.T, *listed]))
    _, first, which = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    facets = first[which.ravel()[mesh.nfacets :]]
    return np.where(facets < mesh.nfacets, facets, -1)


def _members(blocks: list[ElementBlock], index_of_row: Indices) -> dict[Group, Indices]:
    parts, start = defaultdict(list), 0
    for block in blocks:
        for group, rows in block.groups.items():
            parts[group].append(index_of_row[start + rows])
        start += len(block.nodes)
    return {group: np.unique(np.concatenate(own)) for group, own in parts.items()}


def _keyed(groups: dict[Group, Indices], by_number: bool) -> dict[str, Indices]:
    keyed: dict[str, Indices] = {}
    for (name, _), members in groups.items():
        if name:
            keyed[name] = np.union1d(keyed.get(name, members), members)
    for (name, number), members in groups.items():
        if number is None or (name and not by_number):
            continue
        if not np.array_equal(keyed.setdefault(str(number), members), members):
            raise MeshError(f"'{number}' is one group's name and another's number. Rename it.")
    return keyed
