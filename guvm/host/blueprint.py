"""All that an assembled machine's contexts need from it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Generic, Self

from attrs import field, frozen

from ..assembly.discovery import Registry
from ..assembly.hooks import MachineSpec
from ..assembly.resolve import resolve
from ..assembly.translation import Translator
from ..core.context import GLOBAL
from ..core.errors import host_entry
from ..core.generics import B, S, V
from ..core.limits import Limits
from ..core.parts import Parts
from ..core.program import Program
from ..engines import reference
from ..engines.run import Run
from ..engines.surroundings import Surroundings
from .awaiting import UNAWAITED, WAS_AWAITED
from .classes import Classes
from .conversion import Rules
from .declaring import classes_of, constructors, name_classes
from .exposure import as_domains
from .functions import as_builtin
from .modules import as_modules


@frozen(eq=False, repr=False)
class Blueprint(Generic[V, B, S]):
    name: str
    engine: str
    limits: Limits
    _spec: MachineSpec[V]
    _plugin: str
    _parts: Parts[V, B, S]
    #: What every new context starts with, as the host's values.
    _globals: Mapping[str, Any]
    #: The arguments of `assemble`, from which another process makes the same machine.
    _recipe: Mapping[str, Any]
    _execute: Callable[[Run], None]
    _classes: Classes
    _rules: Rules = field(init=False)
    _translator: Translator = field(init=False)
    #: The built-ins that a context's namespace starts with.
    _namespace: dict[str, Any] = field(init=False)
    #: The globals that a program can read without the host setting them.
    _provided: frozenset[str] = field(init=False)
    _surroundings: Surroundings = field(init=False)

    def __attrs_post_init__(self) -> None:
        parts = self._parts
        implied = () if parts.imports else (name.partition(".")[0] for name in parts.finder.names())
        derived = {
            "_rules": Rules(parts, self._classes),
            "_translator": Translator(self._spec, self._plugin),
            "_namespace": {GLOBAL + name: builtin for name, builtin in parts.prelude.items()},
            "_provided": frozenset((*parts.prelude, *self._globals, *implied)),
            "_surroundings": Surroundings({**parts.finder.mounts, **self._recipe.get("files", {})}),
        }
        for name, value in derived.items():
            object.__setattr__(self, name, value)

    @classmethod
    def _resolve(cls, name: str, recipe: Mapping[str, Any]) -> Self:
        """Assemble from the checked arguments of `assemble`, apart from `globals`."""
        classes = classes_of(recipe)
        owner, spec, parts = resolve(
            Registry(recipe["plugins"]),
            name,
            host=[as_builtin(*each) for each in recipe.get("functions", {}).items()],
            host_classes=constructors(classes),
            host_modules=as_modules(recipe.get("modules", {}), recipe.get("packages", ())),
            host_domains=as_domains(recipe.get("types", ()), classes.typed),
            truthiness=recipe.get("truthiness"),
            allow=recipe.get("allow"),
            deny=recipe.get("deny", ()),
        )
        parts.builtins.update({each.id: each for each in (UNAWAITED, WAS_AWAITED)})
        name_classes(parts, classes)
        engine = recipe["engine"]
        execute = reference.execute if engine == "reference" else _compiled()
        return cls(
            spec.name,
            engine,
            recipe["limits"] or Limits(),
            spec,
            owner.name,
            parts,
            {},
            recipe,
            execute,
            classes,
        )

    @host_entry
    def compile(self, text: str | bytes, name: str = "<script>", *, echo: bool = False) -> Program[V]:
        """Parse, lower and verify a source, or raise `SourceError`.

        text  bytes are decoded as a file's would be
        name  what errors call the source
        echo  its result is the text that a REPL would show, or `None`, so any value can be shown
        """
        return self._translate(text, name, tracing=False, echo=echo)

    def _translate(self, text: str | bytes, name: str, tracing: bool, echo: bool = False) -> Program[V]:
        write = self._translator.echoing if echo else None
        program = self._translator.translate(self._parts, text, name, tracing=tracing, write=write)
        provided = self._provided | program.provided if program.provided else self._provided
        if program.wanted:
            prelude = self._parts.prelude
            own = (
                name
                for name in program.wanted
                if name in prelude and not prelude[name].id.startswith("host.")
            )
            provided = provided.difference(name for name in own if name not in self._globals)
        object.__setattr__(program, "provided", provided)
        return program


def _compiled() -> Callable[[Run], None]:
    from ..engines.compiled.driver import execute

    return execute
