"""`None`, `Ellipsis` and `NotImplemented`."""

from __future__ import annotations

import sys
from types import NoneType
from typing import Any

from guvm.plugin import Handle

from ..objects.costs import FREE
from ..objects.natives import DeclaredType
from ..objects.types import ELLIPSIS, NONE, NOT_IMPLEMENTED


def _declare(kind: DeclaredType, value: Any, **fields: Any) -> None:
    kind.construct(FREE, calls=False)(lambda handle: value)
    kind.method(FREE, "__repr__", calls=False)(lambda handle, self, /: repr(value))
    kind.describe(show=repr, encode=lambda _: None, decode=lambda _: value, **fields)


_declare(NONE, None, host_types=(NoneType,))
_declare(ELLIPSIS, Ellipsis)
_declare(NOT_IMPLEMENTED, NotImplemented)
NONE.method(FREE, "__bool__", calls=False)(lambda handle, self, /: False)


def _no_truth(handle: Handle, self: Any, /) -> bool:
    raise TypeError("NotImplemented should not be used in a boolean context")


if sys.version_info >= (3, 14):
    NOT_IMPLEMENTED.method(FREE, "__bool__", calls=False)(_no_truth)
