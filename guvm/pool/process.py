"""One worker process, as the host holds it."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from threading import RLock, Thread
from time import monotonic
from typing import IO, Any

from ..core.errors import NO_MEMORY, Error, LimitError, WorkerError
from ..core.host_signals import is_from_signal_handler
from .deadline import Deadline
from .messages import OUT_OF_MEMORY, REPLY, REQUEST
from .wire import Malformed

_START = "import sys; sys.path[:] = sys.argv[1:]; from guvm.pool.worker import main; main()"
#: What an interpreter may need to start, and the local time zone.
_KEPT_VARIABLES = ("SYSTEMROOT", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "PYTHONHOME", "TZ")
#: A library's threads would be outside the confinement, and an arena for each would count as memory.
_OWN_VARIABLES = {"OMP_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "1"}
_PIECE = 1 << 16


class Ended(Exception):
    """The worker is gone. `Process.error` says why."""


class Process:
    """It has a thread, which starts it, talks for asyncio tasks, and clears up.

    memory  the highest limit of a context that it can serve
    greet   has it assemble the machine
    """

    def __init__(self, memory: int | None, greet: Callable[[Process], frozenset[str]]) -> None:
        #: `limit` is that of the context that it serves now.
        self.memory = self.limit = memory
        #: Gives what confines it, once it can take a context.
        self.ready: Future[frozenset[str]] = Future()
        self.ended = self.grown = False
        #: While the host waits for it: the deadline, and since when.
        self.awaited: tuple[Deadline, float] | None = None
        #: Called when it ends.
        self.wake: Callable[[], object] | None = None
        self.pid = self._serial = 0
        self._cause: Callable[[], Error] | None = None
        self._child: subprocess.Popen[bytes] | None = None
        self._pipes: list[IO[bytes]] = []
        self._received = bytearray()
        self._in_use = RLock()
        self._jobs: SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None] = SimpleQueue()
        self._jobs.put((self.ready, partial(self._start, greet)))
        self.thread = Thread(target=self._live, name="guvm worker", daemon=True)
        self.thread.start()

    def _start(self, greet: Callable[[Process], frozenset[str]]) -> frozenset[str]:
        paths = [os.path.abspath(path) for path in sys.path if isinstance(path, str)]
        flags = ["-s", "-P", *["-B"] * sys.dont_write_bytecode]
        try:
            # The third pipe is for interrupts. Only the standard streams are inherited alike on every system.
            theirs, ours = os.pipe()
            try:
                control = open(ours, "wb", buffering=0)  # noqa: SIM115
                self._pipes = [control]
                self._child = child = subprocess.Popen(
                    [sys.executable, *flags, "-c", _START, *paths],
                    bufsize=0,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=theirs,
                    cwd=os.path.abspath(os.sep),
                    env={name: os.environ[name] for name in _KEPT_VARIABLES if name in os.environ}
                    | _OWN_VARIABLES,
                    start_new_session=True,  # Ctrl-C is for the host to act on
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
            finally:
                os.close(theirs)
        except OSError as error:
            raise WorkerError(f"cannot start a worker: {error.strerror}") from error
        assert child.stdin and child.stdout
        self.pid, self._pipes = child.pid, [control, child.stdin, child.stdout]
        if self.ended:  # It was stopped before there was a process to end.
            child.kill()
        with suppress(AttributeError, OSError):
            os.set_blocking(ours, False)
        return greet(self)

    def _live(self) -> None:
        """Linux ends the worker when this thread ends."""
        while job := self._jobs.get():
            with suppress(InvalidStateError):
                try:
                    job[0].set_result(job[1]())
                except InvalidStateError:
                    raise
                except BaseException as error:
                    job[0].set_exception(error)
            if self.ready.exception():
                self.stop()
            del job
        if self._child:
            self._child.kill()
            self._child.wait()
        with self._in_use:
            for pipe in self._pipes:
                pipe.close()

    def submit(self, work: Callable[[], bytes]) -> Future[bytes]:
        """Have its thread do something, once it is ready."""
        future: Future[bytes] = Future()
        self._jobs.put((future, work))
        if self.ended:  # so its thread may be gone
            with suppress(InvalidStateError):
                future.set_exception(Ended())
        return future

    def exchange(self, message: bytes, interrupt: bool, deadline: Deadline, most: int) -> bytes:
        """Send a message, and give the next one. Raises `Ended`, or `Malformed` for one over `most` bytes."""
        self.send(message, interrupt, deadline)
        return self.receive(deadline, most)

    def send(self, message: bytes, interrupt: bool, deadline: Deadline) -> None:
        if not deadline.serial:
            self._serial += 1
            deadline.begin(self._serial)
            if deadline.interrupted:
                self.interrupt(deadline)
        self.awaited = deadline, monotonic()
        limit = -1 if self.limit is None else min(self.limit, 1 << 60)
        data = memoryview(REQUEST.pack(len(message), deadline.serial, limit, interrupt) + message)
        with self._in_use:
            try:
                while data and not self.ended:
                    data = data[self._pipes[1].write(data) :]
            except (OSError, ValueError) as error:
                if is_from_signal_handler(error):
                    raise
        if data:
            raise Ended

    def receive(self, deadline: Deadline, most: int) -> bytes:
        """After a signal handler's exception it can be called again."""
        received, start = self._received, REPLY.size
        with self._in_use:
            while True:
                if len(received) >= start:
                    end = start + REPLY.unpack_from(received)[0]
                    if end > most + start or (end == start and not deadline.loaded()):
                        raise Malformed("the length of a message is out of bounds")
                    if end == start:
                        del received[:start]
                        continue
                    if len(received) >= end:
                        break
                if self._pipes[2].closed or not (piece := self._pipes[2].read(_PIECE)):
                    raise Ended
                received += piece
        if awaited := self.awaited:
            self.awaited = None
            deadline.spend(awaited[1])
        message = bytes(memoryview(received)[start:end])
        self._received = received[end:]
        return message

    def interrupt(self, deadline: Deadline) -> None:
        """From any thread: have it interrupt this request."""
        if deadline.serial:
            with suppress(OSError, ValueError):
                self._pipes[0].write(REPLY.pack(deadline.serial))

    def is_alive(self) -> bool:
        return not self.ended and (self._child is None or self._child.poll() is None)

    def stop(self, cause: Callable[[], Error] | None = None) -> None:
        """From any thread: end it. `cause` makes the error for whoever was using it."""
        if self.ended:
            return
        self._cause, self.ended = cause, True
        if self._child:
            self._child.kill()
        self._jobs.put(None)
        if wake := self.wake:
            wake()

    def error(self) -> Error:
        """Why it has ended."""
        self.stop()
        status = self._child.wait() if self._child else 0
        if self._cause:
            return self._cause()
        if status == OUT_OF_MEMORY:
            return LimitError(NO_MEMORY, "memory")
        how = f"of signal {-status}" if status < 0 else f"with the exit status {status}"
        return WorkerError(f"the worker process died {how}")
