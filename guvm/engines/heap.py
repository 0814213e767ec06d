"""Measuring the values that a context keeps alive, by walking them."""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from types import BuiltinFunctionType, CodeType, FrameType, FunctionType, MethodType, ModuleType
from typing import Any

from ..core.context import Coroutine, Frame, Function, Image
from ..core.domains import Domain
from ..core.parts import Parts
from ..core.places import Place
from ..core.tasks import Scheduler
from ..core.values import Trace
from .signals import blame

#: The values that are walked between two calls of `check`.
BATCH = 2048
_FEW = 64  # a container with more than this is taken in batches
_SMALL = 128  # bytes; remembering a shared value that is smaller would take more than the value does
_HEADER = sys.getsizeof([]) - [].__sizeof__()  # what the collector adds to each container
_FUNCTION = sys.getsizeof(Function()) + 32  # with its ordinal
_BARE = 4  # what a function refers to at least: its class, routine, scope and ordinal
#: Through these a walk would reach the whole program.
_CODE = (type, ModuleType, CodeType, FrameType, BuiltinFunctionType, MethodType)


def program_bytes(image: Image) -> int:
    """An estimate: the instructions, and the source with the constants that were read from it."""
    program = image.program
    code = 150 * len(image.instructions) + 700 * len(program.bodies)
    return code + 2 * sys.getsizeof(program.source.text) + image.compiled_bytes


def measure(roots: Iterable[Any], parts: Parts[Any, Any, Any], most: int, check: Callable[[], None]) -> int:
    """The bytes that `roots` keep alive, or some count above `most`. Calls `check` after each batch.

    A function keeps its program alive. The two largest, a script and its library, are bounded by the size
    limit on sources and are free, and so are the machine's own modules. The rest count, or a context could
    keep any number. So does every program that a script has compiled.
    """
    walk = _Walk(roots, parts)
    while walk.advance() and walk.total <= most:
        check()
    owned = (image for image in walk.images if not (image.program.library or image.program.module))
    made = {image for image in walk.images if image.program.mode}
    given = sorted(program_bytes(image) for image in owned if image not in made)
    return walk.total + sum(given[:-2]) + sum(map(_text_bytes, made))


def _text_bytes(image: Image) -> int:
    """Other contexts may share it, and what they have had compiled is no concern of this one's."""
    return program_bytes(image) - image.compiled_bytes


class _Walk:
    def __init__(self, roots: Iterable[Any], parts: Parts[Any, Any, Any]) -> None:
        self.total = 0
        self.images: set[Image] = set()
        self._domains = parts.all_domains
        self._work: list[Any] = []
        #: The rest of each large container, with the domain that is to blame if reading it fails.
        self._large: list[tuple[Iterator[Any], Domain[Any] | None]] = [(iter(roots), None)]
        self._seen: set[int] = set()

    def advance(self) -> bool:
        """Walk one batch. False if there is no more."""
        references, work, seen, images, total = sys.getrefcount, self._work, self._seen, self.images, 0
        # A value that only one place holds is met once, and need not be remembered. That is most values, and
        # remembering them all would take as much memory again. Here is the count that such a value shows.
        holder: list[Any] = [object()]
        value = holder[0]
        alone = references(value)
        try:
            for _ in range(BATCH):
                if not (work or self._take_more()):
                    return False
                value = work.pop()
                if value is None:
                    continue
                kind, others = type(value), references(value) - alone
                if kind is int or kind is str or kind is float:
                    size = value.__sizeof__()
                    if others <= 0 or size <= _SMALL:  # each holder of a small one pays a share
                        total += size // (others + 1) if others > 0 else size
                        continue
                if others > 0:
                    if id(value) in seen:
                        continue
                    seen.add(id(value))
                if kind is list or kind is tuple or kind is dict or kind is set or kind is frozenset:
                    total += value.__sizeof__() + _HEADER
                    if len(value) > _FEW:
                        self._large.append((chain(value, value.values() if kind is dict else ()), None))
                    else:
                        work += value
                        if kind is dict:
                            work += value.values()
                elif kind is Function:
                    total += _FUNCTION
                    work.append(value.scope)
                    if len(gc.get_referents(value)) > _BARE:  # asking for an unset slot is far slower
                        work += getattr(value, "values", None), getattr(value, "attributes", None)
                        work.append(getattr(value, "replaced", None))
                    images.add(value.routine.image)
                elif domain := self._domains.get(kind):
                    total += self._open_value(domain, value)
                    if kind is Place:
                        images.add(value.routine.image)
                    elif kind is Trace:
                        images.update(each[0].image for each in value.entries() if type(each) is tuple)
                else:
                    total += self._open_other(value)
            return True
        finally:
            self.total += total

    def _take_more(self) -> bool:
        while self._large and not self._work:
            rest, domain = self._large[-1]
            try:
                self._work += islice(rest, BATCH)
            except Exception as raised:
                if domain:
                    blame(raised, f"listing the values inside one of the domain {domain.id}")
                raise
            if len(self._work) < BATCH:
                self._large.pop()
        return bool(self._work)

    def _hold(self, values: Iterable[Any], domain: Domain[Any] | None) -> None:
        work = self._work
        if (type(values) is tuple or type(values) is list) and len(values) <= _FEW:
            work += values
        else:
            before, rest = len(work), iter(values)
            work += islice(rest, _FEW)
            if len(work) == before + _FEW:
                self._large.append((rest, domain))

    def _open_value(self, domain: Domain[Any], value: Any) -> int:
        part = "size"
        try:
            size = domain.size(value)
            if type(size) is not int or size < 0:
                raise TypeError(f"expected a number of bytes, not {size!r:.60}")
            part = "listing the values inside one"
            if domain.iterator:  # it keeps its whole source alive, and not only what it has yet to give
                self._hold(gc.get_referents(value), domain)
                return size
            if domain.entries is enumerate:  # its keys take no memory
                self._hold(value, domain)
            elif domain.entries:
                self._hold(chain.from_iterable(domain.entries(value)), domain)
            if domain.needs:
                self._hold(domain.needs(value), domain)
            if domain.contents:
                self._hold(domain.contents(value), domain)
            return size
        except Exception as raised:
            blame(raised, f"{part} of the domain {domain.id}")
            raise

    def _open_other(self, value: Any) -> int:
        """For an object of no domain: a frame, a coroutine, or a part of a built-in's state."""
        kind = type(value)
        if kind is Frame:
            self._work += value.locals, value.scope
            self.images.add(value.routine.image)
        elif kind is Coroutine:
            self._work += value.frame, value.sent, value.result, *gc.get_referents(value.native)
            self.images.add(value.routine.image)
        elif kind is Scheduler:
            self._work += value.tasks, value.sleepers
        elif kind is FunctionType:
            self._work.append(value.__closure__)
        elif issubclass(kind, _CODE) or str(kind.__module__).startswith("guvm."):
            return 0
        else:
            self._hold(gc.get_referents(value), None)
        return sys.getsizeof(value, 0)
