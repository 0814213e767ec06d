"""The text built-ins. Positions count characters from 0."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from guvm.plugin import Builtin, Failure, FastPath, Handle, builtin
from guvm_core import FREE_TEXT

from .pieces import PIECE, Room, cut, joined, search, stretches, width

_SHORT = f"len(a) < {FREE_TEXT}"
_AROUND = 64  # characters each side of a piece: the lower case of a sigma depends on its neighbours
_BATCH = 4096  # elements to join at once


@builtin(
    handle=True,
    takes=[str, int, int],
    fast=[FastPath((str, int, int), "a[b:c]", str, guard=f"{_SHORT} or 0 <= b <= c < b + {FREE_TEXT}")],
)
def slice_(handle: Handle, text: str, start: int, end: int) -> str:
    return cut(handle, text, *slice(start, end).indices(len(text))[:2])


# Python's search of a short text takes the product of the two lengths.
@builtin(
    handle=True,
    takes=[str, str],
    needs=[int],
    fast=[FastPath((str, str), "a.find(b)", int, guard=f"{_SHORT} and len(b) <= 32")],
)
def find(handle: Handle, text: str, part: str) -> Any:
    return handle.admit(search(handle, text, part))


def _fields(handle: Handle, text: str, separator: str) -> Iterator[list[str]]:
    if not separator:
        for at in range(0, len(text), PIECE):
            handle.charge(min(PIECE, len(text) - at) // 16)
            yield list(text[at : at + PIECE])
        return
    room = Room(handle)
    unfinished: list[str] = []
    for parts in stretches(handle, text, separator):
        unfinished.append(parts[0])
        if len(parts) > 1:
            yield [joined(handle, unfinished), *parts[1:-1]]
            unfinished, room = [parts[-1]], Room(handle)
        else:
            room.add(len(parts[0]) * width(parts[0]))
    yield [joined(handle, unfinished)]


def _has_lists(handle: Handle) -> bool:
    try:
        return type(handle.admit([])) is list
    except Failure:
        return False


@builtin(handle=True, takes=[str, str])
def split(handle: Handle, text: str, separator: str) -> Any:
    """A list, or on a machine without lists a record with the keys 0, 1, 2 and so on."""
    listed = _has_lists(handle)
    result: Any = [] if listed else handle.admit({})
    room = Room(handle)
    for fields in _fields(handle, text, separator):
        room.add(sum(map(len, fields)) * width(text), len(fields) * (1 if listed else 3))
        if listed:
            result += fields
        else:
            handle.charge(len(fields) // 8)
            result.update(enumerate(fields, len(result)))
    return result


@builtin(handle=True, takes=[object, str])
def join(handle: Handle, items: Any, separator: str) -> str:
    if type(items) not in (list, dict):
        raise Failure(f"argument 1 of join must be a list, not {handle.kind(items)}", "type")
    room, batches = Room(handle), []
    for start in range(0, len(items), _BATCH):
        indices = range(start, min(start + _BATCH, len(items)))
        handle.charge(len(indices) // 8)
        try:
            texts = [items[index] for index in indices]
        except KeyError:
            raise Failure("join takes a record only if its keys are 0, 1, 2 and so on", "type") from None
        for index, item in enumerate(texts):
            if type(item) is not str:
                handle.charge(1)
                texts[index] = shown = handle.show(item)
                room.add(len(shown) * width(shown), 0)
        batches.append(batch := joined(handle, texts, separator))
        room.add(len(batch) * width(batch))
    return joined(handle, batches, separator)


@builtin(handle=True, takes=[str, str, str])
def replace(handle: Handle, text: str, old: str, new: str) -> str:
    if not old:
        raise Failure("replace cannot look for an empty string")
    room, done = Room(handle), []
    for parts in stretches(handle, text, old):
        done.append(piece := joined(handle, parts, new))
        room.add(len(piece) * width(piece))
    return joined(handle, done)


def _casing(change: Callable[[str], str]) -> Builtin[Any, Any, Any]:
    name = change.__name__

    @builtin(name, handle=True, takes=[str], fast=[FastPath((str,), f"a.{name}()", str, guard=_SHORT)])
    def apply(handle: Handle, text: str) -> str:
        if len(text) < FREE_TEXT:
            return change(text)
        room, done = Room(handle), []
        for at in range(0, len(text), PIECE):
            before, after = text[max(at - _AROUND, 0) : at], text[at + PIECE : at + PIECE + _AROUND]
            piece = text[at : at + PIECE]
            handle.charge(len(piece) * width(piece) // FREE_TEXT)
            whole = change(before + piece + after)
            done.append(piece := whole[len(change(before)) : len(whole) - len(change(after))])
            room.add(len(piece) * width(piece))
        return joined(handle, done)

    return apply


@builtin(handle=True, takes=[str], fast=[FastPath((str,), "a.strip()", str, guard=_SHORT)])
def trim(handle: Handle, text: str) -> str:
    start, end = 0, len(text)
    while start < end and text[start].isspace():
        piece = text[start : start + PIECE]
        handle.charge(len(piece) // FREE_TEXT)
        start += len(piece) - len(piece.lstrip())
    while start < end and text[end - 1].isspace():
        piece = text[max(start, end - PIECE) : end]
        handle.charge(len(piece) // FREE_TEXT)
        end -= len(piece) - len(piece.rstrip())
    return cut(handle, text, start, end)


BUILTINS = [slice_, find, split, join, replace, _casing(str.upper), _casing(str.lower), trim]
