"""Frames and tracebacks. Each is a record of where a call was when the script asked, and never changes."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Handle, Location, Place

from .code_objects import GLOBALS, LOCALS, Code, code_at, code_attribute
from .costs import FREE, METERED
from .errors import left_out
from .live_dicts import builtins_of, module_dict
from .model import MISSING, ExceptionValue, type_name, type_of
from .protocols import index_of
from .runtime import task_state
from .types import BASE_EXCEPTION, BUILTINS


class Frame:
    __slots__ = ("back", "code", "line", "locals", "owner")

    def __init__(self, code: Code, line: int, owner: Any, back: Frame | None = None) -> None:
        self.code, self.line, self.back = code, line, back
        #: The mapping of its globals, or the name of their module.
        self.owner = owner
        #: Where they are known, and are not its module's globals.
        self.locals: Any = None


class Traceback:
    __slots__ = ("frame", "lasti", "line", "next")

    def __init__(self, next: Traceback | None, frame: Frame, lasti: int, line: int) -> None:
        self.next, self.frame, self.lasti, self.line = next, frame, lasti, line


def globals_of(handle: Handle, owner: Any) -> dict[Any, Any]:
    if type(owner) is str and len(owner) <= 1000:
        return module_dict(handle, owner)
    if not isinstance(owner, dict):
        raise TypeError("expected globals")
    return owner


def locals_of(handle: Handle, frame: Frame) -> Any:
    """`None` for those of a function."""
    place = frame.code.place
    return globals_of(handle, frame.owner) if place and place.is_main else frame.locals


def frame_at(place: Place | Location, captured: tuple[Any, ...] = (), back: Frame | None = None) -> Frame:
    """`captured` has the values that the call's function captured, where those are known."""
    if not isinstance(place, Place):
        return Frame(code_at(place), place.line, {}, back)
    known = dict(zip(place.captured, captured, strict=False)) if captured else {}
    frame = Frame(
        code_at(place), place.location.line, known.get(GLOBALS, {} if place.mode else place.module), back
    )
    frame.locals = known.get(LOCALS)
    return frame


def caller(handle: Handle) -> Frame:
    """The innermost of the script's calls, alone. If the host called a built-in itself, one of no code."""
    for call in handle.call_stack():
        return frame_at(*call)
    return Frame(Code(None), 0, "")


@BUILTINS.hidden(METERED)
def get_frame(handle: Handle, depth: Any = 0, /) -> Frame:
    """What `sys._getframe` does."""
    skipped, calls = max(index_of(handle, depth), 0), list(handle.call_stack())
    handle.reserve(400 * len(calls))
    frame = None
    for place, captured in reversed(calls[skipped:]):
        handle.charge(4)
        frame = frame_at(place, captured, frame)
    if frame is None:
        raise ValueError("call stack is not deep enough")
    return frame


FRAME = BUILTINS.type("frame", Frame, visible=False)
FRAME.getter(FREE, "f_back", calls=False)(lambda handle, self: self.back)
FRAME.getter(FREE, "f_code", calls=False)(lambda handle, self: self.code)
FRAME.getter(FREE, "f_lineno", calls=False)(lambda handle, self: self.line)
FRAME.getter(FREE, "f_lasti", calls=False)(lambda handle, self: -1)  # there is no bytecode to point into
FRAME.getter(FREE, "f_trace", calls=False)(lambda handle, self: None)
FRAME.getter(FREE, "f_globals")(lambda handle, self: globals_of(handle, self.owner))
FRAME.getter(FREE, "f_builtins")(lambda handle, self: builtins_of(handle, globals_of(handle, self.owner)))
FRAME.method(FREE, "clear", calls=False)(lambda handle, self, /: None)


@FRAME.getter(METERED)
def f_locals(handle: Handle, self: Frame) -> Any:
    """Compiled code does not keep a function's variables. The library seeks only hints, and gets none."""
    if (found := locals_of(handle, self)) is not None:
        return found
    if (
        type(asker := caller(handle).owner) is str
        and asker not in ("", "inspect")
        and handle.modules.is_library(asker)
    ):
        return {}
    raise AttributeError(f"'frame' object has no attribute 'f_locals': {left_out('those of functions')}")


@FRAME.method(METERED)
def __repr__(handle: Handle, self: Frame, /) -> str:
    name, file = (code_attribute(handle, self.code, each) for each in ("co_name", "co_filename"))
    return f"<frame at 0x{16 * hash(self.code):012x}, file {file[:1000]!r}, line {self.line}, code {name}>"


def _fill_frame(handle: Handle, self: Frame, values: list[Any]) -> None:
    self.code, self.line, self.owner, self.back, self.locals = values
    if not all(map(isinstance, values, (Code, int, str | dict, Frame | None))) or self.line >> 32:
        raise ValueError("expected the parts of a frame")


