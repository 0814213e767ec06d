"""A machine's parts, resolved at assembly into the tables that the engines read."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Generic

from attrs import field, frozen

from .builtins import Builtin
from .context import Coroutine, Function
from .crossing import CLASS_ID, HostClass
from .domains import Domain, Truthiness
from .errors import Error, Failure, ScriptError
from .finder import Finder
from .generics import B, S, V
from .handle import Handle
from .intrinsics import DOMAINS
from .modules import Exports, Module
from .program import Program
from .values import Bound

#: The core's values that no domain describes.
UNDESCRIBED = frozenset({Function, Builtin, Coroutine})


@frozen(eq=False, kw_only=True)
class Parts(Generic[V, B, S]):
    """Loading a module adds to `domains`, `all_domains` and `builtins`. Nothing is ever taken out."""

    machine: str
    default: V
    #: The plugins' domains, by the Python type of their values.
    domains: dict[type, Domain[V]]
    truthiness: Truthiness[V]
    #: By id: every built-in that a program may name, apart from those of modules that are not loaded.
    builtins: dict[str, Builtin[V, B, S]]
    #: By name: the built-ins that a new context's globals start with.
    prelude: Mapping[str, Builtin[V, B, S]]
    #: The same for a module of the library: the machine's own, whatever the host adds or rules out.
    library_prelude: Mapping[str, Builtin[V, B, S]]
    #: By text form: the classes of the machine's instruction set.
    instructions: Mapping[str, Any]
    failures: Mapping[str, str]
    function_text: str
    #: By plugin: the version of what it stores in snapshots.
    versions: Mapping[str, int]
    #: By name, the modules that scripts may import, apart from those that `finder` has to look for.
    modules: Mapping[str, Module]
    finder: Finder
    #: These are `MachineSpec`'s.
    imports: bool
    awaitable: str
    report: Callable[[Error, Any], str] | None
    host_class: Callable[[HostClass, Domain[Any] | None], Builtin[V, B, S]] | None
    caught: Callable[[Handle, Failure], V] | None
    uncaught: Callable[[Handle, Failure], str | None] | None
    #: `load_module(parts, module)` adds a module's parts to the tables, once.
    load_module: Callable[[Parts[V, B, S], Module], Exports]
    #: `lower_library(parts, source, module, check)` makes the program of a script built-in, or of that
    #: module. It calls `check` now and then, if one is given.
    lower_library: Callable[..., Program[V]]
    #: The programs that it has made, by the built-in's or the module's id.
    libraries: dict[Any, Program[V]] = field(factory=dict, init=False)
    #: What `engines.templates` keeps.
    templates: dict[Any, Any] = field(factory=dict, init=False)
    #: `lower_text(parts, text, name, mode=, check=)` makes the program of text that a script compiles.
    lower_text: Callable[..., Program[V]]
    #: The latest few of those, by text, name and mode.
    texts: dict[tuple[str, str, str], Program[V]] = field(factory=dict, init=False)
    #: With the domains of the core's own values.
    all_domains: dict[type, Domain[Any]] = field(init=False)

    @all_domains.default
    def _with_core_domains(self) -> dict[type, Domain[Any]]:
        return {**DOMAINS, **self.domains}

    def kind(self, of: type) -> str:
        if of is Function or of is Builtin or of is Bound:
            return "function"
        if of in self.all_domains:
            return self.all_domains[of].name
        return "coroutine" if of is Coroutine else of.__name__

    def rest_type(self) -> type:
        """The sequence type that collects a call's surplus arguments."""
        return tuple if tuple in self.domains else list

    def load_owner(self, id: str) -> None:
        """Load the module that has a part with this id, if any may."""
        for module in self.finder.listed() if id.count(".") > 1 else ():
            if id.startswith(f"{module.id}."):
                self.load_module(self, module)

    def builtin(self, id: str) -> Builtin[V, B, S] | None:
        """The built-in with this id, also if it is a module's."""
        if id not in self.builtins:
            if self.host_class and id.startswith(f"{CLASS_ID}["):
                found = HostClass.from_text(id.removeprefix(CLASS_ID))
                return None if found.known or found.kind == "exposed" else self.host_class(found, None)
            self.load_owner(id)
        return self.builtins.get(id)

    def script_error(self, failure: Failure) -> ScriptError:
        wording = self.failures.get(failure.kind, "{} is not set" if failure.kind == "unset" else "{}")
        return ScriptError(wording.replace("{}", failure.message, 1))
