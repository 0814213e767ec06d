"""Values as bytes, at any depth and with sharing and cycles kept. The reader trusts nothing.

A message is a count, that many 64-bit codes, and the bytes of all its texts. Each code is an operation on a
stack, with one operand. `pickle` and `marshal` are unsafe to read, and both write by recursion.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from struct import Struct
from struct import error as StructError
from time import thread_time
from typing import Any, NamedTuple

INT, STR, SEEN, CONSTANT, FLOAT, BYTES, BIG, INSTEAD, FILL, EMPTY, TUPLE, FROZENSET, MAKE = range(13)

_SIZED = frozenset({STR, BYTES, BIG})
_CONSTANTS = (None, False, True)
_MUTABLE = (list, dict, set)
_WIDEST = 1 << 59
_COUNT, _FLOAT = Struct("=Q"), Struct("=d")
_OBJECT_BYTES = 80  # of a message's bound, for each object in it; a container is far larger than its code
_KEY_DEPTH, _KEY_VALUES = 250, 1 << 20
_KEY_BATCH = 64
_TEXT = frozenset({str, bytes})
_QUICK = _TEXT | {int, float, bool, type(None)}


class Malformed(Exception):
    """These bytes are no message that a sound worker would send."""


class Made(NamedTuple):
    """A value that the reader's `make(tag, parts)` builds."""

    tag: str
    parts: Sequence[Any]
    #: For a value that may contain itself: what is put in it afterwards. `make` then gives a `Blank`.
    contents: Sequence[Any] | None = None


class Blank(NamedTuple):
    value: Any
    #: The dict, list or set that takes the contents, and what to call once it has them.
    container: Any
    finish: Callable[[], object] | None = None


def write(root: Any, reduce: Callable[[Any], Made], most: int | None = None) -> bytes:
    """`reduce` is for values of any other type. Raises `ValueError` if the size is over `most` for `read`."""
    codes: list[int] = []
    blob: list[bytes] = []
    seen: dict[int, int] = {}
    kept: list[Any] = []  # what `seen` numbers, so that the ids stay taken
    emit = codes.append
    # The containers being written: their items, the code that ends them, themselves, and later contents.
    stack: list[tuple[Iterator[Any], int, Any, Any]] = [(iter((root,)), -1, None, None)]
    while stack:
        for value in stack[-1][0]:
            kind = type(value)
            if kind is int and -_WIDEST <= value < _WIDEST:
                emit(value << 4)
            elif id(value) in seen:
                emit(seen[id(value)] << 4 | SEEN)
            elif kind is str or kind is bytes or kind is int:
                if kind is str:
                    data, operation = value.encode("utf-8", "surrogatepass"), STR
                elif kind is bytes:
                    data, operation = value, BYTES
                else:
                    data, operation = value.to_bytes(value.bit_length() // 8 + 1, signed=True), BIG
                seen[id(value)] = len(kept)
                kept.append(value)
                blob.append(data)
                emit(len(data) << 4 | operation)
            elif value is None or kind is bool:
                emit((0 if value is None else value + 1) << 4 | CONSTANT)
            elif kind is float:
                blob.append(_FLOAT.pack(value))
                emit(FLOAT)
            elif kind is dict or kind is list or kind is set:
                seen[id(value)] = len(kept)
                kept.append(value)
                emit(_MUTABLE.index(kind) << 4 | EMPTY)
                items = [*chain.from_iterable(value.items())] if kind is dict else [*value]
                stack.append((iter(items), len(items) << 4 | FILL, None, None))
                break
            elif kind is tuple or kind is frozenset:
                stack.append(
                    (iter(value), len(value) << 4 | (TUPLE if kind is tuple else FROZENSET), value, None)
                )
                break
            else:
                tag, parts, contents = value if kind is Made else reduce(value)
                stack.append((iter((tag, *parts)), len(parts) << 4 | MAKE, value, contents))
                break
        else:
            _, end, value, contents = stack.pop()
            if end >= 0:
                emit(end)
            if value is not None:
                # If it was met inside itself, then it was finished there first.
                if (first := seen.setdefault(id(value), len(kept))) != len(kept):
                    emit(first << 4 | INSTEAD)
                kept.append(value)
            if contents is not None:
                stack.append((iter(contents), len(contents) << 4 | FILL, None, None))
    message = b"".join((_COUNT.pack(len(codes)), array("q", codes), *blob))
    if most is not None and max(len(message), len(kept) * _OBJECT_BYTES) > most:
        raise ValueError(f"it is too large to leave a worker: the limit is {most:,} bytes")
    return message


def read(message: bytes, make: Callable[[str, list[Any]], Any], most: int | None = None) -> Any:
    """The value, or `Malformed`. With `most`, its size and the time to hash its keys are bounded too."""
    try:
        return _read(message, make, most)
    except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError, StructError) as error:
        raise Malformed(f"{type(error).__name__}: {str(error)[:200]}") from error


