"""Dates, times and durations, for any language that asks its domains about operators and attributes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from guvm.plugin import Builtin, Domain, hookimpl

from .builtins import BUILTINS
from .values import DOMAINS

__all__: list[str] = []


@hookimpl
def guvm_value_domains() -> Iterable[Domain[Any]]:
    return DOMAINS


@hookimpl
def guvm_builtins() -> Iterable[Builtin[Any, Any, Any]]:
    return BUILTINS
