from math import log

import pytest

from verification.checks.difference_orders import DIFFERENCE_ORDERS
from verification.finite_differences.network import Network


def observed(study):
    sizes, errors = study()
    return log(errors[-2] / errors[-1]) / log(sizes[-2] / sizes[-1])


@pytest.mark.parametrize("name", DIFFERENCE_ORDERS)
def test_the_observed_order_is_the_theory_s(name):
    theory, study = DIFFERENCE_ORDERS[name]
    assert observed(study) == pytest.approx(theory, abs=0.1)


@pytest.mark.parametrize("name", DIFFERENCE_ORDERS)
def test_a_study_notices_wrong_conductances(name, monkeypatch):
    right = Network.conductances
    monkeypatch.setattr(Network, "conductances", lambda *given: 1.5 * right(*given))
    theory, study = DIFFERENCE_ORDERS[name]
    assert observed(study) < theory - 0.1
