"""Writing files so that a full disk or Ctrl-C loses nothing, and a user's own are left alone."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from fem.errors import InputError

PathLike = str | os.PathLike[str]
Hashes = dict[str, str]

MANIFEST = ".railtherm-manifest.json"
FORMAT = 1


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """Give a temporary path to write, which replaces `path` only if the block succeeds."""
    target = Path(path)
    with _scratch(target.parent) as scratch:
        draft = scratch / target.name
        yield draft
        _flush(draft)
        draft.replace(target)


class OutputFolder:
    """The folder of `--out`, for one command.

    A manifest holds the hash of each file that each command made there, and only such a file,
    unchanged, is ever replaced or removed. Making this object writes nothing, but refuses at once
    if one of the `expected` files is in the way. If they are another command's, this command gets
    a subfolder of its own name, so that both outputs stay whole.
    """

    def __init__(self, path: PathLike, command: str, expected: Iterable[str] = ()) -> None:
        self.path, self.command = Path(path), command
        names = set(expected)
        others = (files for maker, files in self._manifest().items() if maker != command)
        if any((self.path / name).exists() for files in others for name in names & set(files)):
            self.path /= command
        self._require_free(names)

    @contextmanager
    def staged(self, *, clear_stale: bool = True) -> Iterator[Path]:
        """Give an empty folder to fill. Then all of its files are moved in, or none."""
        with _scratch(self.path) as scratch:
            stage, attic = scratch / "new", scratch / "old"
            stage.mkdir()
            attic.mkdir()
            yield stage
            drafts = sorted(path for path in stage.rglob("*") if path.is_file())
            made = {path.relative_to(stage).as_posix(): _hash(path) for path in drafts}
            self._require_free(made)

            manifest = self._manifest()
            earlier = {n: h for n, h in manifest.get(self.command, {}).items() if n not in made}
            stale = [n for n, h in earlier.items() if clear_stale and self._holds(n, h)]
            manifest[self.command] = {n: h for n, h in earlier.items() if n not in stale} | made
            record = json.dumps({"format": FORMAT, "commands": manifest}, indent=1)
            (stage / MANIFEST).write_text(record, encoding="utf-8")
            for draft in (*drafts, stage / MANIFEST):
                _flush(draft)
            self._swap(stage, attic, [*made, *stale, MANIFEST])

    def _swap(self, stage: Path, attic: Path, names: list[str]) -> None:
        """Move the old files out and the new ones in, undoing every move if one fails."""
        with ExitStack() as undo:
            for number, name in enumerate(names):
                target, draft, old = self.path / name, stage / name, attic / str(number)
                if target.exists():
                    undo.callback(_move_if_there, old, target)
                    target.replace(old)
                if draft.exists():
                    target.parent.mkdir(parents=True, exist_ok=True)
                    undo.callback(_move_if_there, target, draft)
                    draft.replace(target)
            undo.pop_all()

    def _require_free(self, names: Iterable[str]) -> None:
        mend = "Move it away, or choose another output folder."
        mine = self._manifest().get(self.command, {})
        for name in (*sorted(names), MANIFEST):
            target = self.path / name
            for folder in target.parents:
                if os.path.lexists(folder) and not folder.is_dir():
                    raise InputError(f"{folder}: a folder is needed here, but it is a file. {mend}")
            if name == MANIFEST or not os.path.lexists(target):
                continue
            if name not in mine:
                cause = f"railtherm {self.command} did not make this file"
            elif not self._holds(name, mine[name]):
                cause = "this file has been edited since railtherm made it"
            else:
                continue
            raise InputError(f"{target}: {cause}, so it will not be replaced. {mend}")

    def _holds(self, name: str, digest: str) -> bool:
        path = self.path / name
        inside = path.resolve().is_relative_to(self.path.resolve())
        return inside and path.is_file() and not path.is_symlink() and _hash(path) == digest

    def _manifest(self) -> dict[str, Hashes]:
        path = self.path / MANIFEST
        if not path.exists():
            return {}
        with suppress(ValueError, KeyError, TypeError, AttributeError):
            record = json.loads(path.read_bytes())
            if record["format"] == FORMAT:
                return {command: dict(files) for command, files in record["commands"].items()}
        raise InputError(
            f"{path}: this record of railtherm's files is damaged, or from a later version. "
            "Choose another output folder, or delete the record and the old output."
        )


@contextmanager
def _scratch(folder: Path) -> Iterator[Path]:
    """A temporary folder inside `folder`, since a rename is atomic only within one disk.

    Not `mkdtemp`'s, which is private: on Windows, files moved out of that would stay private.
    """
    folder.mkdir(parents=True, exist_ok=True)
    scratch = folder / f".railtherm-draft-{os.urandom(6).hex()}"
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _move_if_there(source: Path, target: Path) -> None:
    with suppress(FileNotFoundError):
        source.replace(target)


def _flush(path: Path) -> None:
    """Some disks say that they are full only now."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
