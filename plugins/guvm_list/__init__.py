"""Lists, for any language that can index a value."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from guvm.plugin import Builtin, Domain, hookimpl

from .builtins import BUILTINS
from .values import ITERATOR, LIST

__all__: list[str] = []


@hookimpl
def guvm_value_domains() -> Iterable[Domain[Any]]:
    return [LIST, ITERATOR]


@hookimpl
def guvm_builtins() -> Iterable[Builtin[Any, Any, Any] | str]:
    return [*BUILTINS, "core.len"]
