"""`memoryview`."""

from __future__ import annotations

from math import prod
from typing import Any

from guvm.plugin import Handle

from ..objects.costs import FREE, METERED, pay_items, pay_scan
from ..objects.errors import left_out
from ..objects.model import MISSING, type_name
from ..objects.protocols import has_index, index_of, perform, truth
from ..objects.types import BUILTINS, BYTES
from .buffers import (
    BYTEARRAY,
    HAS_BUFFER_METHOD,
    View,
    bytes_of,
    copied,
    is_bytes_like,
    parts_of,
    storage_of,
    view_of,
)
from .numbers.conversion import float_of
from .sequences import clamped

MEMORYVIEW = BUILTINS.type("memoryview", View)
MEMORYVIEW.define("__doc__", memoryview.__doc__)
BUILTINS.iterator_type("memory_iterator")
_SCRIPTS = BUILTINS.scripts(__name__)

#: The items of a view with several dimensions, times their number. CPython goes through it in one call.
_MOST_NESTED = 1 << 20
_NOT_A_BUFFER = "memoryview: a bytes-like object is required, not '{}'"


@MEMORYVIEW.construct(METERED)
def _memoryview(handle: Handle, /, object: Any) -> View:
    return view_of(handle, object, _NOT_A_BUFFER)


@BUILTINS.hidden(FREE, calls=False)
def pin(handle: Handle, view: Any) -> None:
    """Keep a view's owner from being resized, until the view is released or dropped."""
    if type(view) is View and not view.released:
        view.pin = memoryview(storage_of(view.owner))


def _attribute(name: str) -> None:
    @MEMORYVIEW.getter(FREE, name, calls=False)
    def read(handle: Handle, self: View) -> Any:
        with self.open() as raw:
            return self.owner if name == "obj" else getattr(raw, name)


for _name in (
    *("c_contiguous", "contiguous", "f_contiguous", "format", "itemsize", "nbytes", "ndim", "obj"),
    *("readonly", "shape", "strides", "suboffsets"),
):
    _attribute(_name)


@MEMORYVIEW.method(FREE, calls=False)
def __len__(handle: Handle, self: View, /) -> int:
    with self.open() as raw:
        return len(raw)


@MEMORYVIEW.method(FREE, calls=False)
def release(handle: Handle, self: View, /) -> None:
    self.released, self.pin, self.owner = True, None, b""


@MEMORYVIEW.method(FREE, calls=False)
def __enter__(handle: Handle, self: View, /) -> Any:
    self.check()
    pin.function(handle, self)
    return self


@MEMORYVIEW.method(FREE, calls=False)
def __exit__(handle: Handle, self: View, /, *exception: Any) -> None:
    release.function(handle, self)


@MEMORYVIEW.method(FREE, calls=False)
def toreadonly(handle: Handle, self: View, /) -> View:
    made = self.copy()
    made.readonly = True
    return made


