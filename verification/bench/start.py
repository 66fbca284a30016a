"""A whole `railtherm run --json`, against merely importing scikit-fem."""

import subprocess
import sys
from collections.abc import Iterator

from verification.bench.measure import Measure, best_time
from verification.examples import REFERENCE


def _process_seconds(*arguments: str) -> float:
    command = [sys.executable, *arguments]
    return best_time(lambda: subprocess.run(command, capture_output=True, check=True))


def measure() -> Iterator[Measure]:
    bare = _process_seconds("-c", "import skfem")
    whole = _process_seconds("-m", "verification", "run", str(REFERENCE), "--json")
    yield Measure("import_s", 'python -c "import skfem"', bare, "s")
    yield Measure("run_s", "railtherm run --json on the reference case", whole, "s")
    yield Measure("ratio", "The run against the import", whole / bare, "×", at_most=3)
