"""An assembled machine: it compiles programs, and makes and restores contexts."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, TextIO, TypeAlias, Unpack

from attrs import evolve, field, frozen

from ..assembly.hooks import MachineSpec, hookimpl
from ..assembly.settings import check_arguments, setting
from ..core.builtins import Builtin, Builtins
from ..core.domains import Domain, Truthiness
from ..core.errors import (
    ConfigError,
    ConversionError,
    Error,
    SourceError,
    host_entry,
    let_go,
    no_stack,
    suggest,
)
from ..core.files import new_tree
from ..core.generics import B, S, V
from ..core.limits import Limits
from ..core.program import Program
from .blueprint import Blueprint
from .context import Context
from .conversion import detached
from .declaring import enum_tables
from .functions import HostFunction
from .globals import set_globals
from .modules import constants_of
from .own_functions import give_functions
from .runner import Runner
from .surroundings import Settings, plant, surround

if TYPE_CHECKING:
    from datetime import datetime

    from .surroundings import GivenFiles

ENGINES = ("compiled", "reference")

Inputs: TypeAlias = Collection[str] | Mapping[str, Any]
Functions: TypeAlias = Mapping[str, Callable[..., Any] | HostFunction]


@frozen(eq=False, repr=False)
class Machine(Blueprint[V, B, S]):
    """An assembled virtual machine. It never changes, so threads may share it."""

    _idle: list[Runner] = field(init=False, factory=list)

    @staticmethod
    def from_parts(
        spec: MachineSpec[V],
        *,
        domains: Sequence[Domain[V]],
        truthiness: Truthiness[V],
        builtins: Sequence[Builtins[V, B, S] | Builtin[V, B, S]] = (),
        limits: Limits | None = None,
        engine: str = "compiled",
    ) -> Machine[V, B, S]:
        """Assemble without a plugin, keeping `V`, `B` and `S` for the type checker."""
        check_arguments(settings := {"limits": limits, "engine": engine})
        return build(spec.name, {"plugins": [GivenParts(spec, domains, truthiness, builtins)], **settings})

    @host_entry
    def context(
        self,
        globals: Mapping[str, Any] | None = None,
        *,
        stdin: TextIO | str | None = None,
        stdout: TextIO | None = None,
        stderr: TextIO | None = None,
        limits: Limits | None = None,
        functions: Functions | None = None,
        files: GivenFiles | None = None,
        clock: Callable[[], datetime | float] | None = None,
        seed: int | str | bytes | None = None,
        arguments: Sequence[str] | None = None,
    ) -> Context[V, B, S]:
        """A new, separate state. A setting that is wrong raises `ConfigError`.

        globals    its first variables, beside the machine's; `ConversionError` if one cannot be copied
        stdin      its input, which is empty by default
        stdout     its output, which is `sys.stdout` by default
        stderr     its stream for errors, which is `sys.stderr` by default
        limits     in place of the machine's
        functions  the host's callables for this context alone, beside the machine's
        files      by path: bytes or text, or the `Path` of a folder or a file to mount for reading
        clock      gives the time, in the local zone. One that has no zone, or a number of seconds, is in UTC
        seed       makes every source of chance give the same each time
        arguments  the script's name, and then its arguments
        """
        context = self._new_context(stdin, stdout, stderr, limits, functions)
        if not (files is None and clock is None and seed is None and arguments is None):
            surround(context._run, files, clock, seed, arguments)
        if globals is not None or self._globals:
            set_globals(False, context, self._with_own(globals))
        return context

    def _new_context(
        self,
        stdin: TextIO | str | None = None,
        stdout: TextIO | None = None,
        stderr: TextIO | None = None,
        limits: Limits | None = None,
        functions: Mapping[str, Any] | None = None,
    ) -> Context[V, B, S]:
        if limits is not None and not isinstance(limits, Limits):
            check_arguments({"limits": limits})
        context: Context[V, B, S] = Context(self, self._namespace.copy(), stdin, stdout, limits)
        context._run.streams.stderr = stderr
        if functions is not None:
            give_functions(context._run, functions)
            if functions and not self._spec.host_functions:
                raise ConfigError(
                    f"scripts of the machine {self.name} have no way to call {min(functions)!r}"
                )
        return context

    def _with_own(self, globals: Mapping[str, Any] | None) -> Mapping[str, Any]:
        if not (globals is None or isinstance(globals, Mapping)):
            raise Error(f"globals must be a mapping by name, not of the type {type(globals).__name__}")
        return {**self._globals, **(globals or {})}

    def run(
        self,
        program: Program[V] | str,
        globals: Mapping[str, Any] | None = None,
        **settings: Unpack[Settings],
    ) -> Any:
        """Run a program, or source text, in a fresh context with these globals, and return its result.

        It takes the settings of `context`, and raises what that and `Context.run` do.
        """
        try:
            if settings:
                return self.context(globals, **settings).run(program)
            if self._globals or type(globals) is not dict:
                globals = self._with_own(globals)
            try:
                runner = self._idle.pop()
            except IndexError:
                runner = Runner(self)
            return runner.run(program, globals, self._idle)
        except RecursionError:
            raise no_stack() from None
        except BaseException as raised:
            let_go(raised)
            raise
        finally:
            runner = None  # type: ignore[assignment]  # an exception may keep this frame

    @host_entry
    def restore(self, snapshot: bytes, **settings: Unpack[Settings]) -> Context[V, B, S]:
        """A saved context with a fresh budget, or `SnapshotError`. The bytes are untrusted. Nothing runs.

        It takes the settings of `context`. The snapshot has the context's own files, its arguments and where
        its seed had got to. Streams, limits, functions, mounts and the clock must be given again.
        """
        from .snapshot import load

        given: dict[str, Any] = dict(settings)
        around = [given.pop(name, None) for name in ("files", "clock", "seed", "arguments")]
        context = self._new_context(**given)
        context._resumable.carried = load(context._run, snapshot)
        surround(context._run, *around)
        return context

    @host_entry
    def describe(self, inputs: Inputs = (), *, functions: Functions | None = None) -> str:
        """What scripts can use, for a prompt or an editor. For Python it is a stub file.

        inputs     the globals that a context will be given: their names, or by name a type or a sample
        functions  those that it will be given
        """
        from .describing.gathering import Gatherer
        from .describing.wording import as_text

        description = Gatherer(self, wide=False).describe(_by_name(inputs), functions or {})
        return (self._spec.describe or as_text)(description)

    @host_entry
    def check(
        self,
        text: str | bytes,
        inputs: Inputs = (),
        *,
        name: str = "<script>",
        functions: Functions | None = None,
        types: bool = True,
    ) -> list[Error]:
        """The errors that a script's source shows, each a `SourceError`, in order. Nothing runs.

        They are its unknown names, missing imports and wrong calls of host functions; or a syntax error.
        `inputs` and `functions` are as for `describe`. With `types`, a language that can checks those too.
        """
        from .describing.checking import check

        try:
            program = self.compile(text, name)
        except SourceError as error:
            return [error]
        return check(self, program, _by_name(inputs), functions or {}, types)

    def __reduce__(self) -> tuple[Any, ...]:
        plugins = [_Import(p.__name__) if isinstance(p, ModuleType) else p for p in self._recipe["plugins"]]
        return build, (self.name, {**self._recipe, "plugins": plugins})

    def __repr__(self) -> str:
        return f"<guvm.Machine {self.name} on the {self.engine} engine>"


def _by_name(inputs: Inputs) -> Mapping[str, Any]:
    if isinstance(inputs, str) or not all(isinstance(name, str) for name in inputs):
        raise ConfigError("inputs must be a list of names, or a mapping by name")
    return inputs if isinstance(inputs, Mapping) else dict.fromkeys(inputs, object)


@host_entry
def build(name: str, recipe: Mapping[str, Any]) -> Machine[Any, Any, Any]:
    """Assemble from the checked arguments of `assemble`."""
    with setting("engine"):
        if (engine := recipe["engine"]) not in ENGINES:
            raise ConfigError(f"there is no engine named {engine!r}{suggest(str(engine), ENGINES)}")
    machine: Machine[Any, Any, Any] = Machine._resolve(name, recipe)
    for (module, key), constant in constants_of(recipe.get("modules", {})).items():
        with setting("modules", item=module):
            _check_constant(machine, f"{module}.{key}", constant)
    if recipe.get("files"):
        plant(machine._surroundings, new_tree(), machine._surroundings.files)
    return with_globals(
        machine, {**enum_tables(machine._parts, machine._classes), **(recipe.get("globals") or {})}
    )


def with_globals(machine: Machine[V, B, S], initial: Mapping[str, Any]) -> Machine[V, B, S]:
    """The machine with what each new context starts with. Later changes to `initial` do not reach it."""
    if not initial:
        return machine
    for name, value in initial.items():
        with setting("globals", item=name):
            _check_constant(machine, name, value)
    kept = detached(initial)
    return evolve(machine, globals=kept, recipe={**machine._recipe, "globals": kept})


def _check_constant(machine: Machine[Any, Any, Any], name: str, value: Any) -> None:
    try:
        Context(machine, {}, None, None)._converter.to_script(value, name)
    except ConversionError as error:
        raise ConfigError(error.message) from error.__cause__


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


class _Import:
    """Pickles as the module of that name."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __reduce__(self) -> tuple[Any, ...]:
        return import_module, (self.name,)
