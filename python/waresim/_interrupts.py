"""Ctrl-C for the user's own code, where a sweep or a study runs it on other threads."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Callable
from typing import TypeVar

_Question = TypeVar("_Question")
_Answer = TypeVar("_Answer")


class Interrupter:
    """Python raises KeyboardInterrupt on its main thread alone. This passes it on."""

    def __init__(self) -> None:
        self._threads: set[int] = set()

    def watching(self, answer: Callable[[_Question], _Answer]) -> Callable[[_Question], _Answer]:
        def watched(question: _Question) -> _Answer:
            self._threads.add(threading.get_ident())
            try:
                return answer(question)
            finally:
                self._threads.discard(threading.get_ident())

        return watched

    def __call__(self) -> None:
        for thread in self._threads.copy():
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(thread), ctypes.py_object(KeyboardInterrupt)
            )
