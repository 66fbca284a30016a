"""Reading users' mesh files."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path

import numpy as np

from meshes.arrays import Array, Mesh
from meshes.errors import MeshError
from meshes.formats.contents import PLACES, Contents
from meshes.formats.msh import read_msh
from meshes.formats.tagging import assemble
from meshes.formats.vtu import read_vtu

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
