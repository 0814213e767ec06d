"""The host's functions for one context.

Compiled code is shared, and relies on which built-in a site calls. So all contexts have the same built-in for
a name, and that looks up the function of the context that it runs in.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from attrs import evolve

from ..core.builtins import Builtin
from ..core.context import GLOBAL
from ..core.errors import ConfigError, Failure
from ..engines.calls import check_arguments
from ..engines.run import Run
from .conversion import Converter
from .functions import ANYTHING, as_builtin, declare, host_builtin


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
        if type(own := functions[name]) is not Builtin:
            own = declare(name, own)
            if own.function is not None:
                own = evolve(own, function=Converter.of(handle.run).inward.classes.typed(name, own.function))
            own = functions[name] = as_builtin(name, own)
        check_arguments(own, len(values) + len(named), tuple(named))
        return own.function(handle, *values, **named)

    return host_builtin(name, call, ANYTHING, 0)
