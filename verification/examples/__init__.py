"""The packaged examples: each folder here is one."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

REFERENCE = Path(__file__).parent / "reference" / "case.toml"


@dataclass(frozen=True)
class Example:
    name: str
    files: tuple[Path, ...]

    @property
    def main_file(self) -> Path:
        """`case.toml`, or else the first TOML file, or else the first file."""
        return min(self.files, key=lambda file: (file.name != "case.toml", file.suffix != ".toml"))

    @property
    def text(self) -> str:
        return self.main_file.read_text(encoding="utf-8").rstrip()

    @property
    def description(self) -> str:
        """The main file's first comment line."""
        comments = (line for line in self.text.splitlines() if line.startswith("#"))
        return next(comments, "").lstrip("# ")

    def to_dict(self) -> dict[str, Any]:
        files = [file.name for file in self.files]
        return {"name": self.name, "description": self.description, "files": files}


def packaged_examples() -> dict[str, Example]:
    return {
        folder.name: Example(folder.name, tuple(sorted(folder.glob("[!._]*.*"))))
        for folder in sorted(Path(__file__).parent.glob("[!._]*"))
        if folder.is_dir()
    }
