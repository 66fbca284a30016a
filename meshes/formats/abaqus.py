"""Abaqus input files. meshio knows no heat transfer element or surface, and misplaces sets."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from meshes.arrays import Indices
from meshes.cells import MOST_CELLS
from meshes.errors import MeshError
from meshes.formats.contents import (
    SIDES,
    Contents,
    ElementBlock,
    Group,
    block_of,
    decoded,
    rows_of,
    shape_of,
    side_block,
    unsupported,
)

# A family of elements, whose names go on with the number of nodes, and its shape for each number.
_PLANE = {3: "triangle", 6: "triangle", 4: "quad", 8: "quad", 9: "quad"}
_SOLID = {4: "tetra", 10: "tetra", 8: "hexahedron", 20: "hexahedron", 6: "wedge", 15: "wedge"}
_FAMILIES = {
    r"(?:D?C|DCC|AC|Q)3D": _SOLID | {5: "pyramid"},
    r"CP[SE]|D?CAX|DC2D|D?S|STRI|[MR]3D": _PLANE,
    r"T[23]D|DC1D": {2: "line", 3: "line"},
}
_BEAMS = {"B21": "T2D2", "B31": "T3D2", "B22": "T2D3", "B32": "T3D3"}
_NOT_FOLLOWED = ("INCLUDE", "SYSTEM", "NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY")
_MEND = "Write one flat file that lists every node and element, without parts and assemblies."


class _Card(NamedTuple):
    keyword: str
    options: dict[str, str]
    lines: list[list[str]]


class _Sets:
    """Labels by name, in which Abaqus ignores case. The first spelling is kept."""

    def __init__(self) -> None:
        self.names: dict[str, str] = {}
        self.labels: dict[str, list[int]] = defaultdict(list)

    def add(self, name: str | None, labels: list[int]) -> None:
        if name:
            self.names.setdefault(name.upper(), name)
            self.labels[name.upper()] += labels

    def find(self, word: str) -> list[int]:
        """A label or a set's name, perhaps after its instance's name."""
        for key in (word.upper(), word.upper().partition(".")[2]):
            if key.isdecimal():
                return [int(key)]
            if key in self.names:
                return list(dict.fromkeys(self.labels[key]))
        raise MeshError(f"it uses the set {word!r} before it defines it.")

    def read(self, card: _Card) -> None:
        name = card.options[card.keyword]
        for words in card.lines:
            if "GENERATE" in card.options:
                first, last, step, *_ = *map(int, words), 1
                if (last - first) // step > 10 * MOST_CELLS:
                    raise MeshError(f"the set {name!r} is larger than any mesh that can be read.")
                self.add(name, list(range(first, last + 1, step)))
            else:
                self.add(name, [label for word in words for label in self.find(word)])

    def groups(self) -> dict[Group, Indices]:
        """Without the sets that Abaqus/CAE makes for itself."""
        own = {key: name for key, name in self.names.items() if not name.startswith("_")}
        return {(name, None): np.array(self.labels[key], dtype=int) for key, name in own.items()}


def read_abaqus(path: Path) -> Contents:
    cards = list(_cards(decoded(path.read_bytes())))
    _check_flat(cards)
    nodes = [words for card in cards if card.keyword == "NODE" for words in card.lines]
    labels = np.array([words[0] for words in nodes], dtype=int)
    points = np.array([[*words[1:], "0", "0"][:3] for words in nodes], dtype=float)
    node_sets, element_sets = _Sets(), _Sets()
    cells: list[tuple[ElementBlock, Indices]] = []
    sides: list[ElementBlock] = []
    for card in cards:
        if card.keyword == "NODE":
            node_sets.add(card.options.get("NSET"), [int(words[0]) for words in card.lines])
        elif card.keyword == "ELEMENT":
            cells.append(_elements(card, labels))
            element_sets.add(card.options.get("ELSET"), cells[-1][1].tolist())
        elif card.keyword in ("NSET", "ELSET"):
            (node_sets if card.keyword == "NSET" else element_sets).read(card)
    for card in cards:
        if card.keyword == "SURFACE" and card.options.get("TYPE", "ELEMENT").upper() == "ELEMENT":
            sides += _surface(card, cells, element_sets)
    sets, blocks = element_sets.groups(), []
    for block, own in cells:
        members = {group: np.flatnonzero(np.isin(own, listed)) for group, listed in sets.items()}
        blocks.append(replace(block, groups={g: rows for g, rows in members.items() if len(rows)}))
    chosen: dict[Group, Indices] = {
        g: np.flatnonzero(np.isin(labels, own)) for g, own in node_sets.groups().items()
    }
    return Contents(points, blocks + sides, chosen)


def _cards(text: str) -> Iterator[_Card]:
    text = re.sub(r"(?m)^\*\*.*\n?", "", text)
    for card in re.split(r"(?m)^\*", text)[1:]:
        lines = ([word.strip(' \t"') for word in line.split(",")] for line in card.splitlines())
        (keyword, *options), *data = lines
        pairs = (option.partition("=") for option in options)
        named = {key.strip().upper(): value.strip(' "') for key, _, value in pairs}
        for words in data:
            while words and not words[-1]:
                words.pop()
        yield _Card(keyword.upper(), named, [words for words in data if words])


def _check_flat(cards: list[_Card]) -> None:
    for card in cards:
        if card.keyword in _NOT_FOLLOWED or "INPUT" in card.options:
            raise MeshError(f"its *{card.keyword} places or fetches part of the mesh. {_MEND}")
    instances = [card for card in cards if card.keyword == "INSTANCE"]
    parts = [card for card in cards if card.keyword == "PART"]
    if len(instances) > 1 or len(parts) > 1 or any(card.lines for card in instances):
        raise MeshError(f"it has several parts or instances, or moves one. {_MEND}")


def _elements(card: _Card, labels: Indices) -> tuple[ElementBlock, Indices]:
    """A block, and its elements' labels."""
    name = card.options["TYPE"].upper()
    for family, shapes in _FAMILIES.items():
        found = re.match(rf"(?:{family})(20|1[05]|\d)", _BEAMS.get(name[:3], name))
        if found and (width := int(found[1])) in shapes:
            words = [word for line in card.lines for word in line]
            rows = np.array(words, dtype=int).reshape(-1, 1 + width)
            # A line's middle node stands between its ends.
            nodes = rows[:, [1, 3, 2]] if (shapes[width], width) == ("line", 3) else rows[:, 1:]
            return block_of(shapes[width], rows_of(nodes, labels), {}), rows[:, 0]
    raise unsupported(name)


def _surface(
    card: _Card, cells: list[tuple[ElementBlock, Indices]], sets: _Sets
) -> Iterator[ElementBlock]:
    name = card.options["NAME"]
    by_side: dict[int, list[int]] = defaultdict(list)
    for elements, *side in card.lines:
        if not (number := re.fullmatch(r"[SE]([1-6])", "".join(side).upper())):
            raise MeshError(f"the surface {name!r} must name each side, as S1 to S6.")
        by_side[int(number[1]) - 1] += sets.find(elements)
    for index, listed in by_side.items():
        for block, own in cells:
            if len(rows := block.nodes[np.isin(own, listed)]):
                corners = rows[:, SIDES[shape_of(block.kind)][index]]
                yield side_block(corners, block.dimension, (name, None))
