"""Binary floating-point numbers, for any language that leaves room for them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from guvm.plugin import Builtin, Domain, hookimpl

from .builtins import BUILTINS
from .values import FLOAT

__all__: list[str] = []


@hookimpl
def guvm_value_domains() -> Iterable[Domain[Any]]:
    return [FLOAT]


@hookimpl
def guvm_builtins() -> Iterable[Builtin[Any, Any, Any] | str]:
    return [*BUILTINS, "core.abs", "core.min", "core.max", "core.remainder"]
