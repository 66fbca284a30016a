import shutil
from pathlib import Path

import pytest

import verification.examples


@pytest.fixture
def examples(tmp_path):
    """A copy of the packaged examples, free to be damaged."""
    source = Path(verification.examples.__file__).parent
    return shutil.copytree(source, tmp_path / "examples", ignore=shutil.ignore_patterns("__*"))


@pytest.fixture(scope="session")
def packaged():
    return Path(verification.examples.__file__).parent
