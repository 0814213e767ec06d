"""An error as CPython would print it. Its parts are gathered as the run fails, and worded later."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from guvm import Error, ScriptError, SourceError
from guvm.plugin import Failure, Handle, Trace

from ..objects import exceptions
from ..objects.errors import EXCEPTIONS
from ..objects.fields import all_fields
from ..objects.model import ExceptionValue

_MOST, _WIDTH = 30, 1000  # exceptions in one report, and characters of a line of source or of a note
_ENDS = 25  # calls that are shown at each end of a long stack
_CAUSE = "The above exception was the direct cause of the following exception:"
_CONTEXT = "During handling of the above exception, another exception occurred:"


class Link(NamedTuple):
    """One exception."""

    message: str
    frames: Sequence[Any]
    notes: Sequence[str]
    #: What it came from, and the words that say how.
    earlier: Link | None
    relation: str
    #: Those of a group.
    members: Sequence[Link]


def details_of(handle: Handle, exception: ExceptionValue, message: str) -> Link:
    return _link(handle, exception, message, set())


def _link(handle: Handle, exception: ExceptionValue, message: str | None, seen: set[int]) -> Link:
    """The one that ends the run has its `message` already, and gets its frames from the error."""
    seen.add(id(exception))
    frames = [*exception.trace.locations()] if message is None and type(exception.trace) is Trace else []
    if message is None:
        message = exceptions.uncaught(handle, Failure("", value=exception)) or exception.cls.name
    fields = all_fields(exception)
    notes = fields.get("__notes__")
    notes = [each[:_WIDTH] for each in notes[:_MOST] if type(each) is str] if type(notes) is list else []

    def links(found: Any) -> list[Link]:
        new = (each for each in found if type(each) is ExceptionValue and id(each) not in seen)
        return [_link(handle, each, None, seen) for each in new if len(seen) < _MOST]

    earlier = links([exception.cause or (None if exception.suppress_context else exception.context)])
    is_group = any(kind.name == "BaseExceptionGroup" for kind in exception.cls.mro)
    members = links(found[:_MOST] if is_group and type(found := fields.get("exceptions")) is tuple else ())
    relation = _CONTEXT if exception.cause is None else _CAUSE
    return Link(message, frames, notes, earlier[0] if earlier else None, relation, members)


def is_missing_module(exception: ExceptionValue) -> bool:
    return exception.cls is EXCEPTIONS[ModuleNotFoundError] and type(all_fields(exception).get("name")) is str


def report(error: Error, details: Link | None) -> str:
    if isinstance(error, SourceError) or not (error.frames or details):
        lines = [*_source_error(error)]
    else:
        message = (
            error.message if isinstance(error, ScriptError) else f"{type(error).__name__}: {error.message}"
        )
        last = (details or Link("", (), (), None, "", ()))._replace(message=message, frames=error.frames)
        lines = [*_chain(last, 0)]
    return "".join(f"{line}\n" for line in lines)


def _source_error(error: Error) -> Iterator[str]:
    if place := error.location:
        text = place.text.lstrip()
        yield f'  File "{place.file}", line {place.line}'
        if text and (column := place.column - 1 - len(place.text) + len(text)) < _WIDTH:
            yield from (f"    {text[:_WIDTH].rstrip()}", f"    {' ' * column}^")
    is_named = error.message.partition(":")[0].endswith("Error")
    kind = "SyntaxError" if place else type(error).__name__
    yield error.message if is_named else f"{kind}: {error.message}"


def _chain(link: Link, depth: int) -> Iterator[str]:
    """`depth` counts the groups around it."""
    margin = "  " * depth + "| " * bool(depth)
    if link.earlier:
        yield from _chain(link.earlier, depth)
        yield from (margin + line for line in ("", link.relation, ""))
    heading = margin + "Traceback (most recent call last):"
    if link.members:
        heading = ("  + " if not depth else margin) + "Exception Group Traceback (most recent call last):"
        depth, margin = depth or 1, margin or "  | "
    yield from [heading] * bool(link.frames)
    texts = (*_stack(link.frames), link.message, *link.notes)
    yield from (margin + line for text in texts for line in text.split("\n"))
    for number, member in enumerate(link.members, 1):
        yield f"{'  ' * depth}{'+-' if number == 1 else '  '}+{'-' * 16} {number} {'-' * 16}"
        yield from _chain(member, depth + 1)
    if link.members and not link.members[-1].members:
        yield f"{'  ' * (depth + 1)}+{'-' * 36}"


def _stack(frames: Sequence[Any]) -> Iterator[str]:
    runs = [[*same] for _, same in groupby(frames, lambda place: (place.file, place.line, place.function))]
    for index, run in enumerate(runs):
        if index < _ENDS or index >= len(runs) - _ENDS:
            yield from map(_call, run[:3])
            if (more := len(run) - 3) > 0:
                yield f"  [Previous line repeated {more} more time{'s' * (more > 1)}]"
        elif index == _ENDS:
            yield f"  [{sum(map(len, runs[_ENDS:-_ENDS]))} more calls]"


def _call(place: Any) -> str:
    """One in the library has no line of source, which the script's author could not change anyway."""
    text = "" if place.file.startswith("/lib/") else place.text.strip()[:_WIDTH]
    function = "<module>" if place.top else place.function
    return f'  File "{place.file}", line {place.line}, in {function}' + f"\n    {text}" * bool(text)
