"""Writing a mesh with its regions and boundaries."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from meshes.arrays import Indices, Mesh
from meshes.cells import mapped, node_numbers, positions_in
from meshes.errors import MeshError
from meshes.formats.contents import MESH_TYPES, PLACES, Contents, ElementBlock, Group
from meshes.formats.msh_writing import write_msh
from meshes.formats.vtu import write_vtu

_WRITERS = {".msh": write_msh, ".vtu": write_vtu}
_FACET_KINDS = {
    "line": "vertex",
    "triangle": "line",
    "triangle6": "line3",
    "quad": "line",
    "quad9": "line3",
    "tetra": "triangle",
    "tetra10": "triangle6",
    "hexahedron": "quad",
    "hexahedron27": "quad9",
}


def write_mesh(path: str | Path, mesh: Mesh) -> None:
    """Write `mesh` in metres to a .msh (Gmsh) or .vtu `path`, whole or not at all."""
    path = Path(path)
    try:
        if path.suffix.lower() not in _WRITERS:
            raise MeshError("its name must end in .msh (Gmsh) or .vtu.")
        contents = _contents(mesh)
        with TemporaryDirectory(dir=path.parent, prefix=".") as folder:
            draft = Path(folder, path.name)
            _WRITERS[path.suffix.lower()](draft, contents)
            draft.replace(path)
    except MeshError as error:
        raise MeshError(f"Cannot write the mesh {path}: {error}") from None
    except OSError as error:
        raise MeshError(f"Cannot write the mesh {path}: {error.strerror}.") from error


def _contents(mesh: Mesh) -> Contents:
    kind = next((kind for kind, known in MESH_TYPES.items() if known.elem is mesh.elem), None)
    if kind is None:
        raise MeshError(f"a {type(mesh).__name__} is not supported.")
    regions: dict[Group, Indices] = {
        (name, None): np.unique(cells).astype(int)
        for name, cells in (mesh.subdomains or {}).items()
    }
    blocks = [ElementBlock(kind, mesh.dim(), _cell_rows(mesh, kind), regions)]
    if boundaries := {name: own for name, own in (mesh.boundaries or {}).items() if len(own)}:
        facets = np.unique(np.concatenate(list(boundaries.values())))
        groups: dict[Group, Indices] = {
            (name, None): np.flatnonzero(np.isin(facets, own)) for name, own in boundaries.items()
        }
        rows = _facet_rows(mesh, _FACET_KINDS[kind], facets)
        blocks.append(ElementBlock(_FACET_KINDS[kind], mesh.dim() - 1, rows, groups))
    return Contents(np.pad(mesh.p.T, [(0, 0), (0, 3 - mesh.dim())]), blocks)


def _cell_rows(mesh: Mesh, kind: str) -> Indices:
    """Other programs want positive Jacobians, so left-handed cells are numbered in a mirror."""
    numbers, places = node_numbers(mesh), PLACES[kind]
    _, jacobian = mapped(mesh, mesh.p[:, numbers], mesh.refdom.p.mean(axis=1, keepdims=True))
    mirrored = places[:, ::-1] if mesh.dim() > 1 else 1 - places
    right, left = (numbers[positions_in(mesh.elem.doflocs, own)] for own in (places, mirrored))
    return np.where(np.linalg.det(jacobian) > 0, right, left).T


def _facet_rows(mesh: Mesh, kind: str, facets: Indices) -> Indices:
    cells = mesh.f2t[0, facets]
    sides = np.argmax(mesh.t2f[:, cells] == facets, axis=0)
    corners = mesh.refdom.p.T[np.array(mesh.refdom.facets)]
    spans = (corners - corners[:, :1])[:, [1, -1][: mesh.dim() - 1]]
    local = positions_in(mesh.elem.doflocs, corners[:, :1] + PLACES[kind] @ spans)
    rows: Indices = node_numbers(mesh)[local[sides], cells[:, None]]
    return rows
