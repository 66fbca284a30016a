"""The benchmarks' answers. No test depends on a time."""

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from fem import load_case
from fem.errors import InputError, SolveError
from verification.bench import Timings, commands, depot, logs, measure, run_benchmarks, solid, strip
from verification.bench.measure import NGSOLVE, OURS, Race, Trial, against_ngsolve
from verification.checks.runs import DEPOT
from verification.examples import REFERENCE
from verification.reports.bench import FIGURES, chapter

CASE = load_case(REFERENCE)
STRIP_RISES = [90.811, 58.513, 36.973]  # separate scikit-fem and NGSolve models
SOLID_VALUES = [  # a separate NGSolve model, at orders 3 and 4
    [67.46, 82.59, 66.84],
    [49.41, 70.05, 58.82],
    [796.6, 587.3, 392.4],
    [33.76, 23.44, 15.01],
]
MADE_UP = [
    Trial(OURS, "coarse", 10, 0.2, 1.0),
    Trial(OURS, "fine", 40, 0.05, 3.0),
    Trial(OURS, "finer", 160, 0.01, 9.0),
    Trial(NGSOLVE, "fine", 30, 0.09, 4.0, every_second=False),
]


@pytest.fixture
def theirs():
    pytest.importorskip("ngsolve")
    from verification.bench import ngsolve_runs

    with threadpool_limits(1, "blas"):
        yield ngsolve_runs


def test_our_strip_alone_gives_the_reference_rises():
    assert strip.by_elements(CASE).values == pytest.approx(STRIP_RISES, rel=1e-3)


def test_the_differences_converge_to_the_reference_rises():
    coarse, fine = (
        strip.DifferenceStrip(CASE.with_values({"solver.method": "fd", "solver.level": level}))
        for level in (0, 3)
    )
    with threadpool_limits(1, "blas"):
        assert fine.exact_in_time().values == pytest.approx(STRIP_RISES, rel=1e-3)
    assert coarse.stepped().values == pytest.approx(coarse.exact_in_time().values, rel=1e-3)


@pytest.mark.parametrize("banded", [False, True])
def test_ngsolves_strip_gives_the_reference_rises(theirs, banded):
    settings = theirs.NgsolveSettings(4, 3, 0.1, banded=banded)
    assert theirs.reduced_strip(CASE, settings).values == pytest.approx(STRIP_RISES, rel=2e-4)
    stepped = theirs.stepped_strip(CASE, settings, ((20, 2.0), (20, 10.0), (24, 40.0)))
    assert stepped.values == pytest.approx(STRIP_RISES, rel=2e-4)


def test_ngsolves_solids_give_the_reference_values(theirs):
    found = theirs.solids(CASE.with_values(solid.SOLID), theirs.NgsolveSettings(3, 5, 1))
    assert found.values == pytest.approx(np.array(SOLID_VALUES), rel=1e-3)


def test_the_synthetic_log_is_followed_row_by_row(tmp_path):
    path = logs.write_log(tmp_path, 50)
    logged = np.loadtxt(path, delimiter=",", skiprows=1)[:, 1]
    assert logs.run_log(REFERENCE, logs.logged(path)).history["current_A"][1:] == pytest.approx(
        logged[:-1]
    )


def test_the_days_case_file_holds_its_log_and_its_weather(tmp_path):
    linear, library = (load_case(path) for path in logs.write_cases(tmp_path, 7300))
    logged = np.loadtxt(tmp_path / "7300.csv", delimiter=",", skiprows=1)[:-1, 1]
    for case in (linear, library):
        assert case.current.amperes.after(np.arange(7299) + 0.5) == pytest.approx(logged)
    assert library.ambient.radiation
    assert library.ambient.h is None
    assert not library.wire.material.resistivity.constant
    assert np.ptp(library.ambient.wind.values) > 0


def test_both_codes_converge_to_the_depots_recorded_rises(theirs):
    from verification.bench.ngsolve_depot import Plan, depot_rises

    case = load_case(DEPOT)
    ours = depot.by_elements(case.with_values({"solver.level": 2, "solver.tolerance": 2e-5}))
    assert ours.values == pytest.approx(depot.EXPECTED, rel=2e-4)
    whole = Plan(theirs.NgsolveSettings(4, 3, 0.1), 12, reduced=False)
    assert depot_rises(case, whole, whole).values == pytest.approx(depot.EXPECTED, rel=1e-4)
    lean = whole._replace(reduced=True)  # its basis may take half of the race's accuracy
    assert depot_rises(case, lean, lean).values == pytest.approx(depot.EXPECTED, rel=5e-4)


def test_a_command_that_fails_is_not_timed():
    with pytest.raises(SolveError, match="missing"):
        commands.seconds_of("run", "missing.toml")


def test_the_ratio_is_of_the_quickest_accurate_trials():
    found = Race(0.1, "made up", MADE_UP)
    timings = Timings("", {"strip": list(against_ngsolve(found, 0.5))}, {"strip": found})
    ratio = timings.to_dict()["benchmarks"]["strip"]["ngsolve_ratio"]
    assert (ratio["value"], ratio["met"]) == (0.75, False)
    (figure,) = chapter(timings).figures
    assert figure.name in FIGURES
    assert figure.png.startswith(b"\x89PNG")


def test_without_ngsolve_its_rows_say_how_to_install_it(monkeypatch):
    monkeypatch.setattr(measure, "has_ngsolve", lambda: False)
    _, missing, ratio = against_ngsolve(Race(0.1, "made up", MADE_UP[:3]), 0.5)
    assert missing.written[1:] == ratio.written[1:] == ("not measured", "")
    assert "[bench]" in missing.note


def test_the_whole_grid_is_not_silently_ignored():
    with pytest.raises(InputError, match="--whole-grid"):
        run_benchmarks(["start"], lambda: None, whole_grid=True)
