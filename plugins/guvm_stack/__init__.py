"""The stack language: a stack, a trace and an environment, with closures and first-class continuations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from guvm import Context
from guvm.plugin import Builder, Builtin, Builtins, Domain, InstructionSet, MachineSpec, Source, hookimpl

from .builtins import BUILTINS, SESSION
from .display import show_state
from .instructions import COMMANDS
from .lowering import Lowering, lower
from .syntax import Parser, parse
from .values import DOMAINS

__all__ = ["Lowering", "Parser", "trace"]


def trace(context: Context[Any, Any, Any]) -> list[str]:
    """What the context's latest run has traced, oldest first, whether it finished, failed or is paused."""
    return list(context.state("stack.session").trace)


def _translate(source: Source, builder: Builder) -> None:
    lower(parse(source, builder), builder)


@hookimpl
def guvm_value_domains() -> Iterable[Domain[Any]]:
    return DOMAINS


@hookimpl
def guvm_builtins() -> Iterable[Builtin[Any, Any, Any] | Builtins[Any, Any, Any]]:
    return [*BUILTINS, SESSION]


@hookimpl
def guvm_instruction_sets() -> Iterator[InstructionSet]:
    yield InstructionSet("commands", COMMANDS)


@hookimpl
def guvm_machines() -> Iterator[MachineSpec[Any]]:
    yield MachineSpec(
        name="stack",
        extensions=[".stack"],
        translate=_translate,
        default=None,
        domains=["*", "core.integer", "core.string"],
        truthiness="core.strict",
        host_functions=False,
        instructions="commands",
        show_state=show_state,
    )
