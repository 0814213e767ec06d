"""Built-ins over strings."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from guvm.plugin import Builtin, hookimpl

from .builtins import BUILTINS

__all__: list[str] = []


@hookimpl
def guvm_builtins() -> Iterable[Builtin[Any, Any, Any] | str]:
    return [*BUILTINS, "core.len"]
