"""The host's functions for one context.

Compiled code is shared, and relies on which built-in a site calls. So all contexts have the same built-in for
a name, and that looks up the function of the context that it runs in.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache
from types import FunctionType
from typing import Any

from attrs import evolve

from ..core.builtins import Builtin
from ..core.context import GLOBAL
from ..core.errors import ConfigError, Failure
from ..engines.calls import check_arguments
from ..engines.run import Run
from .functions import ANYTHING, adapt, as_builtin, declare, host_builtin, parameters_of, wraps_async


def give_functions(run: Run, functions: Mapping[str, Any]) -> None:
    """A function is looked into only when it is first called, which takes longer than a context."""
    if type(functions) is not dict and not isinstance(functions, Mapping):
        raise ConfigError(f"functions must be a mapping by name, not of the type {type(functions).__name__}")
    run.functions, prelude = dict(functions), {**run.prelude}
    for name, given in run.functions.items():
        if type(name) is not str or not name or not callable(given):
            declare(name, given)
        prelude[name] = run.namespace[GLOBAL + name] = _stand_in(name)
    run.prelude = prelude


@lru_cache(maxsize=1024)
def _stand_in(name: str) -> Builtin[Any, Any, Any]:
    def call(handle: Any, /, *values: Any, **named: Any) -> Any:
        functions = handle.run.functions
        if not functions or name not in functions:
            raise Failure(f"this context has no function {name!r}")
        if type(own := functions[name]) is not tuple:
            own = functions[name] = _prepared(handle.run, name, own)
        check_arguments(own[0], len(values) + len(named), tuple(named))
        return own[1](handle, *values, **named)

    return host_builtin(name, call, ANYTHING, 0)


#: By a name and the makings of a function's signature: a built-in that has that signature, and nothing else.
_forms: dict[Any, Builtin[Any, Any, Any]] = {}
_KEPT = 1024


def _prepared(run: Run, name: str, given: Any) -> tuple[Builtin[Any, Any, Any], Callable[..., Any]]:
    """What to check a call against, and what makes it. Each tenant has a new closure, of the same code."""
    converter: Any = run.converter
    declared, typed = declare(name, given), converter.inward.classes.typed
    function = declared.function and typed(name, declared.function)
    if function is not given or type(function) is not FunctionType or vars(function):
        whole = as_builtin(name, evolve(declared, function=function))
        return whole, whole.function
    key = name, function.__code__, len(function.__defaults__ or ()), *(function.__kwdefaults__ or ())
    if (form := _forms.get(key)) is None:
        if len(_forms) >= _KEPT:
            _forms.clear()
        signature = parameters_of(function)
        form = evolve(
            _stand_in(name), signature=signature, arity=len(signature.positional), tag=wraps_async(function)
        )
        _forms[key] = form
    return form, adapt(name, function, form.tag, form.tag)
