"""`enumerate`, `zip`, `map`, `filter` and `reversed`.

Over a few iterators that run no script code, the first two are CPython's own. Otherwise each is a generator
of script source, so that the run can pause inside it and can nest any number of them.
"""

from __future__ import annotations

import builtins
from collections.abc import Iterator
from typing import Any

from guvm.plugin import FastPath, Handle
from guvm_core import integers

from ..objects import (
    fast,
    iteration,  # noqa: F401 (it declares the methods of iterators)
)
from ..objects.costs import FREE, METERED
from ..objects.model import METHOD, NAMED_TYPES, Class, Classed, Instance, as_type, type_name, type_of
from ..objects.natives import DeclaredType
from ..objects.protocols import index_of, special, truth
from ..objects.records import require
from ..objects.types import BUILTINS, ITERATOR
from ..values.buffers import View
from ..values.collecting import native_iterator
from ..values.iterator_states import declare_reduce
from ..values.iterators import REVERSED, iterator_type

for _name in ("map", "filter"):
    BUILTINS.iterator_type(_name, visible=True)
_SCRIPTS = BUILTINS.scripts(__name__)

#: The most iterators that one step may advance, counting those that only pass an item on.
_MAX_WIDTH = 24


class Combined:
    """Holds CPython's `enumerate` or `zip`, and the iterators that it reads as a script would hold them."""

    __slots__ = ("native", "sources", "width")

    def __init__(self, native: Iterator[Any], sources: tuple[Any, ...], width: int) -> None:
        self.native, self.sources, self.width = native, sources, width

    def __iter__(self) -> Iterator[Any]:
        return self.native


class Enumerate(Combined):
    __slots__ = ()


class Zip(Combined):
    __slots__ = ()


def _width(sources: Any) -> int:
    return 2 + sum(source.width if isinstance(source, Combined) else 1 for source in sources)


def _native_sources(handle: Handle, iterables: tuple[Any, ...]) -> tuple[Any, ...] | None:
    if len(iterables) < _MAX_WIDTH:
        sources = tuple([native_iterator(handle, iterable) for iterable in iterables])
        if None not in sources and _width(sources) <= _MAX_WIDTH:
            return sources
    return None


def _restore(handle: Handle, self: Combined, sources: list[Any]) -> None:
    """A source that is not filled yet is too wide, which rules out cycles."""
    if not all((domain := handle.domain(source)) and domain.iterator for source in sources):
        raise ValueError("expected iterators")
    if _width(sources) > _MAX_WIDTH:
        raise ValueError("too many iterators are combined")
    self.sources, self.width = tuple(sources), _width(sources)


def _fill_enumerate(handle: Handle, self: Enumerate, contents: list[Any]) -> None:
    count, source = contents
    if type(count) is not int or count.bit_length() > integers.FREE_BITS:
        raise ValueError("expected a count")
    _restore(handle, self, [source])
    self.native = enumerate(source, count)


def _fill_zip(handle: Handle, self: Zip, contents: list[Any]) -> None:
    _restore(handle, self, contents)
    self.native = zip(*contents, strict=False)


def _declare(name: str, kind: type[Combined], **fields: Any) -> DeclaredType:
    declared = iterator_type(BUILTINS, name, kind, visible=True)
    declared.describe(
        iterator=True,
        size=lambda _: 64,
        fill_last=True,
        encode=lambda _: None,
        decode=lambda _: kind(iter(()), (), _MAX_WIDTH),
        **fields,
    )
    return declared


ENUMERATE = _declare(
    "enumerate",
    Enumerate,
    contents=lambda self: (self.native.__reduce__()[1][1], *self.sources),
    fill=_fill_enumerate,
)
ZIP = _declare("zip", Zip, contents=lambda self: self.sources, fill=_fill_zip)


def _path(kind: type, operands: tuple[type, ...], sources: str, native: str, guard: str = "") -> FastPath:
    """Makes one over the sequences that `sources` names. Calling the class would take twice as long."""
    opened = "".join(f"iter({name}), " for name in sources)
    effect = f"result.sources = ({opened}); result.native = {native}; result.width = {2 + len(sources)}"
    names = {"new": object.__new__, "kind": kind}
    return FastPath(operands, "new(kind)", kind, guard=guard, effect=effect, names=names)


