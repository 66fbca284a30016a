"""Writing Gmsh files as text, with each element once."""

from collections.abc import Iterable, Iterator
from itertools import count, filterfalse
from pathlib import Path

import numpy as np

from meshes.arrays import Array, Indices
from meshes.errors import MeshError
from meshes.formats.contents import Contents, ElementBlock, vtk_columns
from meshes.formats.groups import aliases, is_number
from meshes.formats.msh import KINDS, ORDERS

_TYPES = {kind: number for number, kind in KINDS.items()}


class _Entities:
    """Gmsh groups whole entities, so elements that are in the same groups make one entity."""

    def __init__(self, block: ElementBlock, first_label: int) -> None:
        self.dimension, self.type = block.dimension, _TYPES[block.kind]
        self.labels = first_label + np.arange(len(block.nodes))
        self.nodes = block.nodes[:, np.argsort(vtk_columns(block.kind, ORDERS))] + 1
        groups = {name or "": rows for (name, _), rows in block.groups.items()}
        self.numbers = _numbered(groups)
        member = np.zeros((len(block.nodes), len(self.numbers)), dtype=bool)
        for column, name in enumerate(self.numbers):
            member[groups[name], column] = True
        patterns, which = np.unique(member, axis=0, return_inverse=True)
        numbers = np.array(list(self.numbers.values()), dtype=int)
        self.physical: list[list[int]] = [numbers[pattern].tolist() for pattern in patterns]
        self.entity = which.ravel() + 1


def _numbered(groups: dict[str, Indices]) -> dict[str, int]:
    """A group that goes by both a name and a number is written once, with both."""
    for name in groups:
        if not name or not name.isprintable() or '"' in name:
            raise MeshError(f"Gmsh's format cannot hold the name {name!r}. Write a .vtu file.")
    named = aliases(groups)
    own = {named.get(name, name): int(name) for name in groups if is_number(name)}
    free = filterfalse(set(own.values()).__contains__, count(1))
    return {name: own.get(name) or next(free) for name in groups if name not in named}


def write_msh(path: Path, contents: Contents) -> None:
    """In format 2.2, unless groups overlap: only 4.1 can say so without repeating elements."""
    blocks: list[_Entities] = []
    for block in contents.blocks:
        blocks.append(_Entities(block, 1 + sum(len(each.nodes) for each in blocks)))
    overlap = any(len(numbers) > 1 for block in blocks for numbers in block.physical)
    names = [f'{b.dimension} {tag} "{name}"' for b in blocks for name, tag in b.numbers.items()]
    sections = {
        "MeshFormat": ["4.1 0 8" if overlap else "2.2 0 8"],
        "PhysicalNames": [str(len(names)), *names],
        **(_version_4 if overlap else _version_2)(contents.points, blocks),
    }
    with path.open("w", encoding="utf-8", newline="\n") as file:
        for name, lines in sections.items():
            file.write("\n".join([f"${name}", *lines, f"$End{name}\n"]))


def _version_2(points: Array, blocks: list[_Entities]) -> dict[str, list[str]]:
    elements: list[str] = []
    for block in blocks:
        physical = np.array([own[0] if own else 0 for own in block.physical])[block.entity - 1]
        kind = np.tile([block.type, 2], (len(physical), 1))
        elements += _lines(np.c_[block.labels, kind, physical, block.entity, block.nodes].tolist())
    nodes = _lines([label, *place] for label, place in enumerate(points.tolist(), 1))
    return {"Nodes": [str(len(points)), *nodes], "Elements": [str(len(elements)), *elements]}


def _version_4(points: Array, blocks: list[_Entities]) -> dict[str, list[str]]:
    counts, entities = [0] * 4, []
    elements: list[str] = []
    for block in reversed(blocks):
        counts[block.dimension] = len(block.physical)
        for tag, numbers in enumerate(block.physical, 1):
            rows = np.c_[block.labels, block.nodes][block.entity == tag]
            places = points[rows[:, 1:].ravel() - 1]
            low, high = places.min(axis=0).tolist(), places.max(axis=0).tolist()
            groups = [len(numbers), *numbers]
            entities.append([tag, *low, *([*high, *groups, 0] if block.dimension else groups)])
            elements += _lines([[block.dimension, tag, block.type, len(rows)], *rows.tolist()])
    size, total = len(points), blocks[-1].labels[-1]
    nodes = [f"1 {size} 1 {size}", f"{blocks[0].dimension} 1 0 {size}"]
    return {
        "Entities": list(_lines([counts, *entities])),
        "Nodes": [*nodes, *map(str, range(1, size + 1)), *_lines(points.tolist())],
        "Elements": [f"{len(entities)} {total} 1 {total}", *elements],
    }


def _lines(rows: Iterable[Iterable[float]]) -> Iterator[str]:
    return (" ".join(map(str, row)) for row in rows)
