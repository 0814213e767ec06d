"""What `copy`, `pickle` and `sys.getsizeof` ask of the built-in values."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Handle

from ..objects.costs import FREE, METERED, pay_items
from ..objects.types import (
    BUILTINS,
    BYTES,
    ELLIPSIS,
    FLOAT,
    INT,
    NOT_IMPLEMENTED,
    OBJECT,
    RANGE,
    SLICE,
    STR,
    TUPLE,
)
from .buffers import bytes_of
from .text.pieces import pay_copy, width_of

BUILTINS.scripts(__name__)


def _new_arguments(handle: Handle, self: Any, /) -> tuple[Any]:
    if isinstance(self, int | float):
        return (+self,)
    if isinstance(self, bytes):
        return (bytes_of(handle, self),)
    if isinstance(self, str):
        pay_copy(handle, len(self), self)
    else:
        pay_items(handle, len(self))
    return (self[:],)


for _kind in (INT, FLOAT, STR, BYTES, TUPLE):
    _kind.method(METERED, "__getnewargs__", calls=False)(_new_arguments)
RANGE.method(FREE, "__reduce__", calls=False)(
    lambda handle, self, /: (RANGE.value, (self.start, self.stop, self.step))
)
SLICE.method(FREE, "__reduce__", calls=False)(
    lambda handle, self, /: (SLICE.value, (self.start, self.stop, self.step))
)
for _kind in (ELLIPSIS, NOT_IMPLEMENTED):
    _kind.method(FREE, "__reduce__", calls=False)(lambda handle, self, /: repr(self))

#: By Python type: the bytes of an empty value, and of each item. Room to grow would differ between runs.
_SIZES: dict[Any, tuple[int, int]] = {
    **{list: (40, 8), tuple: (24, 8), dict: (48, 40), set: (200, 32), frozenset: (200, 32)},
    **{str: (49, 1), bytes: (33, 1), bytearray: (56, 1)},
}


@OBJECT.method(FREE, calls=False)
def __sizeof__(handle: Handle, self: Any, /) -> int:
    """Close to CPython's, and the same on both engines and after a snapshot."""
    if isinstance(self, int):
        return 24 + 4 * max((self.bit_length() + 29) // 30, 1)
    for kind in type(self).__mro__:
        if kind in _SIZES:
            return _SIZES[kind][0] + _SIZES[kind][1] * width_of(self) * len(self)
    return 16 if self is None else 24 if isinstance(self, float) else 32
