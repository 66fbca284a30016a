"""Finding and reading the files of a library: a folder that holds materials/ and contacts/."""

import os
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, TypeVar, cast

from fem.errors import InputError
from fem.io.documents import MAX_BYTES
from fem.io.text import read_bytes

_KINDS = ("materials", "contacts")
_Parsed = TypeVar("_Parsed")


def library_files(kind: str, libraries: Sequence[Path], built_in: Path) -> list[tuple[Path, ...]]:
    """The files of one kind in each library, the user's first and the built-in one last."""
    return [*(_files(kind, Path(library)) for library in libraries), _built_in_files(built_in)]


def parsed(path: Path, parse: Callable[[Path], _Parsed]) -> _Parsed:
    """`parse(path)`, remembered by the file's content, as a clock can miss a quick edit."""
    content = read_bytes(path, MAX_BYTES)
    return cast(_Parsed, _remembered(path, content, parse))


@lru_cache(maxsize=512)
def _remembered(path: Path, _content: bytes, parse: Callable[[Path], Any]) -> Any:
    return parse(path)


@cache
def _built_in_files(folder: Path) -> tuple[Path, ...]:
    return tuple(sorted(folder.glob("*.toml")))


def _files(kind: str, library: Path) -> tuple[Path, ...]:
    # Path.is_dir raises on too long a name.
    if not any(os.path.isdir(library / name) for name in _KINDS):  # noqa: PTH112
        raise InputError(
            f"{library}: not a library. Name a folder that holds materials/ or contacts/, "
            "with the TOML files inside those."
        )
    # Editors and file managers leave hidden twins beside the files they touch.
    visible = (library / kind).glob("[!.~]*")
    return tuple(sorted(path for path in visible if path.suffix.lower() == ".toml"))
