"""Generators and coroutines: their methods, and passing on what is sent or thrown through `yield from`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from types import NoneType
from typing import Any

from guvm.plugin import Coroutine, FastPath, Handle, Place

from . import fast
from .code_objects import AWAITABLE, code_at
from .costs import FREE, METERED
from .errors import EXCEPTIONS, failure, new_exception
from .exceptions import chain, instantiated, is_exception_class, reraise, to_be_thrown
from .frames import Traceback, frame_at, set_traceback
from .identity import identity
from .iteration import ITERATE, RESUME
from .model import METHOD, NAMED_TYPES, Classed, ExceptionValue, Instance, as_type, type_name, type_of
from .natives import DeclaredType
from .types import BUILTINS, COROUTINE, GENERATOR

NAMED_TYPES["async_generator"] = ASYNC_GENERATOR = BUILTINS.type("async_generator", visible=False)
#: Generators of script code, which stand for one step of a coroutine or of an async generator.
STEPS = [
    BUILTINS.iterator_type(name)
    for name in ("coroutine_wrapper", "async_generator_asend", "async_generator_athrow")
]
_SCRIPTS = BUILTINS.scripts(__name__)
_SENDABLE = (GENERATOR, COROUTINE, *STEPS)


def _coroutine(value: Any) -> Coroutine:
    if type(value) is not Coroutine:
        raise TypeError(f"expected a generator, not {type_name(value)!r}")
    return value


def _idle(value: Any) -> Coroutine:
    generator = _coroutine(value)
    if generator.running:
        raise ValueError(f"{generator.kind.replace('_', ' ')} already executing")
    return generator


def _driven(value: Any) -> Coroutine:
    """For a method that a script calls."""
    if type_of(value) not in _SENDABLE:
        raise TypeError(f"expected a generator, not {type_name(value)!r}")
    if _idle(value).state == "finished" and value.kind != "generator":
        raise RuntimeError(f"cannot reuse already awaited {_AWAITED.get(value.kind, 'coroutine')}")
    return _coroutine(value)


_AWAITED = {"async_generator_asend": "__anext__()/asend()", "async_generator_athrow": "aclose()/athrow()"}


@BUILTINS.hidden(FREE, calls=False, fast=[FastPath((Coroutine,), "a.result", effect="a.result = None")])
def take_result(handle: Handle, iterator: Any) -> Any:
    if type(iterator) is not Coroutine:
        return None
    result, iterator.result = iterator.result, None
    return result


@BUILTINS.hidden(METERED, calls=False)
def throw_into(handle: Handle, generator: Any, exception: Any) -> None:
    _idle(generator).send(to_be_thrown(handle, exception), throw=True)


@BUILTINS.hidden(FREE, calls=False)
def send_into(handle: Handle, generator: Any, value: Any) -> None:
    if value is not None and _idle(generator).state == "new":
        raise TypeError(f"can't send non-None value to a just-started {generator.kind.replace('_', ' ')}")
    _idle(generator).send(value)


@BUILTINS.hidden(FREE, "generator.send", tag=METHOD)
def _send(handle: Handle, self: Any, value: Any, /) -> Any:
    send_into.function(handle, _driven(self), value)
    return handle.tail_call(RESUME, self)


@BUILTINS.hidden(METERED)
def normalize_exception(handle: Handle, kind: Any, value: Any = None, trace: Any = None, /) -> ExceptionValue:
    """From the arguments of `throw`."""
    if trace is not None and type(trace) is not Traceback:
        raise TypeError("throw() third argument must be a traceback object")
    if not is_exception_class(kind) and type(kind) is not ExceptionValue:
        raise TypeError(
            f"exceptions must be classes or instances deriving from BaseException, not {type_name(kind)}"
        )
    if value is not None and not as_type(kind):
        raise TypeError("instance exception may not have a separate value")
    if value is not None and as_type(kind) not in type_of(value).mro:
        value = handle.call(kind, *(value if type(value) is tuple else [value]))
    exception = instantiated(handle, kind if value is None else value)
    if trace is not None:
        set_traceback(handle, exception, trace)
    return exception


@BUILTINS.hidden(METERED, "generator.throw", tag=METHOD)
def _throw(handle: Handle, self: Any, kind: Any, value: Any = None, trace: Any = None, /) -> Any:
    exception = normalize_exception.function(handle, kind, value, trace)
    throw_into.function(handle, _driven(self), exception)
    return handle.tail_call(RESUME, self)


@BUILTINS.hidden(FREE, "generator.close", tag=METHOD)
def _close(handle: Handle, self: Any, /) -> Any:
    if _idle(self).state == "finished":
        return None
    return handle.tail_call(_SCRIPTS["close_generator"], _driven(self), sys.version_info >= (3, 13))


for _kind in _SENDABLE:
    for _name, _method in (("send", _send), ("throw", _throw), ("close", _close)):
        _kind.define(_name, _method)


def _text(handle: Handle, self: Any, /) -> str:
    return f"<{_coroutine(self).kind} object {self.name} at 0x{16 * identity(handle, self):012x}>"


def _frame(handle: Handle, self: Coroutine) -> Any:
    return None if self.state == "finished" else frame_at(Place.reached_by(self))


_STATES = {"new": "CREATED", "suspended": "SUSPENDED", "running": "RUNNING", "finished": "CLOSED"}


def _declare_attributes(kind: DeclaredType, prefix: str, inner: str) -> None:
    def declare(name: str, read: Callable[[Coroutine], Any]) -> None:
        kind.getter(FREE, name, calls=False)(lambda handle, self: read(_coroutine(self)))

    kind.method(METERED, "__repr__", calls=False)(_text)
    kind.getter(FREE, f"{prefix}_frame", calls=False)(lambda handle, self: _frame(handle, _coroutine(self)))
    declare("__qualname__", lambda self: self.name)
    declare("__name__", lambda self: self.name.rpartition(".")[2])
    declare(f"{prefix}_code", lambda self: code_at(Place.start_of(self)))
    declare(f"{prefix}_{inner}", lambda self: self.delegate)
    declare(f"{prefix}_suspended", lambda self: self.state == "suspended")
    if sys.version_info >= (3, 15):
        title = {"gi": "GEN", "cr": "CORO", "ag": "AGEN"}[prefix]
        declare(f"{prefix}_state", lambda self: f"{title}_{_STATES[self.state]}")
    # An async generator runs for as long as one of its steps is awaited.
    declare(f"{prefix}_running", lambda self: self.running or (prefix == "ag" and self.delegate is not None))


_declare_attributes(GENERATOR, "gi", "yieldfrom")
_declare_attributes(COROUTINE, "cr", "await")
_declare_attributes(ASYNC_GENERATOR, "ag", "await")
COROUTINE.getter(FREE, "cr_origin", calls=False)(lambda handle, self: None)


@BUILTINS.hidden(FREE)
def leave_generator(handle: Handle, exception: Any, kind: str) -> Any:
    """Raise it again; but a `StopIteration` would pass for the generator's own end."""
    exception = instantiated(handle, exception)
    for stop in (StopIteration, StopAsyncIteration) if kind == "async_generator" else (StopIteration,):
        if EXCEPTIONS[stop] in exception.cls.mro:
            error = new_exception(RuntimeError, f"{kind[:100].replace('_', ' ')} raised {stop.__name__}")
            error.cause, error.context, error.suppress_context = exception, exception, True
            raise failure(to_be_thrown(handle, error))
    return reraise.function(handle, exception)


