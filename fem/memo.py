"""Remembering the last few results of costly work."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

_Value = TypeVar("_Value")


class Memo(Generic[_Value]):
    """Unlike `lru_cache`, the key is given apart from the work's arguments."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._kept: OrderedDict[Hashable, _Value] = OrderedDict()

    def get(self, key: Hashable, work: Callable[[], _Value], *, room: int = 1) -> _Value:
        """Where the values are small, `room` keeps that many times more of them."""
        value = self._kept.pop(key, None)
        value = work() if value is None else value
        self._kept[key] = value
        while len(self._kept) > room * self._size:
            self._kept.popitem(last=False)
        return value
