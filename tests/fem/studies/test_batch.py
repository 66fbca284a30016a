"""Every way of running must give the serial rows, which are checked against `simulate`."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import replace
from multiprocessing import active_children
from pathlib import Path

import numpy as np
import pytest

import fem
from fem import InputError, load_case, simulate
from fem.model import Wanted
from fem.studies.batch import cluster, code, runner
from fem.studies.batch.cluster import Cluster
from fem.studies.batch.parallel import processes, solved_in_parallel
from fem.subjects import model_of

TIMES = np.array([0.0, 120, 1200])
INPUTS = [{"current.scale": 0.5 + i / 100, "ambient.h_W_per_m2K": 5 + i % 3} for i in range(60)]
INPUTS[7] = {"current.scale": -1}


def run_batch(case, inputs, **options):
    return runner.run_batch(model_of(case), inputs, **options)


def plain(rows):
    return [(row.to_dict(), row.curve is not None and row.curve.tolist()) for row in rows]


def stored(path):
    return [line.split()[1] for line in path.read_text().splitlines()[1:]]


def after(count, action):
    calls = []

    def step():
        calls.append(None)
        if len(calls) == count:
            action()

    return step, calls


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


@contextmanager
def started(*arguments, folder=None):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-m", *arguments], cwd=folder, **quiet) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def serial(reference):
    return plain(run_batch(reference, INPUTS, jobs=1, curve_times=TIMES))


@pytest.fixture
def solved(monkeypatch):
    """The cases that this process solves."""
    cases, solve = [], runner.solve_chunk
    monkeypatch.setattr(runner, "solve_chunk", lambda c, t: cases.extend(c) or solve(c, t))
    return cases


@pytest.fixture
def own_files(reference, tmp_path):
    """A case with the user's own table and library."""
    (tmp_path / "current.csv").write_text("time_s,current_A\n0,70\n300,0\n")
    (tmp_path / "mine.toml").write_text(
        "format = 1\nconductivity_W_per_mK = 390\ndensity_kg_per_m3 = 8900\n"
        "specific_heat_J_per_kgK = 385\nresistivity_ohm_m = 1.72e-8\n"
    )
    files = {"current.file": tmp_path / "current.csv", "wire.material": tmp_path / "mine.toml"}
    return lambda: reference.with_values({key: str(path) for key, path in files.items()})


def test_a_row_is_the_single_run(reference, serial):
    alone = simulate(reference.with_values(INPUTS[20]), fields=False)
    row, curve = serial[20]
    assert row["wire"]["peak_C"] == pytest.approx(alone.wire.peak_C, abs=1e-3)
    assert curve == pytest.approx(alone.history["wire_hottest_C"][TIMES.astype(int)], abs=1e-3)
    assert [row["inputs"] for row, _ in serial] == INPUTS
    assert "current.scale" in serial[7][0]["error"]


def test_a_killed_process_loses_nothing(reference, serial, tmp_path):
    store = tmp_path / "rows"
    step, calls = after(10, lambda: active_children()[0].terminate())
    rows = run_batch(reference, INPUTS, jobs=2, store=store, curve_times=TIMES, progress=step)
    assert plain(rows) == serial
    assert len(calls) == len(INPUTS)
    assert len(stored(store)) == len(set(stored(store))) == len(INPUTS) - 1


