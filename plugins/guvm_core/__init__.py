"""The standard values, built-ins and truthiness rules, and the `core` machine with its `.gasm` assembly."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from guvm.plugin import (
    TASK_BUILTINS,
    Builder,
    Builtin,
    Domain,
    MachineSpec,
    Source,
    Truthiness,
    View,
    hookimpl,
)

from . import integers
from .arithmetic import ARITHMETIC
from .builtins import BUILTINS
from .numbers import NUMBERS, read_number
from .operators import CONCATENATIONS, ask_domains, concatenate
from .truthiness import RULES
from .values import DOMAINS, FREE_TEXT

__all__ = ["CONCATENATIONS", "FREE_TEXT", "ask_domains", "concatenate", "integers", "read_number"]


def _translate(source: Source, builder: Builder) -> None:
    from .lowering import translate  # most machines use this plugin's values, and few its assembly

    translate(source, builder)


def _show_result(view: View) -> Iterator[str]:
    if not view.failed and view.result is not None:
        yield view.show(view.result)


@hookimpl
def guvm_value_domains() -> Iterable[Domain[Any]]:
    return DOMAINS


@hookimpl
def guvm_truthiness() -> Iterable[Truthiness]:
    return RULES


@hookimpl
def guvm_builtins() -> Iterable[Builtin[Any, Any, Any]]:
    # Without `sleep`, these machines have no use of the clock.
    tasks = [each for name, each in TASK_BUILTINS.items() if name not in ("sleep", "await_host")]
    return [*BUILTINS, *ARITHMETIC, *NUMBERS, *tasks]


@hookimpl
def guvm_machines() -> Iterator[MachineSpec[Any]]:
    yield MachineSpec(
        name="core",
        extensions=[".gasm"],
        translate=_translate,
        assembly=True,
        expression="return {}",
        default=None,
        truthiness="core.lua",
        show_result=_show_result,
    )
