"""Write one report: the published figures, then a case scored against its (synthetic) repeats.

Usage: python validation_report.py [FOLDER]
"""

import sys
from importlib.resources import files
from pathlib import Path

from fem import load_case
from verification import validate, write_outputs

bench = Path(str(files("verification") / "examples/bench-test"))
published = validate()
scored = validate(load_case(bench / "case.toml"), measured=sorted(bench.glob("synthetic-*.csv")))

print(published.counts)
for name, score in scored.quantities.items():
    inside = score.on_reading.inside_band_percent
    print(
        f"{name}: peak error {score.peak_error:+.2f} K, inside the band {inside:.0f} % of the time"
    )

print(write_outputs(sys.argv[1] if len(sys.argv) > 1 else "validation", published, scored))
