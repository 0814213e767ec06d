"""Getting an iterator that `Next` can advance, unpacking, and the methods of generators."""

from __future__ import annotations

from itertools import islice
from typing import Any

from guvm.plugin import Coroutine, FastPath, Handle

from .. import fast
from .attributes import LEFT_OUT_NAMES
from .costs import FREE, METERED
from .errors import failure, left_out, new_exception
from .exceptions import instantiated
from .model import METHOD, Classed, ExceptionValue, as_type, type_name, type_of
from .natives import runs_script
from .protocols import is_native, items_of, iterate, special
from .types import BUILTINS, COROUTINE, FOREIGN, GENERATOR, ITERATOR, TUPLE

_SCRIPTS = BUILTINS.scripts(__name__)


def can_advance(handle: Handle, value: Any) -> bool:
    """Whether `Next` can step through it as it is."""
    if type(value) is Coroutine:
        return value.kind != "coroutine"
    domain = handle.domain(value)
    return domain is not None and domain.iterator is True


STEP = _SCRIPTS["step"]

RESUME = _SCRIPTS["resume"]

BUILTINS.hidden(FREE, calls=False)(can_advance)
BUILTINS.hidden(FREE, "is_iterator", calls=False)(lambda handle, value: "__next__" in type_of(value).lookup)
BUILTINS.hidden(FREE, "type_name", calls=False)(lambda handle, value: type_name(value))


@BUILTINS.hidden(METERED)
def get_iterator(handle: Handle, iterable: Any) -> Any:
    """What `iter` gives."""
    kind = type_of(iterable)
    method = special(kind, "__iter__")
    if is_native(method) and kind.handle is None:
        return method.function(handle, iterable)
    if method is not None:
        return handle.tail_call(_SCRIPTS["open_iterator"], method, iterable)
    if "__iter__" not in kind.lookup and isinstance(iterable, Classed) and "__getitem__" in kind.lookup:
        return handle.tail_call(_SCRIPTS["iterate_by_index"], iterable)
    raise TypeError(f"{type_name(iterable)!r} object is not iterable")


def _is_plain_tuple(value: Any) -> bool:
    """Whether it is a tuple, or a named tuple that iterates as one."""
    return isinstance(value, tuple) and type_of(value).lookup["__iter__"] is TUPLE.lookup["__iter__"]


@BUILTINS.hidden(METERED, "iterate", fast=fast.ITERATE, operator="iter")
def _iterate(handle: Handle, iterable: Any) -> Any:
    """What a loop steps through. A built-in type's `__iter__` must give something that `Next` can advance."""
    if _is_plain_tuple(iterable):
        return iter(iterable)
    if isinstance(iterable, Classed) or as_type(iterable) or type_of(iterable).solid is FOREIGN:
        return handle.tail_call(_SCRIPTS["adapt_iterator"], iterable)
    return get_iterator.function(handle, iterable)


LEFT_OUT_NAMES["generator"] = frozenset({"gi_code", "gi_frame", "gi_suspended", "gi_yieldfrom"})
LEFT_OUT_NAMES["iterator"] = frozenset({"__copy__", "__length_hint__", "__setstate__"})


@ITERATOR.method(FREE, calls=False)
def __iter__(handle: Handle, self: Any, /) -> Any:
    return _checked(handle, self)


@ITERATOR.method(
    FREE, fast=[fast.forward((Coroutine,), "resume", "a", 'a.kind != "coroutine"', resume=RESUME)]
)
def __next__(handle: Handle, self: Any, /) -> Any:
    if type(_checked(handle, self)) is Coroutine:
        return handle.tail_call(RESUME, self)
    return next(iter(self))


def _checked(handle: Handle, iterator: Any) -> Any:
    if not can_advance(handle, iterator):
        raise TypeError(f"{type_name(iterator)!r} object is not an iterator")
    return iterator


# Unpacking


def _require_iterable(value: Any) -> None:
    lookup = type_of(value).lookup
    if "__iter__" not in lookup and not (isinstance(value, Classed) and "__getitem__" in lookup):
        raise TypeError(f"cannot unpack non-iterable {type_name(value)} object")


_UNPACK_NAMED = FastPath(
    (object, int),
    "a[:]",
    tuple,
    guard="is_plain(a) and len(a) == b < 64",
    names={"is_plain": _is_plain_tuple},
)


@BUILTINS.hidden(METERED, fast=[*fast.UNPACK, _UNPACK_NAMED])
def unpack(handle: Handle, iterable: Any, count: int) -> Any:
    """A list or a tuple of exactly `count` items."""
    if _is_plain_tuple(iterable) and len(iterable) == count < 64:
        return tuple(iterable)
    if runs_script(iterable):
        _require_iterable(iterable)
        return handle.tail_call(_SCRIPTS["take_to_unpack"], iterable, count)
    items = iterable
    if type(iterable) is not tuple and type(iterable) is not list:
        _require_iterable(iterable)
        items = list(islice(iterate(handle, iterable), min(count, 1 << 20) + 1))
    if len(items) > count:
        raise ValueError(f"too many values to unpack (expected {count})")
    if len(items) < count:
        raise ValueError(f"not enough values to unpack (expected {count}, got {len(items)})")
    return items


@BUILTINS.hidden(METERED, consumes=0)
def unpack_starred(handle: Handle, iterable: Any, before: int, after: int) -> list[Any]:
    """The items, with all but the first `before` and the last `after` in a list of their own."""
    _require_iterable(iterable)
    items = items_of(handle, iterable)
    if len(items) < before + after:
        raise ValueError(
            f"not enough values to unpack (expected at least {before + after}, got {len(items)})"
        )
    head, tail = items[:before], items[len(items) - after :]
    del items[len(items) - after :], items[:before]
    return [*head, items, *tail]


