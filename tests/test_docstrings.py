"""help() is enough: each public function and class says what its arguments are."""

import inspect
import pydoc
import re
from importlib import import_module

import pytest

from fem import heat_transfer
from tests.test_public import exported

PUBLIC = {f"{home}.{name}": getattr(import_module(home), name) for home, name in exported()}
# A scikit-fem form is callable too, but its arguments are scikit-fem's.
CALLABLES = [
    name
    for name, each in PUBLIC.items()
    if inspect.isclass(each) or inspect.isfunction(inspect.unwrap(each))
]


def unmentioned(thing):
    text = thing.__doc__ or ""
    if text.startswith(f"{thing.__name__}("):  # a dataclass's stand-in for a missing docstring
        text = ""
    if not text:
        return ["a docstring"]
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return []
    names = [name for name in inspect.signature(thing).parameters if not name.startswith("_")]
    return [name for name in names if name not in re.findall(r"\w+", text)]


@pytest.mark.parametrize("name", CALLABLES)
def test_a_docstring_mentions_every_argument(name):
    assert unmentioned(PUBLIC[name]) == []


def test_an_argument_that_is_left_out_is_found():
    def speed(length_m, time_s):
        """`length_m` over time_seconds."""

    assert unmentioned(speed) == ["time_s"]


def test_help_shows_a_correlations_keys_with_their_units():
    shown = pydoc.render_doc(heat_transfer.reynolds)
    assert "speed_m_per_s: The flow's speed, in m/s." in shown
    assert "Re = U L / ν" in shown
