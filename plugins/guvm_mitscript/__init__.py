"""MITScript, the teaching language of MIT's course 6.1120."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from guvm.plugin import Builtin, Domain, MachineSpec, hookimpl

from .builtins import BUILTINS
from .lowering import translate
from .values import FAILURES, INTEGER, read_integer, read_string

__all__ = ["FAILURES", "read_integer", "read_string"]


@hookimpl
def guvm_value_domains() -> Iterable[Domain[Any]]:
    return [INTEGER]


@hookimpl
def guvm_builtins() -> Iterable[Builtin[Any, Any, Any]]:
    return BUILTINS


@hookimpl
def guvm_machines() -> Iterator[MachineSpec[Any]]:
    shared = ("print", "input", "record", "get", "set", "equal", "not", "and", "or")
    yield MachineSpec(
        name="mitscript",
        extensions=[".mit"],
        translate=translate,
        default=None,
        domains=["integer", "core.none", "core.boolean", "core.string", "core.record"],
        builtins=["*", *(f"core.{name}" for name in shared)],
        truthiness="core.strict",
        failures=FAILURES,
        expression="return {};",
    )