@BUILTINS.hidden(FREE)
def stop_iterator(handle: Handle, exception: Any) -> Any:
    """The value of a `StopIteration`. Any other exception is raised again."""
    if EXCEPTIONS[StopIteration] in type_of(exception).mro:
        return exception.fields.get("value")
    return reraise.function(handle, exception)


@BUILTINS.hidden(METERED, calls=False)
def raise_thrown(handle: Handle, exception: Any, /, *handled: Any) -> Any:
    """Go on with what was thrown in at a `yield` inside `except` blocks, which have these exceptions."""
    innermost = next((each for each in reversed(handled) if type(each) is ExceptionValue), None)
    if type(exception) is ExceptionValue:
        chain(handle, exception, innermost)
    return reraise.function(handle, exception)


# `yield from` steps through its iterator with `Next`, and passes on what is sent or thrown to it.


@BUILTINS.hidden(
    METERED, fast=[*ITERATE, fast.forward((Instance,), "script", "a", script=_SCRIPTS["delegate_to"])]
)
def delegate(handle: Handle, iterable: Any) -> Any:
    if isinstance(iterable, Classed):
        return handle.tail_call(_SCRIPTS["delegate_to"], iterable)
    if type(iterable) is Coroutine and iterable.kind == "coroutine":
        if not any(place.start in handle.state(AWAITABLE) for place, _ in handle.call_stack()[:1]):
            raise TypeError("cannot 'yield from' a coroutine object in a non-coroutine generator")
        return iterable
    return handle.builtin("python.iterate").function(handle, iterable)


_PASS_SENT_PATHS = [FastPath((object, NoneType), "None", NoneType)]


@BUILTINS.hidden(FREE, calls=False, fast=_PASS_SENT_PATHS)
def pass_sent(handle: Handle, iterator: Any, value: Any) -> None:
    if value is not None:
        if type_of(iterator) not in _SENDABLE:
            raise AttributeError(f"{type_name(iterator)!r} object has no attribute 'send'")
        _idle(iterator).send(value)


@BUILTINS.hidden(METERED)
def pass_thrown(handle: Handle, iterator: Any, exception: Any) -> Any:
    if type_of(iterator) not in _SENDABLE:
        return reraise.function(handle, exception)
    if EXCEPTIONS[GeneratorExit] in type_of(exception).mro:
        return handle.tail_call(_SCRIPTS["close_and_raise"], iterator, exception)
    if type(exception) is ExceptionValue:  # it comes to this frame again, once it has left the inner one
        exception.trace, exception.covered = None, 0
    throw_into.function(handle, iterator, exception)
    return None


# An async generator is a coroutine that yields its own items in these, and passes on all else.


class AsyncItem:
    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = value


BUILTINS.type("async_generator_wrapped_value", AsyncItem, visible=False).describe(
    needs=lambda self: (self.value,), encode=lambda _: None, decode=lambda _, value: AsyncItem(value)
)
_WRAP = FastPath((object,), "AsyncItem(a)", AsyncItem, names={"AsyncItem": AsyncItem})
BUILTINS.hidden(FREE, "async_item", calls=False, fast=[_WRAP])(lambda handle, value: AsyncItem(value))
BUILTINS.hidden(FREE, "is_async_item", calls=False, fast=[FastPath((AsyncItem,), "True", bool)])(
    lambda handle, value: type(value) is AsyncItem
)


@BUILTINS.hidden(FREE, calls=False, fast=[FastPath((AsyncItem,), "a.value")])
def async_value(handle: Handle, item: Any) -> Any:
    return item.value if type(item) is AsyncItem else None


BUILTINS.hidden(FREE, "generator_state", calls=False)(lambda handle, value: _coroutine(value).state)
for _kind in STEPS:
    _kind.method(FREE, "__next__")(lambda handle, self, /: _send.function(handle, self, None))
for _kind in STEPS[1:]:
    _kind.define("__await__", _kind.lookup["__iter__"])