def _read(message: bytes, make: Callable[[str, list[Any]], Any], most: int | None) -> Any:
    at = 8 + 8 * _COUNT.unpack_from(message)[0]
    if at > len(message):
        raise ValueError("the message is cut short")
    stack: list[Any] = []
    seen: list[Any] = []
    unfilled: list[Any] = []
    push = stack.append
    keys = _Keys(make, None if most is None else 0.5 + 4e-7 * at)
    for code in memoryview(message)[8:at].cast("q"):
        operation, operand = code & 15, code >> 4
        if operation == INT:
            push(operand)
        elif operand < 0:
            raise ValueError("an operand is negative")
        elif operation == SEEN:
            push(seen[operand])
        elif operation in _SIZED:
            value: Any = message[at : at + operand]
            at += operand
            if operation == STR:
                value = value.decode("utf-8", "surrogatepass")
            elif operation == BIG:
                value = int.from_bytes(value, signed=True)
            push(value)
            seen.append(value)
        elif operation == CONSTANT:
            push(_CONSTANTS[operand])
        elif operation == FLOAT:
            push(_FLOAT.unpack_from(message, at)[0])
            at += 8
        elif operation == INSTEAD:
            stack[-1] = seen[operand]
        elif most is not None and len(seen) * _OBJECT_BYTES > most:
            raise ValueError("the message has too many objects")
        elif operation == EMPTY:
            push(value := _MUTABLE[operand]())
            seen.append(value)
            unfilled.append(value)
        else:
            if (start := len(stack) - operand) < 0 or operation > MAKE:
                raise ValueError("an operation is unknown, or lacks its values")
            items = stack[start:]
            del stack[start:]
            if operation == FILL:
                keys.fill(unfilled.pop(), items)
                continue
            if operation == TUPLE:
                value = tuple(items)
            elif operation == FROZENSET:
                keys.fill(members := set[Any](), items)
                value = frozenset(members)
            else:
                if type(tag := stack.pop()) is not str:
                    raise ValueError("a tag is no text")
                if type(value := make(tag, items)) is Blank:
                    unfilled.append(value)
                    value = value.value
                keys.holds(value, items)
            push(value)
            seen.append(value)
    if len(stack) != 1 or unfilled or at != len(message):
        raise ValueError("the message does not hold exactly one value")
    return stack[0]


class _Keys:
    """Fills containers. CPython hashes a tuple by recursion, and colliding keys take it quadratic time."""

    def __init__(self, make: Callable[[str, list[Any]], Any], seconds: float | None) -> None:
        self._make, self._seconds = make, seconds
        #: What each made value was made from, by its id.
        self._inside: dict[int, list[Any]] = {}

    def holds(self, value: Any, items: list[Any]) -> None:
        self._inside.setdefault(id(value), items)

    def fill(self, container: Any, items: list[Any]) -> None:
        kind = type(container)
        if kind is list:
            container += items
        elif kind is Blank:
            self._inside[id(container.value)] = items
            self.fill(container.container, items)
            if container.finish:
                container.finish()
        else:
            keys = items[::2] if kind is dict else items
            entries = [*zip(keys, items[1::2], strict=True)] if kind is dict else items
            if self._seconds is None or _TEXT.issuperset(map(type, keys)):
                container.update(entries)
            else:
                self._fill_slowly(container, keys, entries, self._seconds)
            if len(container) < len(keys):  # The maker says what becomes of keys that have turned out equal.
                marker = self._make("refused", ["two keys become the same one"])
                container.update([(marker, None) if kind is dict else marker])

    def _fill_slowly(self, container: Any, keys: list[Any], entries: list[Any], seconds: float) -> None:
        start, clock = 0, thread_time()
        while start < len(keys):
            end = start + _KEY_BATCH
            if not _QUICK.issuperset(map(type, keys[start:end])):
                self._weigh(keys[start])
                end = start + 1
            container.update(entries[start:end])
            self._seconds = seconds = seconds + 5e-6 * (end - start) + clock - (clock := thread_time())
            if seconds < 0:
                raise ValueError("its keys take too long to hash")
            start = end

    def _weigh(self, key: Any) -> None:
        level, values = [key], 0
        for _ in range(_KEY_DEPTH):
            below: list[Any] = []
            for each in level:
                below += each if type(each) in (tuple, frozenset) else self._inside.get(id(each), ())
                if values + len(below) > _KEY_VALUES:
                    raise ValueError("a key is too large")
            if not below:
                return
            level, values = below, values + len(below)
        raise ValueError("a key is too deep")
