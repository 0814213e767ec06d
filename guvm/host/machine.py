"""Assembling a machine, and what can be done with one."""

from __future__ import annotations

import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from importlib import import_module
from os import PathLike
from types import ModuleType
from typing import Any, Generic, TextIO, TypeVar

from attrs import evolve, field, frozen

from ..assembly.discovery import Registry
from ..assembly.hooks import MachineSpec, hookimpl
from ..assembly.resolve import resolve
from ..assembly.settings import check_arguments, setting
from ..core.builtins import Builtin, Builtins
from ..core.context import GLOBAL
from ..core.domains import Domain, Truthiness
from ..core.errors import (
    NO_STACK,
    ConfigError,
    ConversionError,
    Error,
    LimitError,
    PluginError,
    SourceError,
    describe,
    stack_safe,
    suggest,
)
from ..core.limits import Limits
from ..core.parts import Parts
from ..core.program import Program
from ..core.source import Source
from ..engines import reference
from ..engines.run import Run
from ..lowering.builder import Builder, finish
from .context import Context
from .convert import Crossing
from .functions import HostFunction, as_builtin, declare

V = TypeVar("V")
B = TypeVar("B")
S = TypeVar("S")

ENGINES = ("compiled", "reference")


@frozen(eq=False, repr=False)
class Machine(Generic[V, B, S]):
    """An assembled virtual machine. It never changes, so threads may share it."""

    name: str
    engine: str
    limits: Limits
    _spec: MachineSpec[V]
    _plugin: str
    _parts: Parts[V, B, S]
    _functions: Mapping[str, HostFunction]
    _globals: Mapping[str, Any]
    #: The arguments of `assemble`, from which another process makes the same machine.
    _recipe: Mapping[str, Any]
    _execute: Callable[[Run], None]
    _crossing: Crossing = field(init=False)
    _namespace: dict[str, Any] = field(init=False)

    @_crossing.default
    def _make_crossing(self) -> Crossing:
        return Crossing(self._parts)

    @_namespace.default
    def _make_namespace(self) -> dict[str, Any]:
        return {sys.intern(GLOBAL + name): builtin for name, builtin in self._parts.prelude.items()}

    @staticmethod
    def from_parts(
        spec: MachineSpec[V],
        *,
        domains: Sequence[Domain[V]],
        truthiness: Truthiness,
        builtins: Sequence[Builtins[V, B, S] | Builtin[V, B, S]] = (),
        limits: Limits | None = None,
        engine: str = "compiled",
    ) -> Machine[V, B, S]:
        """Assemble without a plugin, keeping `V`, `B` and `S` for the type checker."""
        plugin = _Given(spec, domains, truthiness, builtins)
        return assemble(spec.name, plugins=[plugin], limits=limits, engine=engine)

    @stack_safe
    def compile(self, text: str | bytes, name: str = "<script>") -> Program[V]:
        """Parse, lower and verify. Bytes are decoded as a file's would be."""
        return self._translate(text, name, tracing=False)

    def _translate(self, text: str | bytes, name: str, tracing: bool) -> Program[V]:
        if not isinstance(text, str | bytes):
            raise Error(f"a program's source must be text or bytes, not a {type(text).__name__}")
        culprit = f"plugin {self._plugin!r}: the machine {self.name}"
        translated = False
        try:
            builder = Builder(Source.read(text, str(name)), self._parts, self._plugin, tracing)
            self._spec.translate(builder.source, builder)
            translated = True
            return finish(builder)
        except SourceError as error:
            if translated and not self._spec.assembly:
                raise PluginError(
                    f"{culprit} lowered this wrongly: {error.message}", error.location
                ) from None
            raise
        except RecursionError:
            if _stack_is_nearly_full():
                raise LimitError(NO_STACK, "depth") from None
            raise builder.source.error("the source nests too deeply for this parser", 0) from None
        except MemoryError:
            raise LimitError("out of memory: the process has no more", "memory") from None
        except Exception as error:
            problem = error.message if isinstance(error, PluginError) else describe(error)
            raise PluginError(f"{culprit} failed to translate {name}: {problem}") from error

    @stack_safe
    def context(
        self,
        globals: Mapping[str, Any] | None = None,
        *,
        stdin: TextIO | str | None = None,
        stdout: TextIO | None = None,
    ) -> Context[V, B, S]:
        """A new, separate state. Input is empty unless given; output goes to `sys.stdout` unless given."""
        if not (globals is None or isinstance(globals, Mapping)):
            raise Error(f"globals must be a mapping by name, not of the type {type(globals).__name__}")
        context: Context[V, B, S] = Context(self, stdin, stdout)
        if globals or self._globals:
            context.globals.update({**self._globals, **(globals or {})})
        return context

    @stack_safe
    def restore(
        self, snapshot: bytes, *, stdin: TextIO | str | None = None, stdout: TextIO | None = None
    ) -> Context[V, B, S]:
        """A saved context, with a fresh budget. The bytes are not trusted, and nothing runs."""
        from .snapshot import load

        context: Context[V, B, S] = Context(self, stdin, stdout)
        load(context, snapshot)
        return context

    def __reduce__(self) -> tuple[Any, ...]:
        plugins = [_Import(p.__name__) if isinstance(p, ModuleType) else p for p in self._recipe["plugins"]]
        return _reassemble, (self.name, {**self._recipe, "plugins": plugins})

    def __repr__(self) -> str:
        return f"<guvm.Machine {self.name} on the {self.engine} engine>"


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


def _stack_is_nearly_full() -> bool:
    try:
        sys._getframe(sys.getrecursionlimit() - 100)
    except ValueError:
        return False
    return True


def _reassemble(name: str, recipe: dict[str, Any]) -> Machine[Any, Any, Any]:
    return assemble(name, **recipe)


class _Import:
    """Pickles as the module of that name."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __reduce__(self) -> tuple[Any, ...]:
        return import_module, (self.name,)


class _Given:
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
