"""The protocol's messages: JSON, each after a header that gives its length."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from io import RawIOBase
from itertools import count
from threading import RLock, Timer
from typing import Any, BinaryIO, TypeVar

from attrs import frozen

from ...core.errors import Error

T = TypeVar("T")

#: The longest request, in bytes.
MOST_BYTES = 16 << 20
_LONGEST_HEADER = 4096
#: Output is gathered for this many seconds, or pieces: an event for each would be slower than most scripts.
_GATHERING, _MOST_PIECES = 0.02, 2000
_LENGTH = re.compile(rb"(?i)content-length: *([0-9]{1,12}) *\r?$", re.MULTILINE)
_HEADER_END = re.compile(rb"\r?\n\r?\n")
_KINDS = {int: "a whole number", str: "text", bool: "true or false", list: "a list", dict: "an object"}
_REQUIRED: Any = object()


@frozen
class Arguments:
    """A JSON object from the client, which may hold anything."""

    given: dict[str, Any]

    def get(self, name: str, kind: type[T], default: Any = _REQUIRED) -> T:
        value: Any = self.given.get(name)
        if value is None and default is _REQUIRED:
            raise Error(f"the argument {name!r} is missing")
        if value is not None and type(value) is not kind:
            raise Error(f"the argument {name!r} must be {_KINDS[kind]}, not {json.dumps(value):.60}")
        found: T = default if value is None else value
        return found

    def each(self, name: str, kind: type[T]) -> list[T]:
        """The items of a list, which may be left out."""
        return [Arguments({name: item}).get(name, kind) for item in self.get(name, list, [])]


@frozen
class Request:
    number: int
    command: str
    arguments: Arguments
    #: What is wrong with the message, if it is no request.
    problem: str = ""


def _request(content: bytes) -> Request:
    message = Arguments({})
    try:
        if type(data := json.loads(content)) is not dict:
            raise Error("a message must be a JSON object")
        message = Arguments(data)
        if message.get("type", str) != "request":
            raise Error("the debugger takes only requests")
        arguments = Arguments(message.get("arguments", dict, {}))
        return Request(message.get("seq", int), message.get("command", str), arguments)
    except (ValueError, RecursionError) as error:
        return _malformed(f"the message is not JSON: {error}")
    except Error as error:
        number, command = message.given.get("seq"), message.given.get("command")
        return _malformed(error.message, number if type(number) is int else 0, command)


def _malformed(problem: str, number: int = 0, command: object = "") -> Request:
    return Request(number, command if type(command) is str else "", Arguments({}), problem)


class Connection:
    """One thread may read while any others write."""

    def __init__(self, requests: RawIOBase, replies: BinaryIO) -> None:
        self._requests, self._replies = requests, replies
        self._buffer = bytearray()
        self._numbers, self._lock = count(1), RLock()
        #: Output that has yet to be sent, and its category.
        self._output: list[str] = []
        self._category, self._timed = "", False

    def requests(self) -> Iterator[Request]:
        """Until the input ends. After a broken message it goes on at the next header."""
        buffer = self._buffer
        while True:
            while not (end := _HEADER_END.search(buffer)):
                del buffer[:-_LONGEST_HEADER]
                if not self._read():
                    return
            header = bytes(buffer[: end.start()])
            del buffer[: end.end()]
            lengths = _LENGTH.findall(header)
            if not lengths or int(lengths[-1]) > MOST_BYTES:
                yield _malformed(f"a message needs a Content-Length of at most {MOST_BYTES:,}")
                continue
            length = int(lengths[-1])
            while len(buffer) < length:
                if not self._read():
                    return
            content = bytes(buffer[:length])
            del buffer[:length]
            yield _request(content)

    def _read(self) -> bool:
        with suppress(OSError):
            self._buffer += (piece := self._requests.read(1 << 16) or b"")
            return bool(piece)
        return False

    def reply(self, request: Request, body: dict[str, Any] | None = None) -> None:
        self._respond(request, success=True, body=body or {})

    def refuse(self, request: Request, problem: str, show: bool = False) -> None:
        """With `show`, the editor puts the problem in front of its user."""
        # The protocol would take braces in `format` for its own.
        error = {"id": 1, "format": "{problem}", "variables": {"problem": problem}, "showUser": show}
        self._respond(request, success=False, message=problem, body={"error": error})

    def _respond(self, request: Request, **fields: Any) -> None:
        self._send(type="response", request_seq=request.number, command=request.command, **fields)

    def event(self, name: str, /, **body: Any) -> None:
        self._send(type="event", event=name, body=body)

    def output(self, category: str, text: str) -> None:
        with self._lock:
            if category != self._category or len(self._output) >= _MOST_PIECES:
                self._flush()
            self._category = category
            self._output.append(text)
            if len(text) > _MOST_PIECES:
                self._flush()
            elif not self._timed:
                self._timed, timer = True, Timer(_GATHERING, self._flush_late)
                timer.daemon = True
                timer.start()

    def _flush_late(self) -> None:
        with self._lock:
            self._timed = False
            self._flush()

    def _flush(self) -> None:
        if self._output:
            text, self._output = "".join(self._output), []
            self.event("output", category=self._category, output=text)

    def _send(self, **message: Any) -> None:
        with self._lock, suppress(OSError):  # If the client has gone, its input ends too.
            self._flush()
            content = json.dumps({"seq": next(self._numbers), **message}).encode()
            self._replies.write(b"Content-Length: %d\r\n\r\n%s" % (len(content), content))
            self._replies.flush()
