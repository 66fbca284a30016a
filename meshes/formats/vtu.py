"""VTU files. Each group is a cell array of 0 and 1, `region:NAME` or `boundary:NAME`."""

import re
from pathlib import Path
from urllib.parse import quote, unquote

import numpy as np

from meshes.arrays import Indices
from meshes.errors import MeshError
from meshes.formats.contents import Contents, ElementBlock, Group

_ROLES = ("region", "boundary")


def read_vtu(path: Path) -> Contents:
    import meshio

    raw = meshio.vtu.read(path)
    # meshio passes over the kinds of cell that it does not know.
    stated = sum(map(int, re.findall(rb"NumberOfCells=[\"']\s*(\d+)", path.read_bytes())))
    if stated != (found := sum(len(cells) for cells in raw.cells)):
        raise MeshError(f"only {found} of its {stated} cells can be read. Export it from Gmsh.")
    blocks = []
    for index, cells in enumerate(raw.cells):
        groups: dict[Group, Indices] = {}
        for label, arrays in raw.cell_data.items():
            role, _, name = label.partition(":")
            if role in _ROLES and name and arrays[index].any():
                groups[unquote(name), None] = np.flatnonzero(arrays[index])
            elif label in ("gmsh:physical", "CellEntityIds"):
                for number in np.unique(arrays[index][arrays[index] > 0]):
                    groups[None, int(number)] = np.flatnonzero(arrays[index] == number)
        blocks.append(ElementBlock(cells.type, cells.dim, cells.data, groups))
    return Contents(raw.points, blocks)


def write_vtu(path: Path, contents: Contents) -> None:
    """The first block holds the cells, and a second the tagged facets."""
    import meshio

    data = {}
    for index, block in enumerate(contents.blocks):
        for (name, _), members in block.groups.items():
            flags = [np.zeros(len(each.nodes), dtype=np.uint8) for each in contents.blocks]
            flags[index][members] = 1
            # meshio puts names into the XML as they are.
            data[f"{_ROLES[index]}:{quote(str(name), safe=' ')}"] = flags
    cells = [(block.kind, block.nodes) for block in contents.blocks]
    meshio.vtu.write(path, meshio.Mesh(contents.points, cells, cell_data=data))
