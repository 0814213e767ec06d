"""The helpers that generated code calls, for what is too rare or too varied to write out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from ...core.builtins import Builtin
from ...core.context import Coroutine, Function
from ...core.errors import NOTHING
from ...core.parts import Parts
from ...core.values import Bound, TailCall
from ...core.verifier import Body
from .. import calls
from ..linking import library_function
from ..run import Run
from .binders import bound_values
from .links import link_all
from .sites import Deoptimize
from .unwind import settle


def _nothing() -> Iterator[Any]:
    yield from ()


#: The `native` of a coroutine that has returned.
FINISHED = _nothing()
next(FINISHED, None)


def dispatch(run: Run, callee: Any, arguments: Sequence[Any], keywords: tuple[str, ...]) -> Any:
    """Begin any call. Gives its result, or a `TailCall` of a function on exactly its parameters' values."""
    forwards = 0
    while type(callee) is not Function:
        if type(callee) is Bound:
            callee, arguments = callee.function, (callee.receiver, *arguments)
        elif type(callee) is not Builtin:
            callee, *leading = calls.forward(run, callee)
            arguments = [*leading, *arguments]
        elif callee.source:
            callee = run.context.libraries.get(callee.id) or library(run, callee)
        else:
            result = calls.invoke(run, callee, arguments, keywords)
            if type(result) is not TailCall:
                return result
            callee, arguments, keywords = result.callee, result.arguments, result.keywords
        if (forwards := forwards + 1) > 4:
            calls.check_forwards(run, forwards)
    body = callee.routine.body
    if len(arguments) == body.exact and not keywords:
        return TailCall(callee, arguments)
    values = bound_values(run, callee, arguments, keywords)
    return start_coroutine(run, callee, *values) if body.coroutine else TailCall(callee, values)


def follow(run: Run, tail: TailCall) -> Any:
    """`dispatch`, for a call that a built-in has asked for."""
    callee = tail.callee
    if type(callee) is Function and len(tail.arguments) == callee.routine.body.exact and not tail.keywords:
        return tail
    return dispatch(run, callee, tail.arguments, tail.keywords)


def library(run: Run, builtin: Builtin[Any, Any, Any]) -> Function:
    """The function that stands for a script built-in, with any code that other contexts have compiled."""
    function = library_function(run, builtin)
    link_all(run, function.routine)
    return function


def start_coroutine(run: Run, function: Function, *values: Any) -> Coroutine:
    """What a call gives, where `values` are those of the function's parameters."""
    routine = function.routine
    generator = getattr(routine, "enter", None)
    if generator is None:
        return Coroutine(routine, calls.frame_of(run, function, values), run.parts.default)
    coroutine = Coroutine(routine, None, run.parts.default)
    coroutine.settle = settle
    coroutine.native = generator(function, coroutine, *values)
    return coroutine


def new_coroutine_fields(body: Body, parts: Parts[Any, Any, Any]) -> dict[str, Any]:
    """What `start_coroutine` sets in a native one, apart from its routine and its generator."""
    return {
        **{"kind": body.coroutine, "frame": None, "_running": False, "sent": NOTHING, "throwing": False},
        **{"result": parts.default, "settle": settle, "budget": None},
    }


def make_native(run: Run, coroutine: Coroutine) -> Any:
    """Give a Python generator to a coroutine that has none, or deoptimize."""
    frame = coroutine.frame
    if coroutine.running or coroutine.throwing:
        raise Deoptimize
    generator = FINISHED if frame is None else run.engine.generator(run, coroutine, frame)  # type: ignore[attr-defined]
    if generator is None:
        raise Deoptimize
    if frame is None or frame.pc == frame.routine.body.header:
        coroutine.sent = NOTHING
    coroutine.settle = settle
    coroutine.native, coroutine.frame = generator, None
    return generator