FRAME.describe(
    contents=lambda self: (self.code, self.line, self.owner, self.back, self.locals),
    fill=_fill_frame,
    encode=lambda _: None,
    decode=lambda _: Frame(Code(None), 0, ""),
)

# Tracebacks

TRACEBACK = BUILTINS.type("traceback", Traceback, visible=False)
TRACEBACK.getter(FREE, "tb_frame", member=True, calls=False)(lambda handle, self: self.frame)
TRACEBACK.getter(FREE, "tb_lasti", member=True, calls=False)(lambda handle, self: self.lasti)
TRACEBACK.getter(FREE, "tb_lineno", calls=False)(lambda handle, self: self.line)
TRACEBACK.getter(FREE, "tb_next", calls=False)(lambda handle, self: self.next)


@TRACEBACK.construct(FREE, calls=False)
def _traceback(handle: Handle, tb_next: Any, tb_frame: Any, tb_lasti: Any, tb_lineno: Any) -> Traceback:
    if type(tb_frame) is not Frame:
        raise TypeError(f"traceback() argument 'tb_frame' must be frame, not {type_name(tb_frame)}")
    for number in (tb_lasti, tb_lineno):
        if type(number) is not int:
            raise TypeError(f"{type_name(number)!r} object cannot be interpreted as an integer")
    if tb_next is not None and type(tb_next) is not Traceback:
        raise TypeError(f"expected traceback object or None, got {type_name(tb_next)!r}")
    return Traceback(tb_next, tb_frame, tb_lasti, tb_lineno)


@TRACEBACK.setter(METERED, "tb_next", deletes=True)
def _set_next(handle: Handle, self: Traceback, value: Any) -> None:
    if value is MISSING:
        raise TypeError("can't delete tb_next attribute")
    if value is not None and type(value) is not Traceback:
        raise TypeError(f"expected traceback object, got {type_name(value)!r}")
    later = value
    while later is not None:
        handle.charge(1)
        if later is self:
            raise ValueError("traceback loop detected")
        later = later.next
    self.next = value


def _fill_traceback(handle: Handle, self: Traceback, values: list[Any]) -> None:
    self.next, self.frame, self.lasti, self.line = values
    if not all(map(isinstance, values, (Traceback | None, Frame, int, int))):
        raise ValueError("expected the parts of a traceback")


TRACEBACK.describe(
    contents=lambda self: (self.next, self.frame, self.lasti, self.line),
    fill=_fill_traceback,
    encode=lambda _: None,
    decode=lambda _: Traceback(None, Frame(Code(None), 0, ""), -1, 0),
)


def _uncovered(handle: Handle, exception: ExceptionValue) -> list[Place | Location]:
    """The calls of its trace that its traceback lacks, outermost first. They count as covered from now."""
    places = Place.along(exception.trace) if exception.trace else []
    handle.charge(len(places) >> 2)
    fresh, exception.covered = places[: max(len(places) - exception.covered, 0)], len(places)
    return fresh


@BUILTINS.hidden(METERED, calls=False)
def traceback_of(handle: Handle, exception: Any) -> Traceback | None:
    """The core notes where an exception passes. Objects are made of that only when a script looks."""
    if type(exception) is not ExceptionValue:
        return None
    places, frames = _uncovered(handle, exception), list[Frame]()
    handle.reserve(500 * len(places))
    for place in places:
        handle.charge(4)
        frames.append(frame_at(place, (), frames[-1] if frames else None))
    found = exception.traceback if type(exception.traceback) is Traceback else None
    for frame in reversed(frames):
        found = Traceback(found, frame, -1, frame.line)
    exception.traceback = found
    return found


def set_traceback(handle: Handle, exception: ExceptionValue, value: Any) -> None:
    if value is MISSING:
        raise TypeError("__traceback__ may not be deleted")
    if value is not None and type(value) is not Traceback:
        raise TypeError("__traceback__ must be a traceback or None")
    _uncovered(handle, exception)
    exception.traceback = value


BASE_EXCEPTION.getter(METERED, "__traceback__", calls=False)(
    lambda handle, self: traceback_of.function(handle, self)
)
BASE_EXCEPTION.setter(METERED, "__traceback__", deletes=True)(set_traceback)


@BASE_EXCEPTION.method(METERED, calls=False)
def with_traceback(handle: Handle, self: ExceptionValue, trace: Any, /) -> ExceptionValue:
    set_traceback(handle, self, trace)
    return self


@BUILTINS.hidden(FREE, calls=False)
def current_exception(handle: Handle) -> ExceptionValue | None:
    """What `sys.exception` does."""
    return task_state(handle).handling


@BUILTINS.hidden(METERED, calls=False)
def exc_info(handle: Handle) -> tuple[Any, Any, Any]:
    found = task_state(handle).handling
    return found and type_of(found).value, found, traceback_of.function(handle, found)
