"""VTK's files. We write each group as a cell array of 0 and 1, `region:NAME` or `boundary:NAME`."""

import re
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import numpy as np

from meshes.errors import MeshError
from meshes.formats.contents import Contents, ElementBlock
from meshes.formats.groups import ROLES, with_arrays


def _meshio() -> Any:
    """It reads two kinds of cell, but stops for want of their dimension."""
    import meshio
    from meshio._mesh import topological_dimension

    topological_dimension.update(wedge15=3, pyramid13=3)
    return meshio


def read_vtu(path: Path) -> Contents:
    return _whole(_meshio().vtu.read(path), path, rb"NumberOfCells=[\"']\s*(\d+)")


def read_vtk(path: Path) -> Contents:
    raw = _meshio().vtk.read(path)
    # The legacy format spells a space as %20.
    raw.cell_data = {
        label if label.startswith(ROLES) else unquote(label): arrays
        for label, arrays in raw.cell_data.items()
    }
    return _whole(raw, path, rb"CELL_TYPES\s+(\d+)")


def _whole(raw: Any, path: Path, count: bytes) -> Contents:
    """meshio passes over the kinds of cell that it does not know, so `count` finds how many."""
    stated = sum(map(int, re.findall(count, path.read_bytes())))
    if stated > (found := sum(len(cells) for cells in raw.cells)):
        raise MeshError(f"only {found} of its {stated} cells can be read. Export it from Gmsh.")
    blocks = []
    for index, cells in enumerate(raw.cells):
        arrays = {label: each[index] for label, each in raw.cell_data.items()}
        blocks += with_arrays(ElementBlock(cells.type, cells.dim, cells.data.astype(int)), arrays)
    return Contents(raw.points, blocks)


def array_name(role: str, name: str) -> str:
    """meshio puts names into the XML as they are."""
    return f"{role}:{quote(name, safe=' ')}"


def write_vtu(path: Path, contents: Contents) -> None:
    """The first block holds the cells, and a second the tagged facets."""
    import meshio

    data = {}
    for index, block in enumerate(contents.blocks):
        for (name, _), members in block.groups.items():
            flags = [np.zeros(len(each.nodes), dtype=np.uint8) for each in contents.blocks]
            flags[index][members] = 1
            data[array_name(ROLES[index], str(name))] = flags
    cells = [(block.kind, block.nodes) for block in contents.blocks]
    meshio.vtu.write(path, meshio.Mesh(contents.points, cells, cell_data=data))
