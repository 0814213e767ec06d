"""The host's values on their way to a worker.

Each is replaced by plain data that enters a script in the same way, and the worker's converter does the rest.
So a script gets the same values, errors and charges as in the host's process.
"""

from __future__ import annotations

import pickle
from collections import namedtuple
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from typing import Any

from attrs import frozen

from ..core.crossing import Copy, EnumMember, HostClass, Raised
from ..core.errors import describe
from ..core.host_signals import is_from_signal_handler
from ..host.conversion import Rules
from ..host.conversion.rules import Shape
from ..host.exposure import Reference
from . import standard
from .lending import Lent
from .wire import Blank, Made

_PLAIN = (str, bytes, int, float, bool, type(None))


@frozen(eq=False)
class Held:
    """What a worker can only give back: the hidden fields of an instance of this class, or an iterator."""

    value: Any
    kind: type | None = None


def refused(problem: object) -> Made:
    return Made("refused", (str(problem),))


def pickled(value: Any) -> Made:
    """Only ever for a worker to read."""
    return Made("pickled", (pickle.dumps(value),))


def reduce(rules: Rules, lent: Lent, value: Any) -> Made:
    """A value that cannot enter is refused by the worker, which knows its place."""
    kind = type(value)
    if kind is HostClass:
        return Made("class", (_text_of(value),))
    if kind is EnumMember:
        return Made("member", (value.cls, value.name, value.value))
    if kind is Raised:
        return Made("exception", (value.classes, value.arguments, value.attributes, value.text))
    if kind is Held:
        return Made("held", (lent.lend(value),))
    try:
        return standard.reduce(value) or _by_rule(rules, lent, value)
    except Exception as error:
        if is_from_signal_handler(error):
            raise
        return refused(error if type(error) is ValueError else f"reading it raised {describe(error)}")


_text_of = lru_cache(maxsize=1024)(HostClass.as_text)


def _by_rule(rules: Rules, lent: Lent, value: Any) -> Made:
    kind, inward = type(value), rules.inward
    shape, apply = inward.rules.get(kind) or inward.learn(kind)
    if shape is Shape.ITEMS and isinstance(value, tuple):
        return Made("named tuple", (kind.__name__, kind.__module__, tuple(kind._fields), *value))
    entered: Any = apply(value) if shape in (Shape.ALIAS, Shape.SCALAR, Shape.BUFFER) else None
    if isinstance(entered, Reference):
        return Made("exposed", (inward.parts.domains[type(entered)].name, lent.lend(value)))
    if shape is not Shape.ALIAS and not standard.is_standard(kind) and _is_taken(rules, kind):
        with suppress(pickle.PicklingError, TypeError, AttributeError):
            return pickled(value)  # The plugin that takes it can import its class.
    if shape is Shape.SCALAR or shape is Shape.BUFFER:  # a subclass, or a moment in a zone of the host's own
        shape, leave = rules.outward.rules.get(type(entered)) or rules.outward.learn(type(entered))
        left = leave(entered)
        return Made("same", (left,)) if type(left) in _PLAIN else standard.reduce(left) or pickled(left)
    if shape is not Shape.ALIAS or type(entered) is dict:
        if not isinstance(value, Mapping) and type(copy := inward.classes.take_apart(value)) is Copy:
            rest = Held(copy.rest, kind) if copy.rest else None
            return Made("copy", (copy.cls, rest), _flat(copy.fields))
        if entered is None:
            entered = dict(value.items()) if isinstance(value, Mapping) else list(value)
    if type(entered) in (dict, list, set):  # It may hold the original, which must then be this very copy.
        return Made(
            "empty", (type(entered).__name__,), _flat(entered) if type(entered) is dict else [*entered]
        )
    if entered is value:
        raise ValueError("it stands for itself")
    return Made("same", (entered,))


def _is_taken(rules: Rules, kind: type) -> bool:
    return kind.__module__ != "types" and any(
        kind in each.host_types for each in [*rules.inward.parts.domains.values()]
    )


def _flat(entries: dict[Any, Any]) -> list[Any]:
    return [*chain.from_iterable(entries.items())]


# In a worker


def _copy(cls: HostClass, rest: Any) -> Blank:
    copy = Copy(cls, {}, rest)
    return Blank(copy, copy.fields)


def _empty(name: str) -> Blank:
    container = {"dict": dict, "list": list, "set": set}[name]()
    return Blank(container, container)


@lru_cache(maxsize=256)
def _tuple_type(name: str, module: str, fields: tuple[str, ...]) -> Any:
    base = namedtuple("Fields", fields, rename=True)  # type: ignore[misc]
    return type(name, (base,), {"__slots__": (), "__module__": module})


MAKERS: dict[str, Callable[..., Any]] = {
    "class": lru_cache(maxsize=1024)(HostClass.from_text),
    "copy": _copy,
    "empty": _empty,
    "exception": Raised,
    "member": EnumMember,
    "named tuple": lambda name, module, fields, *items: _tuple_type(name, module, fields)._make(items),
    "pickled": pickle.loads,
    "same": lambda value: value,
}
