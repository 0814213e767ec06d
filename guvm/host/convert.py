"""Copying values between the host and a script, at any depth, with sharing and cycles kept."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from math import inf
from typing import Any

from ..assembly.discovery import takers
from ..core.builtins import Builtin
from ..core.context import Function
from ..core.domains import Domain
from ..core.errors import ConversionError, describe
from ..core.parts import Parts
from ..engines.run import Run
from ..engines.signals import blame

_BATCH = 64  # entries for each charge
_CONTAINER_BYTES = 300  # a small one, with what `_copy` notes about it
# A subclass of one of these, such as a member of an enum, enters as its plain value.
_SCALARS: dict[type, Callable[[Any], Any]] = {str: str.__str__, int: int.__int__, float: float.__float__}


class ScriptFunction:
    """A script's function as a Python callable. Calling it is like `Context.call`."""

    __slots__ = ("_context", "_value")

    def __init__(self, context: Any, value: Any) -> None:
        self._context, self._value = context, value

    def __call__(self, *arguments: Any) -> Any:
        return self._context.call(self, *arguments)

    def __eq__(self, other: object) -> bool:
        return type(other) is ScriptFunction and self._value is other._value

    def __hash__(self) -> int:
        return id(self._value)

    def __repr__(self) -> str:
        return repr(self._value)


class Crossing:
    """A machine's tables for conversion."""

    def __init__(self, parts: Parts[Any, Any, Any]) -> None:
        domains = parts.domains
        self.by_host_type = {kind: domain for domain in domains.values() for kind in domain.host_types}
        #: The types that leave as they are, and those of them that enter with no check at all.
        self.plain_out = frozenset(t for t, d in domains.items() if t in d.host_types and not d.to_host)
        self.plain_in = frozenset(t for t in self.plain_out if not domains[t].from_host and t is not int)
        #: Integers in this range enter as they are. Wider ones are left to their domain's own check.
        self.low, self.high = 0, -1
        if int in self.plain_out:
            low, high = domains[int].bounds
            self.low = int(max(-inf if low is None else low, 1 - (1 << 30)))
            self.high = int(min(inf if high is None else high, (1 << 30) - 1))

    def domain_for(self, value: Any) -> Domain[Any] | None:
        if domain := self.by_host_type.get(type(value)):
            return domain
        # A subclass may enter only where the domain can copy it into one of its own types.
        found = (d for kind, d in self.by_host_type.items() if d.from_host and isinstance(value, kind))
        return next(found, None)


