"""Gmsh files. meshio handles nodes and elements, but loses groups, so those are handled here."""

import re
import struct
from collections.abc import Iterator
from itertools import count, filterfalse
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from meshes.arrays import Indices
from meshes.errors import MeshError
from meshes.formats.contents import Contents, ElementBlock, Group

_FORMAT = re.compile(rb"\$MeshFormat\s+(\S+) +([01]) +([48])\s")
_NAME = re.compile(r'\s*(\d)\s+(\d+)\s+"?(.*?)"?\s*')
_NUMBER = re.compile(r"[1-9][0-9]{0,8}")


def read_msh(path: Path) -> Contents:
    import meshio

    data = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
    header = _FORMAT.search(data)
    if not header:
        raise MeshError("it is not a Gmsh file, as it has no $MeshFormat. Export it from Gmsh.")
    version = header[1].decode(errors="replace")
    if version not in ("2", "2.0", "2.1", "2.2", "4.1"):
        raise MeshError(f"it is in Gmsh's format {version}. Save it as version 4.1 or 2.2.")
    if b"$PartitionedEntities" in data:
        raise MeshError("it is partitioned. Save it whole.")
    for section in ("Nodes", "Elements"):
        if f"$End{section}".encode() not in data:
            raise MeshError(f"it has no $End{section}, so it is cut short or holds no mesh.")
    listed, data = _take(data, b"PhysicalNames")
    entities, data = _take(data, b"Entities")
    names = _names(listed)
    physical = _physical_numbers(entities, header[2] == b"1", int(header[3])) if entities else {}
    with TemporaryDirectory() as folder:
        bare = Path(folder, "bare.msh")
        bare.write_bytes(data)
        raw = meshio.gmsh.read(bare)
    if header[2] == b"0" and version != "4.1":
        _check_lines(_take(data, b"Elements")[0], raw.cells)

    blocks = []
    tags = raw.cell_data.get("gmsh:geometrical" if version == "4.1" else "gmsh:physical")
    for index, cells in enumerate(raw.cells):
        groups: dict[Group, Indices] = {}
        for tag in np.unique(tags[index]).tolist() if tags else []:
            numbers = physical.get((cells.dim, tag), []) if version == "4.1" else [tag]
            for number in filter(None, numbers):
                groups[names.get((cells.dim, number)), number] = np.flatnonzero(tags[index] == tag)
        blocks.append(ElementBlock(cells.type, cells.dim, cells.data, groups))
    return Contents(raw.points, blocks)


def _take(data: bytes, section: bytes) -> tuple[bytes, bytes]:
    """A section's body, and the file without the section."""
    start = re.search(rb"\$" + section + rb"[ \r]*\n", data)
    if not start:
        return b"", data
    body, end, rest = data[start.end() :].partition(b"$End" + section)
    if not end:
        raise MeshError(f"its ${section.decode()} section has no end.")
    return body, data[: start.start()] + rest.lstrip()


def _check_lines(section: bytes, blocks: list[Any]) -> None:
    """meshio takes a tag for a node in a short line, and passes over lines beyond the count."""
    lines = section.strip().split(b"\n")[1:]
    widths = [block.data.shape[1] for block in blocks for _ in range(len(block))]
    if len(lines) != len(widths):
        raise MeshError(f"its $Elements section announces {len(widths)} and lists {len(lines)}.")
    for line, width in zip(lines, widths, strict=True):
        words = line.split()
        if len(words) != 3 + int(words[2]) + width or min(map(int, words[-width:])) < 1:
            raise MeshError(f"element {int(words[0])} needs {width} nodes, numbered from 1.")


def _names(section: bytes) -> dict[tuple[int, int], str]:
    try:
        text = section.decode()
    except UnicodeDecodeError:
        text = section.decode("latin-1")
    names = {}
    for line in text.strip().split("\n")[1:]:
        if not (entry := _NAME.fullmatch(line)):
            raise MeshError(f"{line[:60]!r} in $PhysicalNames is not: dimension, number, name.")
        if entry[3]:
            names[int(entry[1]), int(entry[2])] = entry[3]
    return names


def _physical_numbers(section: bytes, binary: bool, width: int) -> dict[tuple[int, int], list[int]]:
    """The groups of each entity, by its dimension and tag."""
    words: Iterator[bytes] = iter(section.split())
    size, offset = "Q" if width == 8 else "I", 0

    def take(code: str, many: int) -> list[Any]:
        nonlocal offset
        if not binary:
            return [(float if code == "d" else int)(next(words)) for _ in range(many)]
        layout = struct.Struct(f"={many}{code}")
        offset += layout.size
        return list(layout.unpack_from(section, offset - layout.size))

    groups = {}
    for dimension, entities in enumerate(take(size, 4)):
        for _ in range(entities):
            (tag,) = take("i", 1)
            take("d", 6 if dimension else 3)
            # A minus sign only turns the entity round.
            groups[dimension, tag] = [abs(number) for number in take("i", *take(size, 1))]
            if dimension:
                take("i", *take(size, 1))
    return groups


def write_msh(path: Path, contents: Contents) -> None:
    """Format 2.2 as text, which repeats an element for each further group that it is in."""
    import meshio

    cells, tags, names = [], [], []
    for block in contents.blocks:
        first = np.zeros(len(block.nodes), dtype=int)
        rows: list[Indices] = [np.arange(len(first))]
        numbers = [first]
        own = {name: int(name) for name, _ in block.groups if name and _NUMBER.fullmatch(name)}
        free = filterfalse(set(own.values()).__contains__, count(1))
        for (name, _), members in block.groups.items():
            if not name or not name.isprintable() or '"' in name:
                raise MeshError(f"Gmsh's format cannot hold the name {name!r}. Write a .vtu file.")
            number = own.get(name) or next(free)
            names.append(f'{block.dimension} {number} "{name}"\n')
            again = first[members] > 0
            first[members[~again]] = number
            rows.append(members[again])
            numbers.append(np.full(again.sum(), number))
        cells.append((block.kind, block.nodes[np.concatenate(rows)]))
        tags.append(np.concatenate(numbers))
    # Gmsh groups whole entities, so each group is an entity of its own.
    data = {"gmsh:physical": tags, "gmsh:geometrical": [tag + 1 for tag in tags]}
    raw = meshio.Mesh(contents.points, cells, cell_data=data)
    meshio.gmsh.write(path, raw, fmt_version="2.2", binary=False)
    listed = f"$PhysicalNames\n{len(names)}\n{''.join(names)}$EndPhysicalNames\n$Nodes"
    path.write_bytes(path.read_bytes().replace(b"$Nodes", listed.encode(), 1))
