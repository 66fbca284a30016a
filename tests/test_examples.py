"""Each script in `examples/` runs: a demo finds its known answer, and the others write a report."""

import runpy
import sys
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import verification

EXAMPLES = Path(__file__).parents[1] / "examples"
REPORTS = sorted(path.stem for path in EXAMPLES.glob("*.py") if not path.match("demo_*"))


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a script, and gives its variables and the one file of a kind that it wrote."""

    def script(name, written):
        path = str(EXAMPLES / f"{name}.py")
        monkeypatch.setattr(sys, "argv", [path, str(tmp_path / "out")])
        variables = runpy.run_path(path, run_name="__main__")
        (file,) = (tmp_path / "out").rglob(written)
        return variables, file

    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(plt.rcParams, "backend", "agg")
    yield script
    plt.close("all")


@pytest.mark.parametrize("name", REPORTS)
@pytest.mark.slow
def test_a_script_writes_its_report(name, run, monkeypatch):
    if name == "verification_report":  # each of its studies has a test of its own
        monkeypatch.setattr(verification, "verify", partial(verification.verify, only="Time, "))
    _, report = run(name, "*.html")
    page = report.read_text(encoding="utf-8")
    assert "<table" in page
    assert "data:image/png" in page


def test_the_strip_has_the_resistance_of_its_fourier_series(run):
    demo, _ = run("demo_strip_potential", "*.png")
    assert demo["exact"] == pytest.approx(0.47399e-3, abs=5e-9)  # the reference strip's
    assert demo["resistance"] == pytest.approx(demo["exact"], rel=1e-4)
    assert demo["simulated"].resistance_ohm == pytest.approx(demo["exact"], rel=1e-3)


def test_the_wire_heats_as_simulate_and_the_closed_forms_say(run):
    demo, _ = run("demo_wire_heating", "*.png")
    found, history = demo["found"], demo["history"]
    for place in "contact", "mean", "top":
        simulated = np.interp(120, history["time_s"], history[f"wire_{place}_C"])
        assert found[place] - 20 == pytest.approx(simulated - 20, rel=5e-4)
    # A Fourier series on the disc.
    assert found["contact"] - found["top"] == pytest.approx(5.129, rel=1e-3)
    # The fin's Laplace solution. Its zone is isothermal, and about 0.1 % above a section's mean.
    assert found["mean"] - 20 == pytest.approx(58.517, rel=2e-3)


def test_the_manufactured_solution_converges_at_the_orders_of_theory(run):
    demo, _ = run("demo_convergence", "*.png")
    assert demo["orders"] == pytest.approx({1: 2, 2: 3}, abs=0.1)
    assert demo["errors"][1][-1] < 1e-3
    assert demo["errors"][2][-1] < 1e-5


def test_the_sliding_strip_follows_jaeger_s_moving_band(run):
    demo, _ = run("demo_sliding_strip", "*.png")
    assert max(demo["errors"].values()) < 1e-3
    assert demo["carried_W"] == pytest.approx(1e6 * 2e-3, rel=1e-4)  # all that the contact gives