def _cast(view: View, format: Any, *shape: Any) -> View:
    with view.open() as raw, raw.cast(format, *shape) as result:
        dimensions: Any = result.shape
        if result.ndim > 1 and prod(dimensions) * result.ndim > _MOST_NESTED:
            raise ValueError(left_out("memoryviews of several dimensions that are this large"))
        made = View(view.owner, dimensions, view.readonly)
        made.offset = view.offset + (view.rows[0] * (raw.nbytes // len(raw)) if view.rows else 0)
        made.size, made.format = raw.nbytes, result.format
    return made


@MEMORYVIEW.method(FREE, calls=False)
def cast(handle: Handle, self: View, /, format: Any, shape: Any = MISSING) -> View:
    if not isinstance(format, str):
        raise TypeError(f"cast() argument 'format' must be str, not {type_name(format)}")
    if shape is MISSING:
        return _cast(self, format[:3])
    return _cast(self, format[:3], shape[:65] if isinstance(shape, list | tuple) else None)


def _place(handle: Handle, key: Any) -> Any:
    """A key that CPython can use without running script code. It words the error for a wrong one."""
    if has_index(key):
        return index_of(handle, key)
    if isinstance(key, tuple):
        parts = key[:65]
        if all(map(has_index, parts)):
            return tuple([index_of(handle, part) for part in parts])
        return tuple([slice(0) if type(part) is slice else None for part in parts])
    return key if key is ... else None


@MEMORYVIEW.method(METERED)
def __getitem__(handle: Handle, self: View, key: Any, /) -> Any:
    if type(key) is slice and self.shape:
        rows = self.rows[clamped(handle, key)]
        made = self.copy()
        # The step of one row or of none could grow without bound.
        first, step = rows[0] if rows else 0, rows.step if abs(rows.step) < 1 << 40 else 1
        made.rows = range(first, first + len(rows) * step, step)
        return made
    key = _place(handle, key)
    with self.open() as raw:
        return self if key is ... and not self.shape else raw[key]


@MEMORYVIEW.method(METERED)
def __setitem__(handle: Handle, self: View, key: Any, value: Any, /) -> None:
    with self.open() as raw:
        if raw.readonly:
            raise TypeError("cannot modify read-only memory")
        format = raw.format
    if type(key) is slice and len(self.shape) == 1:
        _assign(handle, __getitem__.function(handle, self, key), view_of(handle, value))
        return
    key, value = slice(0) if type(key) is slice else _place(handle, key), _item(handle, format[-1], value)
    with self.open() as raw:
        raw[key] = value


def _item(handle: Handle, code: str, value: Any) -> Any:
    if code == "?":
        return truth(handle, value)
    if code in "efd" and not isinstance(value, str | bytes):
        return float_of(handle, value)
    return index_of(handle, value) if has_index(value) else value if isinstance(value, bytes) else None


def _assign(handle: Handle, target: View, source: View) -> None:
    with target.open() as ours, source.open() as theirs:
        if (ours.shape, ours.format.lstrip("@")) != (theirs.shape, theirs.format.lstrip("@")):
            raise ValueError("memoryview assignment: lvalue and rvalue have different structures")
        format: Any = ours.format
        with memoryview(copied(handle, theirs)).cast(format) as items:  # the two may overlap
            for part in parts_of(handle, ours, 0 if ours.c_contiguous else 8):
                ours[part] = items[part]


@MEMORYVIEW.method(FREE, calls=False)
def __delitem__(handle: Handle, self: View, key: Any, /) -> None:
    self.check()
    raise TypeError("cannot modify read-only memory" if self.readonly else "cannot delete memory")


@MEMORYVIEW.method(FREE)
def __iter__(handle: Handle, self: View, /) -> Any:
    if not self.shape:
        raise TypeError("invalid indexing of 0-dim memory")
    return handle.tail_call(_SCRIPTS["iterate_view"], self, range(__len__.function(handle, self)))


@MEMORYVIEW.method(METERED, calls=False)
def tobytes(handle: Handle, self: View, /, order: Any = "C") -> bytes:
    shortened: Any = order[:2] if isinstance(order, str) else order
    memoryview(b"").tobytes(shortened)  # CPython checks the order.
    with self.open() as raw:
        if raw.ndim < 2:
            return copied(handle, raw)
        pay_items(handle, raw.nbytes, 1)
        return raw.tobytes(order)


@MEMORYVIEW.method(METERED, calls=False)
def tolist(handle: Handle, self: View, /) -> Any:
    with self.open() as raw:
        count = raw.nbytes // raw.itemsize
        pay_items(handle, count, 8 if raw.format == "B" and raw.ndim == 1 else 64 * raw.ndim)
        if raw.ndim != 1:
            return raw.tolist()
        items: list[Any] = []
        for part in parts_of(handle, raw):
            items += raw[part].tolist()
        return items


@MEMORYVIEW.method(METERED, "hex")
def _hex(handle: Handle, self: View, /, sep: Any = MISSING, bytes_per_sep: Any = 1) -> Any:
    return BYTES.lookup["hex"].function(handle, bytes_of(handle, self), sep, bytes_per_sep)


@MEMORYVIEW.method(METERED)
def __eq__(handle: Handle, self: View, other: Any, /) -> Any:
    if self.released or (type(other) is View and other.released):
        return self is other
    if not is_bytes_like(other):
        return NotImplemented
    with view_of(handle, other).open() as theirs, self.open() as ours:
        if ours.shape != theirs.shape or not self.shape:
            return ours == theirs
        weight, rows = (4, 1 << 16) if ours.format == theirs.format else (128, 1 << 12)
        rows = rows if ours.ndim == 1 else 1
        return all(ours[part] == theirs[part] for part in parts_of(handle, ours, weight, rows))


@MEMORYVIEW.method(METERED)
def __hash__(handle: Handle, self: View, /) -> Any:
    with self.open() as raw:
        if not raw.readonly:
            raise ValueError("cannot hash writable memoryview object")
        if raw.format[-1] not in "Bbc":
            raise ValueError("memoryview: hashing is restricted to formats 'B', 'b' or 'c'")
        pay_scan(handle, raw.nbytes)
    if not isinstance(self.owner, bytes):
        raise TypeError(f"unhashable type: {type_name(self.owner)!r}")
    return perform(handle, "library.hash", bytes_of(handle, self))


MEMORYVIEW.method(FREE, "__repr__", calls=False)(
    lambda handle, self, /: f"<{'released ' * self.released}memory at 0x{0:012x}>"
)

if HAS_BUFFER_METHOD:
    for _kind in (BYTES, BYTEARRAY, MEMORYVIEW):
        _kind.method(METERED, "__buffer__")(lambda handle, self, flags, /: view_of(handle, self))
    for _kind in (BYTEARRAY, MEMORYVIEW):
        _kind.method(FREE, "__release_buffer__", calls=False)(
            lambda handle, self, view, /: release.function(handle, view)
        )


# Snapshots and the host


def _encode(self: View) -> list[Any]:
    rows = [self.rows.start, self.rows.stop, self.rows.step]
    return [self.offset, self.size, self.format, [*self.shape], rows, self.readonly, self.released]


def _decode(data: Any, owner: Any) -> View:
    """Whether it fits its owner is checked each time that it is opened."""
    offset, size, format, shape, rows, readonly, released = data
    numbers = [offset, size, *shape, *rows]
    if storage_of(owner) is None or not all(type(n) is int and abs(n) < 1 << 60 for n in numbers):
        raise ValueError("expected a buffer and places in it")
    if type(format) is not str or len(format) > 2 or len(shape) > 64 or not (format or len(shape) == 1):
        raise ValueError("expected a format and a shape")
    if min(offset, size, *shape) < 0 or (len(shape) > 1 and prod(shape) * len(shape) > _MOST_NESTED):
        raise ValueError("expected a size that a view can have")
    made = View(owner, tuple(shape), readonly is True)
    made.offset, made.size, made.format, made.released = offset, size, format, released is True
    made.rows = range(*rows)
    return made


def _fill(handle: Handle, self: View, contents: list[Any]) -> None:
    if contents:
        pin.function(handle, self)


def _copy(raw: Any) -> Any:
    """Of one of CPython's views, with bytes of its own."""
    whole: Any = memoryview(raw.tobytes() if raw.readonly else bytearray(raw))
    try:
        return whole.cast(raw.format, *[raw.shape] * (raw.ndim != 1))
    except TypeError as error:
        raise ValueError(str(error)) from None


def _from_host(original: memoryview) -> View:
    with _copy(original) as raw:
        whole = View(raw.obj, (raw.nbytes,), raw.readonly)
        return _cast(whole, raw.format, *[raw.shape] * (raw.ndim != 1))


def _to_host(self: View) -> Any:
    try:
        with self.open() as raw:
            return _copy(raw)
    except (BufferError, TypeError) as error:
        raise ValueError(str(error)) from None


MEMORYVIEW.describe(
    host_types=(memoryview,),
    buffer=True,
    from_host=_from_host,
    to_host=_to_host,
    size=lambda self: 400 + 8 * len(self.shape),
    needs=lambda self: (self.owner,),
    contents=lambda self: () if self.pin is None else (True,),
    fill=_fill,
    fill_last=True,
    encode=_encode,
    decode=_decode,
)