class Converter:
    """Converts for one context. With `metered`, the work is charged to the run."""

    __slots__ = ("_context", "_run", "crossing")

    def __init__(self, crossing: Crossing, run: Run, context: Callable[[], Any]) -> None:
        self.crossing = crossing
        self._run = run
        self._context = context  # a weak reference: a dropped context must go at once, with its values

    def to_script(self, value: Any, name: str, metered: bool = False) -> Any:
        if type(value) in self.crossing.plain_in:
            return value
        return self._copy([(name, value)], metered, self._enter)[0]

    def to_host(self, value: Any, name: str, metered: bool = False) -> Any:
        if type(value) in self.crossing.plain_out:
            return value
        return self._copy([(name, value)], metered, self._leave)[0]

    def arguments_to_script(self, values: Sequence[Any], names: Iterable[str], metered: bool) -> list[Any]:
        """Arguments cross together, so that what they share stays shared."""
        return self._copy(zip(names, values, strict=False), metered, self._enter)

    def arguments_to_host(self, values: Sequence[Any], function: str, metered: bool) -> tuple[Any, ...]:
        named = ((f"argument {number} of {function}", value) for number, value in enumerate(values, 1))
        return tuple(self._copy(named, metered, self._leave))

    def detached(self, values: Mapping[str, Any]) -> list[Any]:
        """The host's values, with dicts and lists of their own."""
        return self._copy(values.items(), False, _detach)

    def _copy(
        self, named: Iterable[tuple[str, Any]], metered: bool, convert: Callable[[Any], tuple[Any, Any, Any]]
    ) -> list[Any]:
        copies: dict[int, Any] = {}
        # Three items for each container: the place of the one around it, its key there, and the original,
        # so that its id stays taken. A tuple for each would have Python's collector double the time.
        places: list[Any] = []
        top: list[Any] = []
        work: list[tuple[Any, Iterable[Any], Any, Any]] = [(top, named, _append, -1)]
        plain, low, high = self.crossing.plain_in, self.crossing.low, self.crossing.high
        count = 0
        while work:
            container, entries, put, outer = work.pop()
            for key, value in entries:
                try:
                    if type(value) in plain or (type(value) is int and low <= value <= high):
                        copy = value
                    elif id(value) in copies:
                        copy = copies[id(value)]
                    else:
                        copy, inner, inner_put = convert(value)
                        if inner is not None:
                            # Python has only one empty tuple, so that is no sign of sharing.
                            if type(value) is not tuple or value:
                                copies[id(value)] = copy
                            work.append((copy, inner, inner_put, len(places)))
                            places += outer, key, value
                    put(container, key, copy)
                except ValueError as error:
                    raise ConversionError(f"{_describe(places, outer, key)}: {error}") from error.__cause__
                except Exception as error:
                    blame(error, f"converting a {type(value).__name__} at {_describe(places, outer, key)}")
                    raise
                count += 1
                if metered and not count % _BATCH:
                    self._run.meter.charge(_BATCH // 2)
                    if not count & (count - 1) or not count % 65536:
                        self._run.memory.reserve(_CONTAINER_BYTES * len(copies) + 40 * count)
        return top

    def _enter(self, value: Any) -> tuple[Any, Any, Any]:
        """The script's copy of a value; for a container, an empty one, what goes in, and how."""
        if type(value) is ScriptFunction:
            if value._context is not self._context():
                raise ValueError("this function belongs to another context")
            return value._value, None, None
        domain = self.crossing.by_host_type.get(type(value))
        if domain is None and type(value) is not bool:  # a bool is no integer
            value = next((plain(value) for kind, plain in _SCALARS.items() if isinstance(value, kind)), value)
            domain = self.crossing.domain_for(value)
        if domain is None:
            raise ValueError(_unclaimed(value, self._run.parts.domains.values()))
        copy = domain.from_host(value) if domain.from_host else value
        return (domain.fit(copy), None, None) if domain.put is None else (copy, _entries(value), domain.put)

    def _leave(self, value: Any) -> tuple[Any, Any, Any]:
        if type(value) is Function or type(value) is Builtin:
            return ScriptFunction(self._context(), value), None, None
        domain = self._run.parts.domains.get(type(value))
        if domain is None or not (domain.to_host or domain.host_types):
            raise ValueError(f"a {self._run.handle.kind(value)} cannot leave the script")
        copy = domain.to_host(value) if domain.to_host else value
        if domain.put is None or domain.entries is None:
            return copy, None, None
        return copy, domain.entries(value), _append if isinstance(copy, list) else type(copy).__setitem__


def _entries(container: Any) -> Iterable[tuple[Any, Any]]:
    if type(container) is dict:
        return container.items()
    if type(container) in (list, tuple):
        return enumerate(container)
    try:  # the host's own class may fail, and must do so while its place is known
        return list(container.items() if isinstance(container, Mapping) else enumerate(container))
    except Exception as error:
        raise ValueError(f"reading it raised {describe(error)}") from error


def _detach(value: Any) -> tuple[Any, Any, Any]:
    if type(value) is dict:
        return {}, value.items(), dict.__setitem__
    return ([], enumerate(value), _append) if type(value) is list else (value, None, None)


def _append(container: list[Any], key: Any, value: Any) -> None:
    container.append(value)


def _describe(places: list[Any], outer: int, key: Any) -> str:
    keys = []
    while outer >= 0:
        keys.append(key)
        outer, key = places[outer : outer + 2]
    keys.reverse()
    head, tail = (keys, []) if len(keys) <= 24 else (keys[:12], keys[-12:])
    return "".join([key, *map(_subscript, head), "..." * bool(tail), *map(_subscript, tail)])


def _subscript(key: Any) -> str:
    from json import dumps

    try:
        text = dumps(key[:61], ensure_ascii=False) if isinstance(key, str) else repr(key)
    except Exception:  # as for an integer with too many digits
        text = f"<{type(key).__name__}>"
    return f"[{text}]" if len(text) <= 62 else f"[{text[:60]}...]"


def _unclaimed(value: Any, present: Collection[Domain[Any]]) -> str:
    def takes(domain: Domain[Any]) -> bool:
        inherits = domain.from_host and type(value) is not bool and isinstance(value, domain.host_types)
        return bool(inherits) or type(value) in domain.host_types

    advice = takers(takes, present)
    if "in place of" in advice:  # changing plugins is seldom what its host wants
        kinds = sorted({kind.__name__ for domain in present for kind in domain.host_types})
        advice = f" (it takes {', '.join(kinds)}){advice}"
    if not advice and callable(value):
        advice = "; give functions to `assemble`, in `functions`"
    return f"no value domain of this machine takes the type {type(value).__name__}{advice}"
