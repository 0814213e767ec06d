"""The host's annotations as the types that a script sees."""

from __future__ import annotations

import collections.abc as abc
import typing
from enum import Enum
from types import NoneType, UnionType
from typing import Any

from ..classes import Classes
from ..classes.recognize import is_root_model, simplifier
from ..classes.records import kind_of

_PLAIN = (bool, int, float, complex, str, bytes, bytearray, object)
_CONTAINERS = (list, set, frozenset, dict, tuple)
_FROM_TEXT = ("datetime", "decimal", "fractions", "zoneinfo")  # the modules of types that cross as they are
_DEEPEST = 8


class Types:
    """Gives the text of types, and notes what that names.

    wide   a type that a script gives is all that the function accepts, and not only what it asks for
    typed  arguments are built by their annotations
    taken  says whether a plugin's domain takes a class. What scripts can do with its values is then unknown
    """

    def __init__(self, classes: Classes, wide: bool, typed: bool, taken: abc.Callable[[type], bool]) -> None:
        self._classes, self._wide, self._typed, self._taken = classes, wide, typed, taken
        self.imports: dict[str, set[str]] = {"typing": {"Any"}}
        #: The classes that have been named, in order.
        self.named: dict[type, str] = {}
        self._known = {each.kind: name for name, each in classes.known.items()}

    def _imported(self, module: str, name: str) -> str:
        self.imports.setdefault(module, set()).add(name)
        return name

    def name_of(self, kind: type) -> str:
        if kind not in self.named:
            name = "".join(c if f"a{c}".isidentifier() else "_" for c in kind.__name__).rstrip("_") or "Class"
            reserved = self._known.values() if self._known.get(kind) != name else ()
            while name in self.named.values() or name in reserved:
                name += "_"
            self.named[kind] = name
        return self.named[kind]

    def text(self, hint: Any, given: bool = False, depth: int = 0) -> str:
        """`given` says that the script gives the value, and does not get it."""
        origin, arguments = typing.get_origin(hint), typing.get_args(hint)

        def inner(each: Any) -> str:
            return "..." if each is ... else self.text(each, given, depth + 1)

        if hint is None or hint is NoneType:
            return "None"
        if depth > _DEEPEST:
            return "Any"
        if origin is typing.Literal:
            return self._literal([each.value if isinstance(each, Enum) else each for each in arguments])
        if origin is typing.Union or origin is UnionType:
            return " | ".join(dict.fromkeys(map(inner, arguments)))
        if origin is typing.Annotated or origin in (typing.Required, typing.NotRequired, typing.Final):
            return inner(arguments[0])
        if origin in (abc.Awaitable, abc.Coroutine) and arguments:
            return inner(arguments[-1])
        if origin is abc.Callable or hint is abc.Callable:
            return f"{self._imported('collections.abc', 'Callable')}[..., Any]"
        if isinstance(kind := origin or hint, type) and kind is not Any:
            return self._class(kind, [*map(inner, arguments)], given, depth)
        meant = getattr(hint, "__supertype__", None) or getattr(hint, "__value__", None)
        return inner(meant) if meant else "Any"

    def _literal(self, values: list[Any]) -> str:
        if not values or not all(type(each) in (str, int, bool, bytes, NoneType) for each in values):
            return "Any"
        return f"{self._imported('typing', 'Literal')}[{', '.join(map(repr, dict.fromkeys(values)))}]"

    def _class(self, kind: Any, arguments: list[str], given: bool, depth: int) -> str:
        is_wide, is_known = given and self._wide, kind in self._known
        if kind in _PLAIN:
            return "Any" if kind is object else str(kind.__name__)
        if issubclass(kind, Enum):
            values = self._literal([each.value for each in kind])
            if not all(type(each.value) in (str, int, float) for each in kind):
                return "Any"
            if given and not is_known:
                return values
            return f"{self.name_of(kind)} | {values}" if is_wide else self.name_of(kind)
        if is_root_model(kind):
            return self.text(kind.model_fields["root"].annotation, given, depth + 1)
        if not is_known and kind_of(kind) and self._taken(kind):
            return "Any"
        if is_known or kind_of(kind) not in (None, "namespace") or is_shaped(kind):
            if is_wide and issubclass(kind, tuple):
                return "tuple[Any, ...] | list[Any]"
            takes_dict = issubclass(kind, dict) or (kind_of(kind) and (self._typed or not is_known))
            return self.name_of(kind) + " | dict[str, Any]" * bool(is_wide and takes_dict)
        if kind.__module__ in _FROM_TEXT:
            return self._imported(kind.__module__, kind.__name__) + " | str | float" * (
                is_wide and self._typed
            )
        if issubclass(kind, BaseException):
            return str(next(base for base in kind.__mro__ if base.__module__ == "builtins").__name__)
        if simplifier(kind) is str:
            return "Any" if is_wide else "str"
        return self._container(kind, arguments, is_wide)

    def _container(self, kind: Any, arguments: list[str], is_wide: bool) -> str:
        if plain := next((base for base in _PLAIN[:-1] if issubclass(kind, base)), None):
            return plain.__name__
        if issubclass(kind, abc.Mapping):
            key, value = arguments if len(arguments) == 2 else ("Any", "Any")
            return (
                f"{self._imported('collections.abc', 'Mapping')}[Any, {value}]"
                if is_wide
                else f"dict[{key}, {value}]"
            )
        if not (
            issubclass(kind, _CONTAINERS)
            or (kind.__module__ == "collections.abc" and issubclass(kind, abc.Iterable))
        ):
            return "Any"
        if is_wide:  # A list of a narrower type must fit, which it does not in a list's own type.
            item = " | ".join(each for each in arguments if each != "...") or "Any"
            return f"{self._imported('collections.abc', 'Collection')}[{item}]"
        name = next((base.__name__ for base in _CONTAINERS if issubclass(kind, base)), "list")
        arguments = arguments if name == "tuple" else arguments[:1]
        return f"{name}[{', '.join(arguments or ['Any', *['...'] * (name == 'tuple')])}]"

    def of_value(self, value: Any, depth: int = 0) -> str:
        kind = type(value)
        if kind not in _CONTAINERS or depth > 2 or not value:
            return self.text(kind)

        def common(values: Any) -> str:
            found = {self.of_value(each, depth + 1) for each, _ in zip(values, range(1000), strict=False)}
            return found.pop() if len(found) == 1 and found != {"None"} else "Any"

        inside = f"{common(value)}, {common(value.values())}" if kind is dict else common(value)
        return f"{kind.__name__}[{inside}{', ...' * (kind is tuple)}]"


def is_shaped(kind: type) -> bool:
    """Whether it is a `TypedDict` or a named tuple."""
    return hasattr(kind, "__required_keys__" if issubclass(kind, dict) else "_fields") and issubclass(
        kind, dict | tuple
    )