class Fatal:
    """Ends the worker that receives it."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_case_that_always_kills_its_worker_is_one_error(reference):
    fatal = model_of(reference)
    fatal.title, rows = Fatal(), {}
    tasks = enumerate([fatal, *[model_of(reference)] * 5])
    for found in solved_in_parallel(processes(2, Wanted()), tasks, lambda: 6):
        rows |= found
    assert "worker died" in rows.pop(0).error
    assert [rows[place].verdict for place in range(1, 6)] == ["critical"] * 5


@pytest.mark.slow
def test_dask_gives_the_same_rows_and_survives_a_kill(reference, serial, own_files, tmp_path):
    pytest.importorskip("distributed")
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    card = tmp_path / "scheduler.json"
    scheduler = ("distributed.cli.dask_scheduler", *local, "--port", "0")
    worker = ("distributed.cli.dask_worker", *local, "--no-nanny", "--nthreads", "1")
    worker += ("--scheduler-file", str(card), "--local-directory", str(tmp_path / "scratch"))
    with (
        started(*scheduler, "--scheduler-file", str(card)),
        started(*worker) as first,
        started(*worker),
    ):
        wait_until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        probe = Cluster(address)
        wait_until(lambda: probe.check() or probe.size == 2)
        probe.close()

        (step, calls), store = after(10, first.kill), tmp_path / "rows"
        options = {"store": store, "curve_times": TIMES, "progress": step}
        assert plain(run_batch(reference, INPUTS, scheduler=address, **options)) == serial
        assert first.wait() != 0
        assert len(calls) == len(INPUTS)
        assert len(stored(store)) == len(set(stored(store))) == len(INPUTS) - 1

        with pytest.MonkeyPatch.context() as patch:
            # As for a worker with other code that joins after the first check.
            patch.setattr(cluster, "source_hash", lambda: "other")
            patch.setattr("distributed.Client.run", lambda *_: {"worker": "theirs"})
            with pytest.raises(InputError, match="differs in its code"):
                run_batch(reference, INPUTS[:1], scheduler=address)
            patch.setattr(Cluster, "_compare_code", lambda _: None)
            with pytest.raises(InputError, match="differs from this one"):
                run_batch(reference, INPUTS[:1], scheduler=address)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(cluster, "libraries", lambda: code.libraries() | {"numpy": "0"})
            with pytest.warns(fem.RailthermWarning, match="A worker has numpy"):
                run_batch(reference, INPUTS[:1], scheduler=address, store=tmp_path / "foreign")
            assert stored(tmp_path / "foreign") == []

        busbar = (
            Path(fem.__file__).parents[1] / "verification/examples/busbar/problem.toml",
            {"thickness_m": [0.004, 0.006]},
        )
        assert fem.sweep(*busbar, scheduler=address).to_dict() == fem.sweep(*busbar).to_dict()

        # Only this process can find the relative path, as the workers are in another folder.
        own_files()
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(tmp_path)
            case = load_case(reference.to_document(), {"wire.material": "mine.toml"})
            case = replace(case, _folder=Path())
            inputs = [{}, {"envelope": {"current.scale": [0.5, 1]}}]
            rows = run_batch(case, inputs, scheduler=address)
            assert plain(rows) == plain(run_batch(case, inputs, jobs=1))
        assert [row.verdict for row in rows] == ["critical", "study"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fem.studies.batch.cluster.CONNECT_S", 0.2)
        with pytest.raises(InputError, match="cannot connect"):
            run_batch(reference, INPUTS, scheduler=address)


def test_without_dask_the_extra_is_named(reference, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"railtherm\[cluster\]"):
        run_batch(reference, INPUTS, scheduler="unused")


def test_a_killed_sweep_resumes(data, tmp_path, solved):
    path, store = shutil.copy(data / "reference.toml", tmp_path), tmp_path / "rows"
    command = ("sweep", path, "--vary", "current.scale=0.01:1.5:150", "--store", str(store))
    with started("verification", *command, "--jobs", "1"):
        wait_until(lambda: store.exists() and store.read_bytes().count(b"\n") > 10)
    store.write_bytes(store.read_bytes()[:-20])  # as if the kill had torn the last row
    whole = len(stored(store)) - 1
    grid = {"current.scale": [i / 100 for i in range(1, 151)]}
    resumed = fem.sweep(load_case(path), grid, jobs=1, store=store)
    assert len(solved) == 150 - whole > 1
    assert len(stored(store)) == 151
    assert resumed.to_dict() == fem.sweep(load_case(path), grid, jobs=1).to_dict()


@pytest.mark.parametrize(("name", "old", "new"), [("current.csv", 70, 80), ("mine.toml", 390, 300)])
def test_a_changed_file_is_solved_again(own_files, tmp_path, solved, name, old, new):
    def peak():
        return run_batch(own_files(), [{}], store=tmp_path / "rows")[0].wire.peak_C

    before = peak()
    assert (peak(), len(solved)) == (before, 1)
    (tmp_path / name).write_text((tmp_path / name).read_text().replace(str(old), str(new)))
    assert peak() > before + 1


@pytest.mark.parametrize("changed", ["solver.py", "library/Cu.toml", "numpy"])
def test_rows_of_other_code_are_kept_but_solved_again(
    reference, tmp_path, solved, monkeypatch, changed
):
    def run_with(release, change=None):
        folder = tmp_path / release / "fem"
        (folder / "library").mkdir(parents=True)
        for name in ("solver.py", "library/Cu.toml"):
            (folder / name).write_text("mended" if name == change else "")
        monkeypatch.setattr(code, "PACKAGES", (folder,))
        monkeypatch.setattr(code, "LOADED_AT", time.time() + 1)
        monkeypatch.setattr(code, "libraries", lambda: {"numpy": change == "numpy"})
        run_batch(reference, [{}], store=tmp_path / "rows")

    run_with("first")
    with pytest.warns(fem.RailthermWarning, match="come from the store"):
        run_with("the same elsewhere")
    with pytest.warns(fem.RailthermWarning, match="solved again"):
        run_with("mended", changed)
    assert len(solved) == len(set(stored(tmp_path / "rows"))) == 2


def test_code_that_changes_under_a_process_is_not_vouched_for(tmp_path, monkeypatch):
    (tmp_path / "solver.py").write_text("mended")
    monkeypatch.setattr(code, "PACKAGES", (tmp_path,))
    loaded_before_the_change = code.source_hash()
    monkeypatch.setattr(code, "LOADED_AT", time.time() + 1)
    assert code.source_hash() != loaded_before_the_change


def test_the_first_release_s_rows_are_kept_but_not_used(reference, data, tmp_path, solved):
    store = Path(shutil.copy(data / "format-1/rows.jsonl", tmp_path))
    before = store.read_bytes()
    with pytest.warns(fem.RailthermWarning, match=r"rows \(2\).*solved again"):
        run_batch(reference, [{}], store=store)
    assert store.read_bytes().startswith(before)
    assert (len(solved), len(stored(store))) == (1, 3)


def test_two_runs_share_a_store(reference, serial, tmp_path, solved):
    def run(inputs, progress=None):
        options = {"store": tmp_path / "rows", "curve_times": TIMES, "progress": progress}
        return run_batch(reference, inputs, jobs=1, **options)

    run(INPUTS[:3], after(1, lambda: run(INPUTS[3:6]))[0])
    assert plain(run(INPUTS[:6])) == serial[:6]
    assert len(solved) == 6


def test_another_file_is_not_taken_for_a_store(reference, tmp_path):
    (path := tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="not a store"):
        run_batch(reference, INPUTS, store=path)
    assert path.read_text() == "mine"
