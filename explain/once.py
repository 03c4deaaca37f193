"""A value that is costly to make: made on first use, by one thread."""

from __future__ import annotations

from collections.abc import Callable
from threading import Lock
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class Once(Generic[Value]):
    """Unlike with `built_once`, other threads wait, and shallow copies of its owner share it."""

    def __init__(self, value: Value | None = None) -> None:
        self._value, self._lock = value, Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Once, (self._value,)

    def get(self, make: Callable[[], Value]) -> Value:
        with self._lock:
            if self._value is None:
                self._value = make()
            return self._value
