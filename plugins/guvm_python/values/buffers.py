"""Bytes-like objects: reading one, writing into one, and making a type one.

A script's `memoryview` is a `View`, which only says where to look. Each operation opens one of CPython's and
lets go of it again, so a view that lingers in an intermediate value keeps no buffer from being resized.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from typing import Any

from guvm.plugin import Handle

from ..objects.costs import COPIED, SCANNED
from ..objects.model import Classed, type_name
from ..objects.protocols import call_special
from ..objects.types import BUILTINS

BYTEARRAY = BUILTINS.type("bytearray", bytearray)

#: From Python 3.12, a class can be a buffer through `__buffer__`.
HAS_BUFFER_METHOD = sys.version_info >= (3, 12)
_FULL_READ_ONLY = 284  # the flags that `memoryview` gives that method

#: By Python type: gives the `bytes`, `bytearray` or `array` that holds a value's bytes.
_STORAGES: dict[type, Callable[[Any], Any]] = dict.fromkeys((bytes, bytearray), lambda value: value)


def offer_buffer(python_type: type, storage: Callable[[Any], Any] = lambda value: value) -> None:
    """Make the values of a type bytes-like. `storage(value)` gives its `bytes`, `bytearray` or `array`."""
    _STORAGES[python_type] = storage


def storage_of(value: Any) -> Any:
    """`None` for a value that holds no bytes of its own."""
    return next((_STORAGES[kind](value) for kind in type(value).__mro__ if kind in _STORAGES), None)


class View:
    __slots__ = ("format", "offset", "owner", "pin", "readonly", "released", "rows", "shape", "size")

    def __init__(self, owner: Any, shape: tuple[int, ...], readonly: bool) -> None:
        self.owner, self.readonly, self.released = owner, readonly, False
        #: It shows `size` bytes from `offset`, cast to this format and shape. "" is the owner's own format.
        self.offset, self.size, self.format, self.shape = 0, 0, "", shape
        #: Those of the first dimension that are left after slicing.
        self.rows = range(shape[0] if shape else 0)
        #: One of CPython's views, while this one keeps its owner from being resized.
        self.pin: memoryview | None = None

    def copy(self) -> View:
        self.check()
        made = View(self.owner, self.shape, self.readonly)
        made.offset, made.size, made.format, made.rows = self.offset, self.size, self.format, self.rows
        return made

    def check(self) -> None:
        if self.released:
            raise ValueError("operation forbidden on released memoryview object")

    def open(self) -> memoryview:
        """Use it in a `with` block, in which no script code runs."""
        self.check()
        with memoryview(storage_of(self.owner)) as whole:
            if self.offset + self.size > whole.nbytes if self.format else self.shape[0] > len(whole):
                raise BufferError("the object was made smaller while this memoryview was in use")
            part: memoryview = self._part(whole)
        return part.toreadonly() if self.readonly else part

    def _part(self, whole: Any) -> Any:
        rows = self.rows
        if self.format:
            shape = [self.shape] * (len(self.shape) != 1)
            whole = whole.cast("B")[self.offset : self.offset + self.size].cast(self.format, *shape)
        if not self.shape:
            return whole
        return whole[rows.start : rows.stop if rows.stop >= 0 else None : rows.step]

    # CPython's dicts and sets call these three. The size tells what a key weighs.

    def __hash__(self) -> int:
        if self.released:
            return 0
        with self.open() as raw:
            return hash(raw)

    def __eq__(self, other: object) -> bool:
        if self.released or not isinstance(other, bytes | View) or getattr(other, "released", False):
            return self is other
        with self.open() as raw, memoryview(other) if isinstance(other, bytes) else other.open() as theirs:
            return raw == theirs

    def __sizeof__(self) -> int:
        return 64 * max(self.size, len(self.rows))


def is_bytes_like(value: Any) -> bool:
    if isinstance(value, (View, *_STORAGES)):
        return True
    return HAS_BUFFER_METHOD and isinstance(value, Classed) and "__buffer__" in value.cls.lookup


def view_of(handle: Handle, value: Any, problem: str = "a bytes-like object is required, not '{}'") -> View:
    """What `memoryview(value)` gives. `problem` has room for the name of the type."""
    if type(value) is View:
        return value.copy()
    if (storage := storage_of(value)) is not None:
        with memoryview(storage) as whole:
            return View(value, (len(whole),), whole.readonly)
    if not is_bytes_like(value):
        raise TypeError(problem.format(type_name(value)))
    if type(view := call_special(handle, value, "__buffer__", _FULL_READ_ONLY)) is not View:
        raise TypeError("__buffer__ returned non-memoryview object")
    return view.copy()


def parts_of(handle: Handle, raw: memoryview, weight: int = 1, rows: int = 1 << 16) -> Iterator[slice]:
    """Consecutive slices of its first dimension, each paid for as `weight` scans."""
    for start in range(0, len(raw), rows):
        handle.charge(weight * min(rows, len(raw) - start) * (raw.nbytes // len(raw)) // SCANNED)
        yield slice(start, start + rows)


def copied(handle: Handle, raw: memoryview) -> bytes:
    if raw.nbytes >= COPIED:
        handle.reserve(raw.nbytes)
        handle.charge(raw.nbytes // COPIED)
    if raw.c_contiguous:
        return raw.tobytes()
    return b"".join([raw[part].tobytes() for part in parts_of(handle, raw, 8)])


def bytes_of(handle: Handle, value: Any, problem: str = "a bytes-like object is required, not '{}'") -> bytes:
    """A bytes-like argument as exact `bytes`, which no script code can change. Any copy is paid for."""
    if type(value) is bytes:
        return value
    with view_of(handle, value, problem).open() as raw:
        return copied(handle, raw)


def binary_of(handle: Handle, value: Any) -> bytes | bytearray:
    """The same, but a `bytearray` is not copied."""
    return value if isinstance(value, bytes | bytearray) else bytes_of(handle, value)


def writable(handle: Handle, value: Any) -> memoryview:
    """The bytes of a buffer, to write into. Use it in a `with` block, in which no script code runs."""
    problem = "argument must be read-write bytes-like object, not {}"
    with view_of(handle, value, problem).open() as raw:
        if raw.readonly or not raw.c_contiguous:
            raise TypeError(problem.format(type_name(value)))
        return raw.cast("B") if raw.nbytes else memoryview(bytearray())
