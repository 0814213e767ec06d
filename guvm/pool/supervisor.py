"""A pool's processes: those that are spare, and the thread that ends and replaces them."""

from __future__ import annotations

import os
import weakref
from collections.abc import Callable
from contextlib import suppress
from math import inf
from threading import Event, RLock, Thread, current_thread
from time import monotonic
from typing import Any

from ..core.errors import Error, WorkerError
from .process import Process
from .turns import Turns

_TICK = 0.1  # seconds between two looks at the workers
_LATE = 0.05
_SPARE_SECONDS = 10.0  # for how long a worker beyond the pool's own number is kept


class Hold(weakref.ref[Any]):
    """A context's claim on a worker, which ends when the context is dropped."""

    __slots__ = ("process",)
    process: Process


def _closed() -> WorkerError:
    return WorkerError("the pool is closed")


class Supervisor:
    def __init__(self, count: int, memory: int | None, greet: Callable[[Process], frozenset[str]]) -> None:
        self.turns = Turns(count)
        self.host = os.getpid()
        self._count, self._memory, self._greet = count, memory, greet
        self._lock = RLock()
        self._closing = Event()
        self._all: set[Process] = set()
        #: Since when each has been spare, the latest last.
        self._spare: dict[Process, float] = {}
        self._holds: dict[Process, Hold] = {}
        self._dropped: list[Hold] = []
        self._watcher = Thread(target=self._watch, name="guvm pool", daemon=True)

    def start(self) -> frozenset[str]:
        """Gives what confines every worker."""
        with self._lock:
            first = [self._start(self._memory) for _ in range(self._count)]
            self._spare = dict.fromkeys(first, monotonic())
        self._watcher.start()
        return frozenset.intersection(*(process.ready.result() for process in first))

    def _start(self, memory: int | None) -> Process:
        self._all.add(process := Process(memory, self._greet))
        return process

    def check(self) -> None:
        if self._closing.is_set():
            raise _closed()
        if os.getpid() != self.host:
            raise Error("a pool serves only the process that made it; make one after the fork")

    def take(self, user: object, memory: int | None) -> Process:
        """A worker for a context with this memory limit. It may not be ready yet."""
        needed = _bytes(memory)
        with self._lock:
            self.check()
            self._take_back_dropped()
            process = None
            for each in reversed(self._spare):
                if _bytes(each.memory) >= needed and each.is_alive() and (not process or each.ready.done()):
                    process = each
                    if each.ready.done():
                        break
            if process:
                del self._spare[process]
            else:
                process = self._start(memory if needed > _bytes(self._memory) else self._memory)
            # The callback runs no Python code, in which a signal handler would lose its exception.
            self._holds[process] = hold = Hold(user, self._dropped.append)
            hold.process, process.limit = process, memory
        return process

    def give_back(self, process: Process) -> None:
        with self._lock:
            if self._holds.pop(process, None) is None:
                return
            if process.grown or process.awaited:
                process.stop()
            if not process.ended:
                self._spare[process] = monotonic()

    def _take_back_dropped(self) -> None:
        while self._dropped:
            if self._holds.get((hold := self._dropped.pop()).process) is hold:
                self.give_back(hold.process)

    def _watch(self) -> None:
        due = monotonic()
        while not self._closing.wait(due - monotonic()):
            # If the whole host has been held up, an answer may be waiting to be read.
            if monotonic() > due + _LATE:
                self._closing.wait(_LATE / 2)
            due = min([self._end_if_overdue(each) for each in self._all.copy()], default=inf)
            with self._lock, suppress(RuntimeError):  # There may be no thread to be had for a new worker.
                self._tidy()
            due = min(due, monotonic() + _TICK)

    def _end_if_overdue(self, process: Process) -> float:
        """Gives when to look again."""
        if process.ended or not (awaited := process.awaited):
            return inf
        deadline, since = awaited
        if (end := deadline.end(since)) > monotonic():
            return end
        process.stop(deadline.error)
        return inf

    def _tidy(self) -> None:
        self._take_back_dropped()
        for process in [*self._all]:
            if process.is_alive():
                continue
            process.stop()
            self._spare.pop(process, None)
            if not process.thread.is_alive():
                self._all.remove(process)
                # One that could not start is not replaced until a worker is needed, or this would never end.
                if (
                    self._living() < self._count
                    and not process.ready.exception()
                    and not self._closing.is_set()
                ):
                    self._spare = {self._start(self._memory): monotonic(), **self._spare}
        for process, since in [*self._spare.items()][: -self._count]:
            if monotonic() > since + _SPARE_SECONDS:
                del self._spare[process]
                process.stop()

    def _living(self) -> int:
        return sum(not each.ended for each in self._all)

    def close(self) -> None:
        """End every worker, and wait until nothing is left of them."""
        if os.getpid() != self.host:
            return
        with self._lock:
            self._closing.set()
            processes = [*self._all]
        for process in processes:
            process.stop(_closed)
        self.turns.open_to_all()
        for thread in (self._watcher, *(process.thread for process in processes)):
            if thread.is_alive() and thread is not current_thread():
                thread.join()


def _bytes(memory: int | None) -> float:
    return inf if memory is None else memory
