"""Expected shares are the arithmetic of the portions."""

from types import SimpleNamespace

import pytest

from fem import simulate
from fem.progress import measured, portion, timed


def shares_of_a_solve(meter):
    spans = [SimpleNamespace(end=end) for end in (10, 20, 40)]
    return [meter.share for _ in timed(spans, 40)]


def test_nested_work_fills_only_its_own_part():
    with measured() as meter:
        with portion(0.2):
            pass
        with portion(0.5), portion(0.8, solves=4):
            assert shares_of_a_solve(meter) == pytest.approx([0.2, 0.225, 0.25])
            assert meter.share == pytest.approx(0.3)
        assert meter.share == pytest.approx(0.7)


def test_more_solves_than_expected_still_advance_and_never_finish():
    with measured() as meter, portion(solves=10):
        shares = [share for _ in range(30) for share in shares_of_a_solve(meter)]
        assert shares == sorted(set(shares))
        assert shares[-1] < 1


def test_a_real_solve_tells_its_share(reference):
    with measured() as meter:
        simulate(reference, fields=False)
    assert 0.9 < meter.share < 1
