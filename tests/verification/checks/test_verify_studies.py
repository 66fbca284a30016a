"""Every study of `railtherm verify`, and the exact solutions that they lean on."""

import numpy as np
import pytest
import skfem

from fem.solver.threads import one_thread
from verification.checks import laplace
from verification.checks.domains import Domain, box_normal
from verification.checks.exact import disc_drop
from verification.checks.in_space import space_studies
from verification.checks.in_time import time_studies
from verification.checks.reference import strip_resistance
from verification.checks.study import carry_out
from verification.checks.suite import chosen_studies

STUDIES = [study for studies in chosen_studies().values() for study in studies]


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study.name)
def test_study(study):
    with one_thread():
        outcome = carry_out(study)
    assert outcome.passed, outcome.fault


@pytest.mark.parametrize(
    ("time", "rise", "power", "drop"),
    [(120, 58.517, 48.690, 5.129), (600, 100.025, 37.125, 3.911), (1200, 89.561, 24.647, 2.596)],
)
def test_the_exact_solutions_give_the_recorded_values(reference, time, rise, power, drop):
    assert laplace.zone_rise(reference, 10, time) == pytest.approx(rise, abs=5e-4)
    assert laplace.wire_power(reference, time) == pytest.approx(power, abs=5e-4)
    assert disc_drop(reference, power) == pytest.approx(drop, abs=5e-4)
    assert strip_resistance(reference) == pytest.approx(0.47399e-3, abs=5e-9)


def test_solutions_are_manufactured_in_three_dimensions_too():
    def cube(level):
        ticks = np.linspace(0, 1, 2**level + 1)
        sides = {"base": lambda x: x[2] == 0, "rest": lambda x: x[2] > 0}
        return skfem.MeshHex.init_tensor(ticks, ticks, ticks).with_boundaries(sides)

    box = (0.0,) * 3, (1.0,) * 3
    domain = Domain("cube", cube, {1: (2, 3)}, *box, lambda x: box_normal(*box, x), ("base",))
    with one_thread():
        outcomes = [carry_out(study) for study in (*space_studies(domain), *time_studies(domain))]
    theory = [2, 1] * 4 + [2, 2]
    assert [outcome.value for outcome in outcomes] == pytest.approx(theory, abs=0.1)
