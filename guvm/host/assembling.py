"""From the arguments of `assemble` to a machine."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from os import PathLike
from typing import Any

from attrs import evolve

from ..assembly.discovery import Registry
from ..assembly.hooks import MachineSpec, hookimpl
from ..assembly.resolve import resolve
from ..assembly.settings import check_arguments, setting
from ..core.errors import (
    ConfigError,
    ConversionError,
    suggest,
)
from ..core.generics import B, S, V
from ..core.limits import Limits
from ..engines import reference
from ..engines.run import Run
from .functions import HostFunction, as_builtin, declare
from .machine import Machine

ENGINES = ("compiled", "reference")


def assemble(
    machine: str,
    *,
    plugins: Sequence[object] = (),
    functions: Mapping[str, Callable[..., Any] | HostFunction] | None = None,
    limits: Limits | None = None,
    engine: str = "compiled",
    truthiness: str | None = None,
    allow: Collection[str] | None = None,
    deny: Collection[str] = (),
    globals: Mapping[str, Any] | None = None,
) -> Machine[Any, Any, Any]:
    """Assemble the machine of that name.

    plugins     names of installed plugins, or plugin objects; all their values and built-ins are added
    functions   the host's callables, as globals
    truthiness  a rule to use in place of the machine's own
    allow       the only named built-ins that scripts may use
    deny        built-ins that they may not use
    globals     what every new context starts with
    """
    settings = {"limits": limits, "engine": engine, "truthiness": truthiness}
    lists = {"plugins": plugins, "allow": allow, "deny": deny}
    check_arguments({"machine": machine, "functions": functions, "globals": globals, **settings, **lists})
    with setting("engine"):
        if engine not in ENGINES:
            raise ConfigError(f"there is no engine named {engine!r}{suggest(str(engine), ENGINES)}")
    plugins, deny, allow = list(plugins or ()), list(deny or ()), None if allow is None else list(allow)
    declared = {name: declare(name, given) for name, given in (functions or {}).items()}
    host = [as_builtin(name, function) for name, function in declared.items()]
    owner, spec, parts = resolve(
        Registry(plugins), str(machine), host=host, truthiness=truthiness, allow=allow, deny=deny
    )
    recipe = {**settings, "plugins": plugins, "allow": allow, "deny": deny, "functions": declared}
    execute = reference.execute if engine == "reference" else _compiled()
    built = Machine(
        spec.name, engine, limits or Limits(), spec, owner.name, parts, declared, {}, recipe, execute
    )
    return with_globals(built, globals or {})


def with_globals(machine: Machine[V, B, S], initial: Mapping[str, Any]) -> Machine[V, B, S]:
    """The machine with what each new context starts with. Later changes to `initial` do not reach it."""
    if not initial:
        return machine
    trial = machine.context()
    for name, value in initial.items():
        with setting("globals", item=name):
            try:
                trial.globals[name] = value
            except ConversionError as error:
                raise ConfigError(error.message) from None
    kept = dict(zip(initial, trial._converter.detached(initial), strict=True))
    return evolve(machine, globals=kept, recipe={**machine._recipe, "globals": kept})


def assemble_from(
    path: str | PathLike[str],
    *,
    functions: Mapping[str, Callable[..., Any] | HostFunction] | None = None,
    **overrides: Any,
) -> Machine[Any, Any, Any]:
    """Assemble the machine that a TOML file describes.

    Any argument of `assemble` overrides the file; `plugins` and `globals` join the file's own.
    """
    from .configured import assemble_configured

    return assemble_configured(path, {"functions": functions, **overrides})


def _compiled() -> Callable[[Run], None]:
    from ..engines.compiled.driver import execute

    return execute


def reassemble(name: str, recipe: dict[str, Any]) -> Machine[Any, Any, Any]:
    return assemble(name, **recipe)


class GivenParts:
    """A plugin made of the arguments of `Machine.from_parts`."""

    def __init__(self, spec: MachineSpec[Any], *parts: Any) -> None:
        self.name, self._spec = spec.name, spec
        self._domains, self._truthiness, self._builtins = parts

    @hookimpl
    def guvm_value_domains(self) -> Any:
        return self._domains

    @hookimpl
    def guvm_truthiness(self) -> Any:
        return [self._truthiness]

    @hookimpl
    def guvm_builtins(self) -> Any:
        return self._builtins

    @hookimpl
    def guvm_machines(self) -> Any:
        return [self._spec]
