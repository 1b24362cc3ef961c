"""`Memo`, and `cached_property` as Python 3.12 has it.

Before 3.12, all instances of a class shared one lock, so one visitor's slow result held up every
other visitor's.
"""

import sys
from collections.abc import Callable, Hashable
from threading import Lock
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property
else:
    import functools

    class cached_property(functools.cached_property):
        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            return instance.__dict__.setdefault(self.attrname, self.func(instance))


__all__ = ["Memo", "cached_property"]

T = TypeVar("T")
_KEPT = 80  # values


class Memo:
    """Values that are worth keeping, of which the longest unused go first. Threads may share it."""

    def __init__(self) -> None:
        self._values: dict[Hashable, Any] = {}
        self._turns: dict[Hashable, Lock] = {}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Memo, ()  # a lock cannot be pickled, and a copy can start empty

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The value for this key. If another thread has begun it, this one waits."""
        with self._turns.setdefault(key, Lock()):
            value: T = self._values.pop(key) if key in self._values else compute()
            self._values[key] = value  # the most recently used goes last
        if len(self._values) > _KEPT:
            self._values.pop(next(iter(self._values.copy())), None)
        return value
