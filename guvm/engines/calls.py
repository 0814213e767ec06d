"""What a call does with each kind of callee."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..core.builtins import Builtin
from ..core.context import Coroutine, Frame, Function, Routine, Scope
from ..core.errors import Failure, LimitError, PluginError
from ..core.parts import UNDESCRIBED
from ..core.signature import bind, binding, wrong_count
from ..core.values import Bound, TailCall
from .linking import library_function
from .run import Run
from .signals import blame

#: The most callees that may hand one call on to another. A value can be made to call itself.
MAX_FORWARDS = 1000


def call(run: Run, callee: Any, arguments: Sequence[Any], keywords: tuple[str, ...] = ()) -> Any:
    """Begin a call. Gives a `Frame` for the caller to push, or else the call's result."""
    forwards = 0
    while True:
        if type(callee) is Function:
            return enter(run, callee, arguments, keywords)
        if type(callee) is not Builtin:
            callee, *leading = forward(run, callee)
            arguments = [*leading, *arguments]
        elif callee.source:
            callee = library_function(run, callee)
        else:
            result = invoke(run, callee, arguments, keywords)
            if type(result) is not TailCall:
                return result
            callee, arguments, keywords = result.callee, result.arguments, result.keywords
        if (forwards := forwards + 1) > 4:
            check_forwards(run, forwards)


def check_forwards(run: Run, forwards: int) -> None:
    run.meter.check()
    if forwards > MAX_FORWARDS:
        raise LimitError(f"calls are too deep: one was handed on {MAX_FORWARDS:,} times", "depth")


def forward(run: Run, callee: Any) -> tuple[Any, ...]:
    """For a callee that is no function or built-in: what it calls, then the leading arguments."""
    if type(callee) is Bound:
        return callee.function, callee.receiver
    domain = run.parts.domains.get(type(callee))
    if domain is None or domain.call is None:
        message = f"only a function can be called, not {run.parts.kind(type(callee))}"
        raise Failure(message, "type", subject=callee)
    try:
        target, *leading = domain.call(callee)
    except Exception as raised:
        blame(raised, f"call of the domain {domain.id}")
        raise
    return target, *leading


def is_callable(run: Run, value: Any) -> bool:
    domain = run.parts.domains.get(type(value))
    return domain.call is not None if domain else type(value) in (Function, Builtin, Bound)


def enter(run: Run, function: Function, arguments: Sequence[Any], keywords: tuple[str, ...]) -> Any:
    """A function's new frame, or the coroutine that holds it."""
    routine = function.routine
    body = routine.body
    if len(arguments) != body.exact or keywords:
        arguments = parameter_values(run, function, arguments, keywords)
    frame = frame_of(run, function, arguments)
    return Coroutine(routine, frame, run.parts.default) if body.coroutine else frame


def frame_of(run: Run, function: Function, parameters: Sequence[Any]) -> Frame:
    """A new frame with the values of the function's parameters, and those that it captured."""
    frame = new_frame(run, function.routine, function.scope, parameters)
    if captured := function.routine.body.captured:
        for slot, value in zip(captured, function.values, strict=False):
            frame.locals[slot] = value
    return frame


def parameter_values(
    run: Run, function: Function, arguments: Sequence[Any], keywords: tuple[str, ...]
) -> Sequence[Any]:
    """One value for each of the function's parameters."""
    body = function.routine.body
    if body.signature is None and not keywords:
        if len(arguments) != body.arity:
            raise wrong_count(function, body.arity, len(arguments))
        return arguments
    signature, pack = function.signature, run.parts.rest_type()
    for parameter, kind in ((signature.rest, pack), (signature.rest_keywords, dict)):
        if parameter and kind not in run.parts.domains:
            raise Failure(
                f"the parameter {parameter!r} needs a {kind.__name__}, which this machine lacks", "type"
            )
    try:
        return bind(
            binding(signature, function, len(arguments), keywords), arguments, function.defaults, pack
        )
    except (Failure, IndexError):
        if not hasattr(function, "replaced"):
            raise
    sources = binding(signature.with_optional(tuple(function.replaced)), function, len(arguments), keywords)
    return bind(sources, arguments, tuple(function.replaced.values()), pack)


def new_frame(run: Run, routine: Routine, parent: Scope | None, arguments: Sequence[Any]) -> Frame:
    body, fresh = routine.body, [run.parts.default]
    if body.local + body.scoped > 512:
        run.memory.reserve(8 * (body.local + body.scoped))
        run.meter.check()
    slots = [*arguments, *fresh * (body.local - body.arity)]
    return Frame(routine, body.header, slots, [parent, *fresh * body.scoped])


def check_arguments(builtin: Builtin[Any, Any, Any], count: int, keywords: tuple[str, ...] = ()) -> None:
    """Fail unless the built-in takes `count` arguments, of which the last have these keywords."""
    if (signature := builtin.signature) is not None:
        named = signature.keyword_only or signature.positional_only < len(signature.positional)
        if keywords and signature.rest_keywords and not named:  # none can be wrong, and this answer is kept
            count, keywords = count - len(keywords), ()
        binding(signature, builtin, count, keywords)
    elif keywords and builtin.named is not None:
        binding(builtin.named, builtin, count, keywords)
    elif keywords or count != builtin.arity:
        raise wrong_count(builtin, builtin.arity, count, keywords)


def invoke(
    run: Run, builtin: Builtin[Any, Any, Any], arguments: Sequence[Any], keywords: tuple[str, ...] = ()
) -> Any:
    """Run a built-in's Python function. Gives its value, or a `TailCall`."""
    if keywords or len(arguments) != builtin.arity or builtin.signature is not None:
        check_arguments(builtin, len(arguments), keywords)
    allowed, run.may_call = run.may_call, builtin.calls
    try:
        if keywords:
            split = len(arguments) - len(keywords)
            named = dict(zip(keywords, arguments[split:], strict=True))
            value = builtin.function(*[run.handle] * builtin.handle, *arguments[:split], **named)
        elif builtin.handle:
            value = builtin.function(run.handle, *arguments)
        else:
            value = builtin.function(*arguments)
    except Exception as raised:
        blame(raised, f"the built-in {builtin.id}")
        raise
    finally:
        run.may_call = allowed
    kind = type(value)
    if kind in run.parts.all_domains or kind in UNDESCRIBED or (kind is TailCall and builtin.calls):
        return value
    raise PluginError(f"the built-in {builtin.id} returned a {kind.__name__}, which no value domain claims")