@BUILTINS.hidden(FREE, calls=False, fast=fast.ITEM)
def item(handle: Handle, items: Any, index: int) -> Any:
    if type(items) not in (list, tuple) or type(index) is not int:
        raise TypeError("expected unpacked items")
    return items[index]


# Generators


def _generator(value: Any) -> Coroutine:
    if type(value) is not Coroutine:
        raise TypeError(f"expected a generator, not {type_name(value)!r}")
    if value.running:
        raise ValueError(f"{value.kind} already executing")
    return value


@BUILTINS.hidden(FREE, calls=False, fast=[FastPath((Coroutine,), "a.result", effect="a.result = None")])
def take_result(handle: Handle, iterator: Any) -> Any:
    if type(iterator) is not Coroutine:
        return None
    result, iterator.result = iterator.result, None
    return result


@BUILTINS.hidden(FREE, calls=False)
def throw_into(handle: Handle, generator: Any, exception: Any) -> None:
    _generator(generator).send(exception, throw=True)


@BUILTINS.hidden(FREE, "generator.send", tag=METHOD)
def _send(handle: Handle, self: Any, value: Any, /) -> Any:
    state = _generator(self).state
    if value is not None and state == "new":
        raise TypeError(f"can't send non-None value to a just-started {self.kind}")
    if state == "finished" and self.kind == "coroutine":
        raise RuntimeError("cannot reuse already awaited coroutine")
    self.send(value)
    return handle.tail_call(RESUME, self)


@BUILTINS.hidden(METERED, "generator.throw", tag=METHOD)
def _throw(handle: Handle, self: Any, kind: Any, value: Any = None, trace: Any = None, /) -> Any:
    if trace is not None:
        raise TypeError("throw() third argument must be a traceback object")
    if not as_type(kind) and type(kind) is not ExceptionValue:
        problem = (
            f"exceptions must be classes or instances deriving from BaseException, not {type_name(kind)}"
        )
        if _generator(self).state == "suspended":  # CPython lets an iterator's own `throw` take anything
            problem += f"; {left_out('passing other values on through yield from')}"
        raise TypeError(problem)
    if value is not None and not as_type(kind):
        raise TypeError("instance exception may not have a separate value")
    if value is not None and as_type(kind) not in type_of(value).mro:
        value = handle.call(kind, *(value if type(value) is tuple else [value]))
    exception = instantiated(handle, kind if value is None else value)
    exception.trace = None
    _generator(self).send(exception, throw=True)
    return handle.tail_call(RESUME, self)


@BUILTINS.hidden(FREE, "generator.close", tag=METHOD)
def _close(handle: Handle, self: Any, /) -> Any:
    return (
        None if _generator(self).state == "finished" else handle.tail_call(_SCRIPTS["close_generator"], self)
    )


def _text(handle: Handle, self: Any, /) -> str:
    return f"<{self.kind} object {self.name}>" if type(self) is Coroutine else f"<{type_name(self)} object>"


for _kind in (GENERATOR, COROUTINE):
    for _name, _method in (("send", _send), ("throw", _throw), ("close", _close)):
        _kind.define(_name, _method)
    _kind.method(FREE, "__repr__")(_text)
    _kind.getter(FREE, "__qualname__")(lambda handle, self: _generator(self).name)
    _kind.getter(FREE, "__name__")(lambda handle, self: _generator(self).name.rpartition(".")[2])
GENERATOR.getter(FREE, "gi_running")(lambda handle, self: type(self) is Coroutine and self.running)


@BUILTINS.hidden(FREE)
def leave_generator(handle: Handle, exception: Any, kind: str) -> Any:
    """Raise it again; but a `StopIteration` would pass for the generator's own end."""
    exception = instantiated(handle, exception)
    if new_exception(StopIteration).cls in exception.cls.mro:
        error = new_exception(RuntimeError, f"{kind} raised StopIteration")
        error.cause, error.context, error.suppress_context = exception, exception, True
        raise failure(error)
    return handle.tail_call(handle.builtin("python.reraise"), exception)


@BUILTINS.hidden(FREE)
def stop_iterator(handle: Handle, exception: Any) -> Any:
    """The value of a `StopIteration`. Any other exception is raised again."""
    if new_exception(StopIteration).cls in type_of(exception).mro:
        return exception.fields.get("value")
    return handle.tail_call(handle.builtin("python.reraise"), exception)


# `yield from` steps through its iterator with `Next`, and passes on what is sent or thrown to it.


@BUILTINS.hidden(METERED, fast=fast.ITERATE)
def delegate(handle: Handle, iterable: Any) -> Any:
    if isinstance(iterable, Classed):
        return handle.tail_call(_SCRIPTS["delegate_to"], iterable)
    return _iterate.function(handle, iterable)


@BUILTINS.hidden(FREE, calls=False, fast=fast.PASS_SENT)
def pass_sent(handle: Handle, iterator: Any, value: Any) -> None:
    if value is not None:
        if type_of(iterator) not in (GENERATOR, COROUTINE):
            raise AttributeError(f"{type_name(iterator)!r} object has no attribute 'send'")
        _generator(iterator).send(value)


@BUILTINS.hidden(FREE)
def pass_thrown(handle: Handle, iterator: Any, exception: Any) -> Any:
    if type_of(iterator) not in (GENERATOR, COROUTINE):
        return handle.tail_call(handle.builtin("python.reraise"), exception)
    if new_exception(GeneratorExit).cls in type_of(exception).mro:
        return handle.tail_call(_SCRIPTS["close_and_raise"], iterator, exception)
    _generator(iterator).send(exception, throw=True)
    return None