_SEQUENCES = (list, str, tuple)
_ENUMERATES = [_path(Enumerate, (kind,), "a", "enumerate(result.sources[0])") for kind in _SEQUENCES]
_ENUMERATES += [
    _path(Enumerate, (kind, int), "a", "enumerate(result.sources[0], b)", "-2**60 < b < 2**60")
    for kind in _SEQUENCES
]
_ZIPPED = "zip(result.sources[0], result.sources[1])"
_ZIPS = [_path(Zip, (a, b), "ab", _ZIPPED) for a in _SEQUENCES for b in _SEQUENCES]


@ENUMERATE.construct(METERED, fast=_ENUMERATES)
def _enumerate(handle: Handle, iterable: Any, start: Any = 0) -> Any:
    start = index_of(handle, start)
    sources = _native_sources(handle, (iterable,)) if start.bit_length() < 128 else None
    if sources is None:
        return handle.tail_call(_SCRIPTS["enumerate_each"], iterable, start)
    return Enumerate(enumerate(sources[0], start), sources, _width(sources))


@ZIP.construct(METERED, fast=_ZIPS)
def _zip(handle: Handle, /, *iterables: Any, strict: Any = False) -> Any:
    strict = truth(handle, strict)
    sources = None if strict else _native_sources(handle, iterables)
    if sources is None:
        return handle.tail_call(_SCRIPTS["zip_each"], iterables, strict)
    return Zip(zip(*sources, strict=False), sources, _width(sources))


# A `StopIteration` from the function ends these two, as it does in CPython.


_REVERSES = [FastPath((kind,), "reversed(a)", type(reversed(kind()))) for kind in _SEQUENCES]
_REVERSES.append(fast.over_range("reversed"))


@REVERSED.construct(METERED, fast=_REVERSES)
def _reversed(handle: Handle, sequence: Any, /) -> Any:
    kind = type_of(sequence)
    if method := special(kind, "__reversed__"):
        return handle.tail_call(method, sequence)
    if type(sequence) in (tuple, str, bytes, bytearray):
        return reversed(sequence)
    if "__reversed__" in kind.lookup or not (
        isinstance(sequence, Classed | View) and "__getitem__" in kind.lookup
    ):
        raise TypeError(f"{type_name(sequence)!r} object is not reversible")
    return handle.tail_call(_SCRIPTS["reverse_by_index"], sequence)


declare_reduce(ZIP, lambda handle, self: (ZIP.value, self.sources))
declare_reduce(
    ENUMERATE, lambda handle, self: (ENUMERATE.value, (*self.sources, self.native.__reduce__()[1][1]))
)

# An instance of a subclass is an ordinary one, which holds an iterator of the type itself.

_SOURCE = "<iterator>"


@BUILTINS.hidden(FREE, calls=False)
def holding(handle: Handle, cls: Any, iterator: Any) -> Instance:
    return Instance(require(cls, Class), {_SOURCE: iterator})


def _iterate(handle: Handle, self: Any, /) -> Any:
    return self if type(self) is Instance else ITERATOR.lookup["__iter__"].function(handle, self)


def held_by(self: Any) -> Any:
    return self.fields.get(_SOURCE) if type(self) is Instance else self


def _advance(handle: Handle, self: Any, /) -> Any:
    return ITERATOR.lookup["__next__"].function(handle, held_by(self))


_ITERATE = BUILTINS.hidden(FREE, "adapter.__iter__", tag=METHOD, calls=False)(_iterate)
_ADVANCE = BUILTINS.hidden(FREE, "adapter.__next__", tag=METHOD, fast=ITERATOR.lookup["__next__"].fast)(
    _advance
)


def allow_subclasses(kind: DeclaredType, takes_keywords: bool) -> None:
    kind.subclassable = True
    kind.define("__iter__", _ITERATE)
    kind.define("__next__", _ADVANCE)

    @kind.static_method(FREE)
    def __new__(handle: Handle, cls: Any, /, *arguments: Any, **keywords: Any) -> Any:
        wanted = as_type(cls)
        if wanted is None or kind not in wanted.mro:
            raise TypeError(f"{kind.name}.__new__(X): X is not a subtype of {kind.name}")
        if wanted is kind:
            return handle.tail_call(cls, *arguments, **keywords)
        if not takes_keywords and wanted.lookup["__init__"] is not kind.lookup["__init__"]:
            keywords = {}  # they are meant for `__init__`
        return handle.tail_call(_SCRIPTS["new_holder"], cls, kind.value, arguments, keywords)


for _name in ("enumerate", "filter", "map", "reversed", "zip"):
    _kind = require(NAMED_TYPES[_name], DeclaredType)
    _kind.define("__doc__", getattr(builtins, _name).__doc__)
    allow_subclasses(_kind, takes_keywords=_name in ("enumerate", "zip"))
