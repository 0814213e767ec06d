"""What stands around the values in a message."""

from __future__ import annotations

import pickle
import sys
from array import array
from collections.abc import Callable
from contextlib import suppress
from io import BytesIO
from struct import Struct
from typing import Any, NamedTuple, NoReturn

from . import wire
from .wire import Made, Malformed

#: Before a message from the host: its length, the request's number, the context's memory limit or -1, and
#: whether to interrupt. One from a worker has only its length; if that is 0, the script starts now.
REQUEST, REPLY = Struct("=QQq?"), Struct("=Q")
#: A worker's exit status when it has too little memory to go on.
OUT_OF_MEMORY = 12
#: What a worker can say.
RETURN, RAISE, CALL, IDLE = range(4)

_HEAD = Struct("=Qd?BII")
_SAFE_RECURSION = 2000  # `pickle` recurses on the thread's own stack, as far as this limit lets it


def bound(memory: int | None) -> int:
    """The most bytes in a message from a context with this memory limit."""
    return 2 * (1 << 31 if memory is None else memory) + (32 << 20)


# From the host


class _NotPlain(Exception):
    pass


class _PlainPickler(pickle.Pickler):
    def reducer_override(self, value: object) -> NoReturn:
        raise _NotPlain


def to_worker(value: Any, reduce: Callable[[Any], Made]) -> bytes:
    """A worker trusts its host, so data of Python's own types goes as a pickle, which is far quicker."""
    if sys.getrecursionlimit() <= _SAFE_RECURSION:
        with suppress(_NotPlain, RecursionError, pickle.PicklingError):
            _PlainPickler(stream := BytesIO(), 4).dump(value)
            return stream.getvalue()
    return b"=" + wire.write(value, reduce)


def scalar_answer(value: Any) -> bytes:
    """`to_worker` for the commonest message, in a fifth of the time."""
    return pickle.dumps((None, "return", value), 4)


def from_host(message: bytes, make: Callable[[str, list[Any]], Any]) -> Any:
    return wire.read(message[1:], make) if message.startswith(b"=") else pickle.loads(message)


# From a worker


def call_body(arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    """Most calls have no keywords, and each container costs a twentieth of a round trip."""
    return [arguments, keywords] if keywords else arguments


class Report(NamedTuple):
    """`body` is read apart, since the host may refuse a value in it."""

    kind: int
    #: For a call: what is called.
    key: str
    body: bytes
    #: What the latest run has used, and the seconds of the paused one.
    fuel: int
    seconds: float
    grown: bool
    #: For `Lent.take_back`.
    dropped: list[int] | None


def to_host(
    kind: int, key: str, body: bytes, fuel: int, seconds: float, grown: bool, dropped: list[int] | None
) -> bytes:
    name, loans = key.encode("utf-8", "surrogatepass"), array("q", dropped).tobytes() if dropped else b""
    head = _HEAD.pack(min(fuel, sys.maxsize), seconds, grown, kind, len(name), len(loans) // 16)
    return b"".join((head, name, loans, body))


def from_worker(message: bytes) -> Report:
    """Raises `Malformed`."""
    if len(message) < _HEAD.size:
        raise Malformed("it has no header")
    fuel, seconds, grown, kind, letters, loans = _HEAD.unpack_from(message)
    middle = _HEAD.size + letters
    if (end := middle + 16 * loans) > len(message) or kind > IDLE:
        raise Malformed("its header is wrong")
    try:
        key = message[_HEAD.size : middle].decode("utf-8", "surrogatepass")
    except ValueError as error:
        raise Malformed("its header is wrong") from error
    dropped = array("q", message[middle:end]).tolist() if loans else None
    return Report(kind, key, message[end:], fuel, seconds, grown, dropped)
