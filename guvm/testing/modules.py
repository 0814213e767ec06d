"""A module's built-ins, on arguments that they may not expect."""

from __future__ import annotations

import sys
from io import StringIO
from itertools import product
from random import Random
from typing import Any

from ..core.builtins import Builtin
from ..core.errors import Error, LimitError, ScriptError
from ..core.limits import Limits
from ..host.context import Context
from ..host.machine import Machine
from ..host.tools.calling import builtins_of, call_into, own_globals
from ..host.tools.running import text_of_global

_LIMITS = Limits(fuel=100_000, seconds=5, memory="64MB")
_CALLS = 200  # for each number of arguments
#: A new result of more than so many bytes must have cost more fuel than the call itself does.
_LARGE, _FUEL_OF_A_CALL = 1 << 16, 2
_RESULT = "result of the call"


def check_module(machine: Machine, module: str, samples: str) -> int:
    """Call each built-in of a module on choices of the globals that the program `samples` sets.

    Each call must end with a result, a `ScriptError` or a `LimitError`. A large result must have been paid
    for, and each type of result must survive a snapshot. Returns how many calls gave a result.
    """
    context = machine.context(limits=_LIMITS, stdin=StringIO(), stdout=StringIO(), stderr=StringIO())
    context.run(samples)
    values, succeeded = own_globals(context), 0
    saved: set[type] = set()
    for builtin in builtins_of(context, module):
        for names in _choices(builtin, sorted(values)):
            call = f"{builtin.id}({', '.join(names)})"
            try:
                result = call_into(context, _RESULT, builtin, [values[name] for name in names])
            except (ScriptError, LimitError):
                continue
            except Error as error:
                raise AssertionError(f"{call}: {error}") from error
            succeeded += 1
            is_new = all(result is not value for value in values.values())
            if is_new and sys.getsizeof(result) > _LARGE and context.fuel_used <= _FUEL_OF_A_CALL:
                raise AssertionError(f"{call} made {sys.getsizeof(result):,} bytes, and charged nothing")
            if type(result) not in saved:
                saved.add(type(result))
                _check_saved(machine, context, call)
    if not succeeded:
        raise AssertionError(f"no call of {module!r} succeeded: give samples that its functions take")
    return succeeded


def _choices(builtin: Builtin, names: list[str]) -> list[tuple[Any, ...]]:
    found: list[tuple[Any, ...]] = []
    is_fixed = builtin.signature is None and not builtin.source
    for count in [builtin.arity] if is_fixed else range(max(builtin.arity, 2) + 2):
        if len(names) ** count <= _CALLS:
            found += product(names, repeat=count)
        else:
            chance = Random(builtin.id)
            found += (tuple(chance.choices(names, k=count)) for _ in range(_CALLS))
    return found


def _check_saved(machine: Machine, context: Context, call: str) -> None:
    try:
        restored = machine.restore(context.snapshot(), limits=_LIMITS)
    except Error as error:
        raise AssertionError(f"after {call}: {error}") from error
    before, after = (text_of_global(each, _RESULT) for each in (context, restored))
    if before != after:
        raise AssertionError(f"a snapshot changed the result of {call} from {before:.200} to {after:.200}")
