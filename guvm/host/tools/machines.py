"""Looking into an assembled machine."""

from __future__ import annotations

from functools import lru_cache

from attrs import evolve

from ...assembly.discovery import Registry
from ...assembly.hooks import MachineSpec
from ...assembly.plugins import Plugin
from ...core.generics import B, S, V
from ...core.limits import Limits
from ...core.parts import Parts
from ...core.program import Program
from ...engines.run import Run
from ..machine import Machine
from ..modules import ScriptFile


def spec_of(machine: Machine[V]) -> MachineSpec[V]:
    return machine._spec


def parts_of(machine: Machine[V, B, S]) -> Parts[V, B, S]:
    return machine._parts


def compile_with_marks(machine: Machine[V], text: str | bytes, name: str) -> Program[V]:
    """Like `Machine.compile`, but the lowering marks its steps. It may also write other code for them."""
    return machine._translate(text, name, tracing=True)


def script_modules(machine: Machine) -> list[ScriptFile]:
    """The host's modules that were read from files."""
    return [module for module in machine._recipe["modules"].values() if isinstance(module, ScriptFile)]


def idle_run(machine: Machine) -> Run:
    """A run with no program and no limits, in which to show values and to try built-ins."""
    return evolve(machine, limits=Limits(), globals={}).context()._run


def own_plugins(machine: Machine) -> list[Plugin]:
    """The plugins that the machine was assembled with or, if there were none, the one that offers it."""
    registry = Registry(machine._recipe["plugins"])
    return registry.chosen or [registry.load(machine._plugin)]


@lru_cache(maxsize=8)  # A test suite checks many programs on a few machines.
def check_sources(machine: Machine) -> None:
    """Raise a `PluginError` if a fast path of one of the machine's plugins is not sound Python."""
    registry = Registry(machine._recipe["plugins"])
    for name in machine._parts.versions:
        registry.load(name).check_sources()
