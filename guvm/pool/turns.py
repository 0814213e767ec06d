"""The bound on how many scripts run at once, for threads and asyncio tasks alike."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from contextvars import ContextVar
from threading import Lock, get_ident


class Ticket:
    """A place in the queue, and then a turn. `wake` is called from any thread once it is `granted`."""

    __slots__ = ("blocks", "granted", "outer", "thread", "wake")

    def __init__(self, wake: Callable[[], object], blocks: bool) -> None:
        self.wake, self.blocks, self.thread = wake, blocks, get_ident()
        self.granted = False
        self.outer = CURRENT.get()


#: The turn of the script whose host function is running here.
CURRENT: ContextVar[Ticket | None] = ContextVar("guvm turn", default=None)


class Turns:
    """First come, first served. But nobody waits for a turn that cannot end before the wait does."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._lock = Lock()
        self._holders: set[Ticket] = set()
        self._queue: deque[Ticket] = deque()

    def ask(self, ticket: Ticket) -> None:
        with self._lock:
            if len(self._holders) < self._count:
                self._holders.add(ticket)
            elif not self._can_share(ticket):
                self._queue.append(ticket)
                return
            ticket.granted = True

    def _can_share(self, ticket: Ticket) -> bool:
        """Whether a host function asks, or a call that blocks the event loop of a task that has a turn."""
        outer = ticket.outer
        while outer and outer not in self._holders:
            outer = outer.outer
        return bool(outer) or (ticket.blocks and any(map(_is_task_of(ticket.thread), self._holders)))

    def give_back(self, ticket: Ticket) -> None:
        """End a turn, or leave the queue."""
        with self._lock:
            if not ticket.granted and ticket in self._queue:
                self._queue.remove(ticket)
            self._holders.discard(ticket)
            if not self._queue or len(self._holders) >= self._count:
                return
            self._holders.add(first := self._queue.popleft())
            woken = [first]
            if not first.blocks:
                woken += [each for each in self._queue if each.blocks and each.thread == first.thread]
            for each in woken:
                each.granted = True
                if each is not first:
                    self._queue.remove(each)
        for each in woken:
            each.wake()

    def open_to_all(self) -> None:
        """Let everyone through, to find that the pool is closed."""
        with self._lock:
            self._count, woken, self._queue = 1 << 60, self._queue, deque()
        for each in woken:
            each.granted = True
            each.wake()


def _is_task_of(thread: int) -> Callable[[Ticket], bool]:
    return lambda holder: not holder.blocks and holder.thread == thread
