"""Filling a function's parameters in one expression, for calls whose callee compiled code does not know."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from types import FunctionType
from typing import Any, TypeAlias

from ...core.context import Function
from ...core.signature import binding
from ..calls import parameter_values
from ..run import Run
from .profile import profile_of
from .sources import compile_python

#: Takes the arguments and the function's `values`.
Binder: TypeAlias = Callable[[Sequence[Any], Sequence[Any]], Sequence[Any]]

_KEPT = 16  # for one function, which outlives the context
_MOST_ARGUMENTS = 24
_LONGEST_KEYWORD = 64


def bound_values(
    run: Run, function: Function, arguments: Sequence[Any], keywords: tuple[str, ...]
) -> Sequence[Any]:
    """What `parameter_values` gives."""
    binders: dict[object, Binder] = profile_of(function.routine).binders
    binder = binders.get((len(arguments), keywords))
    if binder is not None:
        try:
            return binder(arguments, function.values if function.routine.body.values else ())
        except IndexError as error:  # its defaults have been replaced
            if not error.args:
                raise
    values = parameter_values(run, function, arguments, keywords)
    body, small = function.routine.body, max(len(arguments), len(values)) <= _MOST_ARGUMENTS
    usual = body.signature and not hasattr(function, "replaced")
    if usual and small and len(binders) < _KEPT and all(len(name) <= _LONGEST_KEYWORD for name in keywords):
        binders[len(arguments), keywords] = _binder(run, function, len(arguments), keywords)
    return values


def _binder(run: Run, function: Function, count: int, keywords: tuple[str, ...]) -> Binder:
    parts, names = [], list[str]()
    for source in binding(function.signature, function, count, keywords):
        if isinstance(source, int):
            parts.append(
                f"a[{source}]" if source >= 0 else f"v[{len(function.routine.body.captured) + ~source}]"
            )
        elif isinstance(source, range):
            items = "".join(f"a[{index}], " for index in source)
            parts.append(f"({items})" if run.parts.rest_type() is tuple else f"[{items}]")
        else:
            names += source
            parts.append(
                f"{{{', '.join(f'k[{at}]: a[{index}]' for at, index in enumerate(source.values()))}}}"
            )
    return FunctionType(_compiled("".join(f"{part}, " for part in parts)).__code__, {}, None, (names,))


@lru_cache(maxsize=1024)
def _compiled(values: str) -> Any:
    return eval(compile_python(f"lambda a, v, k: ({values})", "<binder>", "eval"), {})
