"""The examples of service load each contact as their comments say."""

import pytest

from fem import load_case
from verification.examples import packaged_examples

pytestmark = pytest.mark.filterwarnings("ignore::fem.RailthermWarning")


@pytest.mark.parametrize(
    ("name", "amperes", "newtons"),
    [("tsi-1500v", 75, 17.5), ("tsi-3000v", 100, 45), ("stabling", 60, 45)],
)
def test_each_contact_has_its_share_of_the_current_and_the_force(name, amperes, newtons):
    case = load_case(packaged_examples()[name].main_file)
    greatest = case.current.unscaled.values.max()
    assert {touch.share * greatest for touch in case.layout.touches} == {amperes}
    assert case.force.each_N == newtons
