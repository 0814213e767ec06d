"""Reading the annotations of the host's functions and classes, and the classes that they reach."""

from __future__ import annotations

import inspect
import sys
import typing
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import partial
from types import SimpleNamespace
from typing import Any

from .records import kind_of


def _unwrapped(function: Any) -> Any:
    while isinstance(function := inspect.unwrap(function), partial):
        function = function.func
    if isinstance(function, type):
        return function.__init__  # type: ignore[misc]
    return function if inspect.isroutine(function) else type(function).__call__


def hints_of(
    function: Callable[..., Any], kinds: Iterable[type] = ()
) -> tuple[inspect.Signature | None, dict[str, Any]]:
    """Its signature, if it tells one, and its annotations as objects; or `NameError`.

    kinds  classes that a quoted annotation may name although the function's module does not have them
    """
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return None, {}
    written = {name: each.annotation for name, each in signature.parameters.items()}
    written["return"] = signature.empty if isinstance(function, type) else signature.return_annotation
    written = {name: each for name, each in written.items() if each is not signature.empty}
    inner, nearby = _unwrapped(function), {kind.__name__: kind for kind in kinds}
    with suppress(TypeError, ValueError):
        nearby |= {k: v for k, v in inspect.getclosurevars(inner).nonlocals.items() if isinstance(v, type)}
    scope = getattr(inner, "__globals__", {})
    if isinstance(function, type):
        scope = getattr(sys.modules.get(function.__module__), "__dict__", scope)
    holder = SimpleNamespace(__annotations__=written)
    hints = typing.get_type_hints(holder, dict(scope), nearby, include_extras=True)
    return signature, {k: v.type if type(v).__name__ == "InitVar" else v for k, v in hints.items()}


def field_hints(kind: Any, kinds: Iterable[type] = ()) -> dict[str, Any]:
    """The annotation of each field. One that cannot be read stays text."""
    if kind_of(kind) == "model" and hasattr(kind, "model_fields"):
        computed = {name: info.return_type for name, info in kind.model_computed_fields.items()}
        for name, info in kind.model_computed_fields.items():
            with suppress(Exception):
                computed[name] = typing.get_type_hints(info.wrapped_property.fget)["return"]
        return {
            name: info.annotation for name, info in kind.model_fields.items() if not info.exclude
        } | computed
    hints: dict[str, Any] = {}
    nearby = {each.__name__: each for each in (*kinds, kind)}
    for base in reversed(kind.__mro__):
        scope = getattr(sys.modules.get(base.__module__), "__dict__", {})
        with suppress(NameError):
            for name, written in inspect.get_annotations(base).items():
                hints[name] = written
                with suppress(Exception):
                    holder = SimpleNamespace(__annotations__={name: written})
                    hints |= typing.get_type_hints(holder, dict(scope), nearby)
    return {name: hint for name, hint in hints.items() if not name.startswith("_")}


def reached(hints: Iterable[Any], kinds: Collection[type], closed: Collection[type] = ()) -> list[type]:
    """The classes in these annotations, and in those of their fields. `closed` ones are not looked into."""
    found: dict[type, None] = {}
    pending, seen = [*hints], set()
    for hint in pending:
        if id(hint) in seen:
            continue
        seen.add(id(hint))
        if typing.get_origin(hint) is typing.Literal:
            pending += map(type, typing.get_args(hint))
        elif typing.get_origin(hint) is typing.Annotated:
            pending.append(hint.__origin__)
        elif typing.get_origin(hint) or isinstance(hint, list):
            pending += hint if isinstance(hint, list) else (typing.get_origin(hint), *typing.get_args(hint))
        elif isinstance(hint, type):
            found[hint] = None
            if hint not in closed and (kind_of(hint) or issubclass(hint, dict | tuple)):
                pending += field_hints(hint, kinds).values()
        else:  # what `NewType`, a `type` statement or a `TypeVar` stands for
            pending += (getattr(hint, name, None) for name in ("__supertype__", "__value__", "__bound__"))
    return [*found]
