"""Async calls that a script may get wrong: one that it forgets to await, and one that it need not have."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from ..core.builtins import Builtin, Builtins, builtin
from ..core.context import Coroutine
from ..core.errors import Failure, LimitError
from ..core.values import TailCall
from ..engines import calls
from ..engines.run import Run
from ..engines.signals import Wait

_WATCHED = 8  # calls at once; one report is enough to send an author looking

_FAMILY: Builtins[Any, Any, Any] = Builtins(
    members={"unawaited": object()},
    arity=lambda _: 0,
    invoke=lambda _, state, __: (state, _refuse()),
    initial=lambda _: [],
    save=lambda _: None,
    load=lambda _: [],
    hidden=True,
)
#: Its state has each call that has yet to be awaited, with its function's name. So they count as memory.
(UNAWAITED,) = _FAMILY.expand("guvm")


def _refuse() -> Any:
    raise Failure("guvm.unawaited cannot be called")


class UnaskedWait(Wait):
    """For what a plain function turned out to return. The run awaits that, whether the script does or not."""


def put_off(run: Run, name: str, values: tuple[Any, ...], named: dict[str, Any]) -> Any:
    """In a language with `await`, what a call of an async function gives."""
    handle = run.handle
    maker: Builtin[Any, Any, Any] = handle.builtin(run.parts.awaitable)
    arguments = (handle.builtin(f"host.{name}"), *values, *named.values())
    # Calling script code runs none of it yet.
    made = calls.call(run, maker, arguments, (*named,)) if maker.source else None
    if type(made) is not Coroutine:
        return TailCall(maker, arguments, (*named,))
    if len(watched := handle.state(UNAWAITED.id)) < _WATCHED:
        watched.append((name, made))
    return made


def note_awaited(run: Run) -> None:
    if watched := run.context.states.get(UNAWAITED.id):
        watched[:] = [each for each in watched if each[1].state == "new"]


def report_unawaited(run: Run) -> None:
    """At the end of a run. A call that is kept in a global may be meant for a later one."""
    for name, coroutine in run.context.states.pop(UNAWAITED.id, ()):
        if coroutine.state == "new" and not any(each is coroutine for each in run.namespace.values()):
            with suppress(Failure, LimitError):  # The run has its result already.
                run.handle.write_error(f"warning: a call of {name} was never awaited, so it did not happen\n")


def _was_awaited(handle: Any, value: Any) -> Any:
    return handle.admit(bool(handle.run.awaits and id(value) in handle.run.converter.awaited))


#: Says whether a value is what the run got by awaiting the result of a plain host function.
WAS_AWAITED = builtin("was_awaited", id="guvm.was_awaited", hidden=True, handle=True)(_was_awaited)
