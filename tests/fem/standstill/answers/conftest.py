from types import SimpleNamespace

import pytest

import fem.standstill.answers.rating
from fem.standstill.answers.durations import ConstantCurrents


@pytest.fixture
def no_chart(monkeypatch):
    """A rating's chart takes a third of its time, and has a test of its own."""
    monkeypatch.setattr(
        fem.standstill.answers.rating,
        "_chart",
        lambda *_: SimpleNamespace(points=(), tsi_times_s={}),
    )
    monkeypatch.setattr(ConstantCurrents, "critical", lambda *_: [])
