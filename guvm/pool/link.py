"""A worker's end of its three pipes: messages in, messages out, and interrupts."""

from __future__ import annotations

import os
from collections.abc import Callable
from threading import Lock, Thread, get_ident
from time import sleep

from .messages import REPLY, REQUEST

_AGAIN = 0.002  # seconds between two tries of an interrupt


class Link:
    """The process ends when the host closes a pipe."""

    def __init__(self, interrupt: Callable[[], None]) -> None:
        self._interrupt = interrupt
        self._in, self._out, self._control = (
            open(os.dup(number), mode)  # noqa: SIM115
            for number, mode in enumerate(("rb", "wb", "rb"))
        )
        nowhere = os.open(os.devnull, os.O_RDWR)
        for number in range(3):  # so that what a library prints is no message
            os.dup2(nowhere, number)
        os.close(nowhere)
        self._thread = get_ident()
        #: The numbers of the latest request, and of the latest that is finished.
        self._serial = self._finished = 0
        self._lock = Lock()

    def is_own_thread(self) -> bool:
        return get_ident() == self._thread

    def send(self, message: bytes, finished: bool) -> None:
        if finished:
            with self._lock:
                self._finished = self._serial
        self._out.write(REPLY.pack(len(message)) + message)
        self._out.flush()

    def receive(self, follow: Callable[[int | None], None]) -> bytes:
        """`follow` is given the memory limit of the context that the message is for."""
        if len(header := self._in.read(REQUEST.size)) < REQUEST.size:
            os._exit(0)
        length, self._serial, memory, interrupt = REQUEST.unpack(header)
        follow(None if memory < 0 else memory)
        if interrupt:
            self._interrupt()
        message: bytes = self._in.read(length)
        return message

    def listen(self) -> None:
        Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        while len(data := self._control.read(REPLY.size)) == REPLY.size:
            [serial] = REPLY.unpack(data)
            # A run forgets the interrupts from before its start, so one is repeated until the request ends.
            while self._finished < serial:
                with self._lock:
                    if self._finished < serial == self._serial:
                        self._interrupt()
                sleep(_AGAIN)
        os._exit(0)
