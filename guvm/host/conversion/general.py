"""The general copy: any value, at any depth, without recursion, and with the place of whatever is refused.

A mutable container is made empty when it is met and filled later, which is how cycles close. An immutable
one is made at once from the copies of its items.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ...core.errors import ConversionError, Failure
from ...core.host_signals import holds_signals
from ...core.values import TailCall
from ...engines.signals import blame
from ..classes.known import Refused
from .rules import Direction, Inward, Shape

BATCH = 64  # entries for each charge, which is half a unit for each
_CONTAINER_BYTES = 300  # a small one, with what is noted about it
_ALIASES = 100  # values that stand for one another in a row
_HOLDERS = (list, tuple, dict)
_UNFINISHED = object()


class Copier:
    """Makes one copy. `handle` pays for the work, if it is metered; `function` converts a function.

    `perform` makes the call that a domain asks for, where only script code can make a value.
    """

    def __init__(
        self,
        direction: Direction,
        handle: Any,
        metered: bool,
        function: Callable[[Any], Any],
        perform: Callable[[TailCall], Any],
    ) -> None:
        self._direction, self._function, self._perform = direction, function, perform
        self._handle = handle if metered else _Unmetered(handle)
        #: By `id`, each instance that has yet to be finished: its fields, what finishes it, and its place.
        self._instances: dict[int, tuple[dict[str, Any], Callable[[], None], int]] = {}
        #: Makes the instances that are inside keys, each of which must be complete at once.
        self._keys: Copier | None = None
        self._copies: dict[int, Any] = {}
        # Three items for each container: the place of the one around it, its key there, and the original,
        # so that its id stays taken. A tuple for each would have Python's collector double the time.
        self._places: list[Any] = []
        self._work: list[tuple[Any, Iterable[Any], Any, int]] = []
        #: The immutable containers being made: each original, its maker, items, their copies and its place.
        self._open: list[tuple[list[Any], Any, Iterator[Any], list[Any], int]] = []
        self._frozen = 0  # how many of them are sets
        #: The dicts and sets that have keys other than text and small integers, with their places.
        self._keyed: dict[int, tuple[Any, int]] = {}
        self._count = self._buffered = 0
        self._at: tuple[int, Any] = (-1, 0)

    def copy(self, values: list[Any], name_of: Callable[[int], str]) -> list[Any]:
        """The copies of values that may share structure. `name_of(index)` starts the place in an error."""
        top: list[Any] = []
        self._work.append((top, enumerate(values), _append, -1))
        try:
            self._fill()
            if self._instances:
                self._finish_instances(top)
            if isinstance(self._direction, Inward):
                self._check_keys()
        except Refused as error:
            raise Failure(f"{self._place(name_of)}: {error}", "type") from None
        except (ValueError, Failure) as error:
            raise ConversionError(f"{self._place(name_of)}: {error}") from error.__cause__
        except Exception as error:
            blame(error, f"converting {self._place(name_of)}")
            raise
        return top

    def _fill(self) -> None:
        plain, low, high = self._direction.plain, self._direction.low, self._direction.high
        work, outer, key = self._work, -1, None
        while work:
            container, entries, put, outer = work.pop()
            for key, value in entries:
                if not (type(value) in plain or (type(value) is int and low <= value <= high)):
                    value = self._one(value, outer, key, put is None and type(container) is set)
                try:
                    if put is None:
                        self._add(container, key, value, outer)
                    else:
                        put(container, key, value)
                except Exception:
                    self._at = outer, key
                    raise
                self._count += 1
                if not self._count % BATCH:
                    self._pay()

    def _pay(self) -> None:
        count = self._count
        self._handle.charge(BATCH // 2)
        if not count & (count - 1) or not count % 65536:
            self._handle.reserve(_CONTAINER_BYTES * len(self._copies) + 40 * count)

    def _pay_buffer(self, copy: Any) -> None:
        """Many small views can show one large buffer, and each is copied whole."""
        domain = self._direction.parts.domains.get(type(copy))
        size = domain.size(copy) if domain else getattr(copy, "nbytes", 0)
        self._buffered += size
        self._handle.charge(size >> 13)
        self._handle.reserve(self._buffered)

    def _add(self, container: Any, key: Any, value: Any, outer: int) -> None:
        """Put a value in one of Python's own dicts, under a copy of its key; or in a set."""
        if type(container) is set:
            key = value
        elif type(key) is not str:
            key = self._one(key, outer, key, True)
        if type(key) is not str and not (
            type(key) is int and self._direction.low <= key <= self._direction.high
        ):
            self._keyed[id(container)] = container, outer
        try:
            if key in container:
                raise ValueError("two keys become the same one")
        except TypeError:
            raise ValueError(
                f"its copy is a {self._direction.parts.kind(type(key))}, which cannot be a key"
            ) from None
        if type(container) is set:
            container.add(key)
        else:
            container[key] = value

    def _one(self, value: Any, outer: int, key: Any, is_key: bool) -> Any:
        copy, opened = self._start(value, outer, key, is_key), self._open
        while opened:
            originals, make, items, copies, place = opened[-1]
            if copy is not _UNFINISHED:
                copies.append(copy)
            for item in items:
                self._count += 1
                if not self._count % BATCH:
                    self._pay()
                if (copy := self._start(item, place, len(copies), is_key or self._frozen > 0)) is _UNFINISHED:
                    break
                copies.append(copy)
            else:
                opened.pop()
                self._at = self._places[place], self._places[place + 1]
                self._frozen -= make is _frozen
                if type(copy := make(copies)) is TailCall:
                    copy = self._perform(copy)
                if type(copy) is frozenset:
                    self._keyed[id(copy)] = copy, place
                self._copies.update(dict.fromkeys(map(id, originals), copy))
        return copy

    def _start(self, value: Any, outer: int, key: Any, is_key: bool) -> Any:
        """The copy, which may have yet to be filled; or `_UNFINISHED`, with the value on `_open`."""
        direction, copies, originals = self._direction, self._copies, [value]
        self._at = outer, key
        while True:
            kind = type(value)
            if kind in direction.plain:
                return value
            shape, apply = direction.rules.get(kind) or direction.learn(kind)
            if is_key and kind in direction.by_fields:
                return self._whole(value)
            if id(value) in copies and not (is_key and id(copies[id(value)]) in self._instances):
                if copies[id(value)] is _UNFINISHED:
                    raise ValueError("it contains itself")
                return copies[id(value)]
            if shape is not Shape.ALIAS:
                break
            originals.append(value := apply(value))
            if len(originals) > _ALIASES:
                raise ValueError("it stands for itself")
        if shape is Shape.SCALAR:
            return self._perform(copy) if type(copy := apply(value)) is TailCall else copy
        if shape is Shape.FUNCTION:
            return self._function(value)
        place = len(self._places)
        self._places += outer, key, value if len(originals) == 1 else originals
        if shape is Shape.BUFFER:
            self._pay_buffer(copy := apply(value))
        elif shape is Shape.ENTRIES:
            copy, entries, put = apply(value)
            self._work.append((copy, entries, put, place))
        elif shape is Shape.FIELDS or shape is Shape.INSTANCE:
            copy, fields, *finish = apply(value)
            if finish:
                self._instances[id(copy)] = fields, finish[0], place
            self._places[-1] = originals, (entries := [*fields.items()])
            self._work.append((fields, entries, dict.__setitem__, place))
        elif shape is Shape.ITEMS or kind is tuple or kind is frozenset:
            items, make = apply(value) if apply else (value, tuple if kind is tuple else _frozen)
            self._open.append((originals, make, iter(items), [], place))
            self._frozen += make is _frozen
            if len(originals) > 1 and apply:  # an exception, which can be among its own arguments
                copies[id(originals[0])] = _UNFINISHED
            return _UNFINISHED
        else:
            copy, entries = kind(), value.items() if kind is dict else enumerate(value)
            self._work.append((copy, entries, _append if kind is list else None, place))
        if kind is not tuple or value:  # Python has only one empty tuple, so that is no sign of sharing
            for original in originals:
                copies[id(original)] = copy
        return copy

    def _whole(self, value: Any) -> Any:
        self._keys = self._keys or Copier(self._direction, self._handle, True, self._function, self._perform)
        try:
            return self._keys.copy([value], lambda _: "the key")[0]
        except ConversionError as error:
            raise ValueError(error.message) from error.__cause__

    def _finish_instances(self, top: list[Any]) -> None:
        """Each after those that it holds, since its class may look at them."""
        seen: set[int] = set()
        pending: list[tuple[Any, bool]] = [(top, False)]
        while pending or self._instances:
            value, is_ready = pending.pop() if pending else (None, True)
            if is_ready:
                _, finish, place = self._instances.pop(
                    next(iter(self._instances)) if value is None else id(value)
                )
                self._at = self._places[place], self._places[place + 1]
                self._handle.charge(10)
                finish()
            elif id(value) not in seen:
                seen.add(id(value))
                if id(value) in self._instances:
                    pending += (value, True), (self._instances[id(value)][0], False)
                else:
                    inside: Any = value.values() if type(value) is dict else value
                    pending += ((x, False) for x in inside if type(x) in _HOLDERS or id(x) in self._instances)

    def _check_keys(self) -> None:
        """Let each container's domain refuse the keys that it would refuse in a snapshot."""
        keyed, self._keyed = self._keyed, {}
        for container, place in keyed.values():
            self._at = self._places[place], self._places[place + 1]
            domain = self._direction.parts.domains[type(container)]
            if domain.fill and domain.contents:
                domain.fill(self._handle, type(container)(), [*domain.contents(container)])
            elif (sets := self._direction.parts.domains.get(set)) and sets.fill:
                sets.fill(self._handle, set(), [*container])

    def _place(self, name_of: Callable[[int], str]) -> str:
        keys, (outer, key) = [], self._at
        while outer >= 0:
            keys.append(key)
            outer, key = self._places[outer : outer + 2]
        keys.reverse()
        head, tail = (keys, []) if len(keys) <= 24 else (keys[:12], keys[-12:])
        return "".join([name_of(key), *map(_subscript, head), "..." * bool(tail), *map(_subscript, tail)])


class _Unmetered:
    """A handle for work outside any run, which no budget applies to."""

    def __init__(self, handle: Any) -> None:
        self._handle = handle

    def charge(self, amount: int) -> None:
        pass

    reserve = charge

    def __getattr__(self, name: str) -> Any:
        return getattr(self._handle, name)


def _append(container: list[Any], key: Any, value: Any) -> None:
    container.append(value)


def _frozen(items: list[Any]) -> frozenset[Any]:
    try:
        made = frozenset(items)
    except TypeError:
        raise ValueError("the copy of one of its items cannot be in a set") from None
    if len(made) < len(items):
        raise ValueError("two keys become the same one")
    return made


@holds_signals
def _subscript(key: Any) -> str:
    from json import dumps
    from reprlib import repr

    try:
        text = dumps(key[:61], ensure_ascii=False) if isinstance(key, str) else repr(key)
    except Exception:  # as for an integer with too many digits
        text = f"<{type(key).__name__}>"
    return f"[{text}]" if len(text) <= 62 else f"[{text[:60]}...]"
