"""Python, as a machine: its source is lowered to core instructions, and its values are CPython's own."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from attrs import evolve

from guvm.plugin import Domain, Exports, FastPath, MachineSpec, Module, Truthiness, hookimpl

from . import awaiting, builtins, extend, hosts, support, values  # noqa: F401 (each fills the table of built-ins)
from .interactive import unfinished
from .lowering import declared_encoding, translate
from .modules import MODULES
from .objects import aliases, base, classes, descriptors, domains, foreign, functions, modules, super  # noqa: F401
from .objects.errors import EXCEPTIONS
from .objects.model import MISSING, as_type
from .objects.types import BUILTINS
from .retired import RETIRED

__all__ = ["extend"]

snapshot_version = 2


@cache
def _exports() -> Exports:
    exports = BUILTINS.exports()
    # Script source calls these copies, so that denying `len` to scripts does not break `sorted`.
    copies = [
        evolve(found, name=f"library.{name}", id=f"python.library.{name}", hidden=True)
        for name, found in exports.members.items()
        if name not in ("print", "input")
    ]
    synonyms = [
        evolve(EXCEPTIONS[OSError].value, name=name, id=f"python.{name}")
        for name in ("IOError", "EnvironmentError")
    ]
    return evolve(exports, builtins=[*exports.builtins, *copies, *synonyms])


@hookimpl
def guvm_value_domains() -> Iterable[Domain[Any]]:
    return _exports().domains


@hookimpl
def guvm_builtins() -> Iterable[Any]:
    return _exports().builtins


@hookimpl
def guvm_truthiness() -> Iterator[Truthiness]:
    # A script's `__bool__` must be able to pause, so the lowering asks it first and jumps on the answer.
    yield Truthiness("tested", lambda value: value is True, (FastPath((bool,), "a", bool),))


@hookimpl
def guvm_modules() -> Iterable[Module]:
    return [*MODULES, *RETIRED, *hosts.MODULES]


@hookimpl
def guvm_machines() -> Iterator[MachineSpec[Any]]:
    yield MachineSpec(
        name="python",
        extensions=[".py"],
        translate=translate,
        encoding=declared_encoding,
        default=None,
        builtins=("*", "stdlib.*"),
        modules=("*", "stdlib.*"),
        yielding=(
            "BaseExceptionGroup",
            "ExceptionGroup",
            *("bytearray", "complex", "memoryview"),
            *("frozendict", "sentinel"),
            "compile",
            "eval",
            "exec",
            "globals",
            "locals",
            "open",
            "__import__",
        ),
        nameless=lambda builtin: as_type(builtin) is not None,
        imports=True,
        truthiness="tested",
        awaitable="python.host_coroutine",
        host_call="python.call_for_host",
        learn_domain=foreign.learn_domain,
        host_class=hosts.host_class,
        caught=hosts.caught,
        uncaught=hosts.uncaught,
        report=hosts.report,
        describe=hosts.describe,
        check=hosts.check,
        can_deny=hosts.can_deny,
        function_text="<function>",
        unbound=MISSING,
        echo="python.library.repr",
        unfinished=unfinished,
    )
