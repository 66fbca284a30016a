from functools import partial

import numpy as np
import pytest

from fem.solver.recall import Recall


def heat_in_series(resistances):
    """Ohm's law, for 1 V across them all."""
    return resistances / resistances.sum() ** 2


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("tolerance", [1e-3, 1e-5])
def test_what_is_recalled_is_near_what_is_computed(seed, tolerance):
    shapes, recall, computed = np.random.default_rng(seed).random((3, 900)), Recall(), []

    def compute(resistances):
        computed.append(resistances)
        return heat_in_series(resistances)

    for time in np.linspace(0, 1, 300):
        resistances = 1 + [time, np.sin(3 * time) ** 2, time > 0.7] @ shapes
        found = recall.or_computed(resistances, tolerance, partial(compute, resistances))
        assert abs(found / heat_in_series(resistances) - 1).max() < 1.2 * tolerance
    assert len(computed) < 300, "nothing was recalled"


def test_a_loose_result_does_not_serve_a_strict_request():
    recall, same = Recall(), np.ones(3)
    recall.or_computed(same, 1e-2, lambda: 1.01 * same)
    assert recall.or_computed(same, 1e-6, lambda: same) == pytest.approx(same)
