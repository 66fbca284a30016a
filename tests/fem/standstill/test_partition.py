import mpmath
import numpy as np
import pytest
from hypothesis import given, strategies as st

from fem.equations import Partition
from fem.standstill.drive import partition_lags


@pytest.mark.parametrize("time", [0.01, 1, 600])
def test_the_share_solves_two_half_spaces_joined_by_a_resistance(time):
    """Expected: the interface's balance in Laplace space, inverted numerically."""
    e_w, e_s, R, tau = 36000, 4200, 2.3e-3, 0.3

    def wire_flux(s):
        z_w, z_s = 1 / (e_w * mpmath.sqrt(s)), 1 / (e_s * mpmath.sqrt(s))
        return (tau * R + z_s) / (R + z_w + z_s) / s

    expected = float(mpmath.invertlaplace(wire_flux, time))
    assert Partition(e_w, e_s, R, tau).wire_share(time) == pytest.approx(expected, rel=1e-9)


@given(st.one_of(st.just(0.0), st.floats(-9, 3).map(lambda x: 10**x)), st.floats(0, 1))
def test_the_lags_sum_to_the_closed_form(resistance, tau):
    partition, times = Partition(36000, 4200, resistance, tau), np.geomspace(0.1, 1e4, 50)
    rates, weights = partition_lags(partition, 0.1, 1e4)
    summed = tau + weights @ -np.expm1(-np.outer(rates, times))
    assert len(rates) < 30
    assert summed == pytest.approx(partition.wire_share(times), abs=2e-5)
