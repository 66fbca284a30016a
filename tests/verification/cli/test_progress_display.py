import time

from verification.cli import progress as display


def test_the_time_left_follows_the_pace():
    assert display.status(0.25, 60) == "25 % in 60 s, about 3 min left"
    assert display.status(0, 7) == "7 s so far"


def test_a_short_job_prints_nothing(capsys):
    with display.progress("Solving"):
        pass
    assert capsys.readouterr() == ("", "")


def test_a_long_job_prints_plain_lines_on_stderr(capsys, monkeypatch):
    monkeypatch.setattr(display, "_FIRST_LINE_S", 0.01)
    out = err = ""
    with display.progress("Sweeping", 4) as step:
        step()
        deadline = time.monotonic() + 10
        while "%" not in err and time.monotonic() < deadline:
            time.sleep(0.02)
            out, err = capsys.readouterr()
    assert out == ""
    assert err.splitlines()[-1].startswith("Sweeping: 25 % in ")
