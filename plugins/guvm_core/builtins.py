"""Built-ins that any language over the standard values can use: streams, records, equality and logic."""

from __future__ import annotations

from types import NoneType
from typing import Any

from guvm.plugin import Builtin, Coroutine, Failure, FastPath, Function, Handle, Namespace, builtin

from . import integers
from .operators import ask_domains
from .values import FREE_TEXT, key_of

_SHORT = f"len(b) < {FREE_TEXT}"
# Not the text of an integer, which no key that sorts after the digits can be.
_NAME = f'{_SHORT} and (b >= ":" or not b.lstrip("-").isdigit())'
_INDEX = "-10**10 < b < 10**10"
_BY_IDENTITY = (NoneType, dict, Function, Builtin)


@builtin(handle=True, needs=[NoneType])
def print_(handle: Handle, value: Any) -> None:
    text = value if type(value) is str else handle.show(value)
    if len(text) < FREE_TEXT:
        handle.write(text + "\n")
    else:
        handle.write(text)
        handle.write("\n")


@builtin(handle=True, needs=[str])
def input_(handle: Handle) -> str:
    return handle.read_line() or ""


@builtin(
    handle=True,
    hidden=True,
    operator="len",
    needs=[int],
    fast=[FastPath((kind,), "len(a)", int) for kind in (str, dict)],
)
def len_(handle: Handle, value: Any) -> Any:
    return ask_domains(handle, "len", value)


@builtin(hidden=True, fast=[FastPath((), "{}", dict)])
def record() -> dict[Any, Any]:
    return {}


def _key(handle: Handle, value: Any) -> str | int:
    text = value if type(value) is str else handle.show(value)
    if len(text) >= FREE_TEXT:
        handle.charge(len(text) // FREE_TEXT)
    return key_of(text)


@builtin(
    handle=True,
    hidden=True,
    operator="index",
    fast=[
        FastPath((dict, str), "a[b]", guard=_SHORT, partial=True),
        FastPath((dict, int), "a[b]", guard=_INDEX, partial=True),
        FastPath((dict, int), "a.get(b)", guard=_INDEX),
        FastPath((dict, str), "a.get(b)", guard=_NAME),
    ],
)
def get(handle: Handle, container: Any, key: Any) -> Any:
    if type(container) is dict:
        return container.get(_key(handle, key))
    if type(key) is str and (found := handle.attribute(container, key, NotImplemented)) is not NotImplemented:
        return found
    if type(container) is Namespace:
        early = "" if container.ready else " yet: it is still starting, so this is a circular import"
        raise Failure(f"the module {container.name} has no member {handle.show(key)[:100]!r}{early}")
    return ask_domains(handle, "index", container, key)


@builtin(
    handle=True,
    hidden=True,
    operator="store",
    fast=[
        FastPath((dict, int, object), "None", NoneType, guard=_INDEX, effect="a[b] = c"),
        FastPath((dict, str, object), "None", NoneType, guard=_NAME, effect="a[b] = c"),
    ],
)
def set_(handle: Handle, container: Any, key: Any, value: Any) -> None:
    if type(container) is dict:
        container[_key(handle, key)] = value
    else:
        ask_domains(handle, "store", container, key, value)


@builtin(
    handle=True,
    hidden=True,
    operator="==",
    fast=[
        FastPath((object, NoneType), "a is None", bool),
        FastPath((NoneType, object), "b is None", bool),
        FastPath((int, int), "a == b", bool, guard=integers.small("a")),
        FastPath((str, str), "a == b", bool, guard=_SHORT),
        FastPath((bool, bool), "a is b", bool),
        FastPath((dict, object), "a is b", bool),
    ],
)
def equal(handle: Handle, a: Any, b: Any) -> Any:
    kind = type(a)
    if kind in _BY_IDENTITY or type(b) in _BY_IDENTITY:
        return a is b
    if kind is type(b) and kind in (int, str, bool):
        if kind is int:
            integers.pay(handle, a)
        elif kind is str:
            handle.charge(len(b) // FREE_TEXT)
        return a == b
    answer = handle.operate("==", a, b)
    return a is b if answer is NotImplemented else answer


@builtin(handle=True, hidden=True, fast=[FastPath((bool,), "not a", bool)])
def not_(handle: Handle, a: Any) -> bool:
    return not handle.truthy(a)


@builtin(handle=True, hidden=True, fast=[FastPath((bool, bool), "a and b", bool)])
def and_(handle: Handle, a: Any, b: Any) -> bool:
    return all([handle.truthy(a), handle.truthy(b)])  # the rule may reject either side


@builtin(handle=True, hidden=True, fast=[FastPath((bool, bool), "a or b", bool)])
def or_(handle: Handle, a: Any, b: Any) -> bool:
    return any([handle.truthy(a), handle.truthy(b)])


@builtin(handle=True, hidden=True, operator="iter", fast=[FastPath((Coroutine,), "a", Coroutine)])
def iter_(handle: Handle, value: Any) -> Any:
    """What `Next` can advance to get the value's elements."""
    domain = handle.domain(value)
    return (
        value
        if type(value) is Coroutine or (domain and domain.iterator)
        else ask_domains(handle, "iter", value)
    )


@builtin(calls=True, hidden=True, takes=[str])
def import_(handle: Handle, name: str) -> Any:
    return handle.import_module(name)


BUILTINS = [print_, input_, len_, iter_, import_, record, get, set_, equal, not_, and_, or_]
