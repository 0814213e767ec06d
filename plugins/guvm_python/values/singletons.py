"""`None`, `Ellipsis` and `NotImplemented`."""

from __future__ import annotations

from types import NoneType
from typing import Any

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
