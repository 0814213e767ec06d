"""The whole plugin contract. Hooks run once, at assembly; each returns or yields its parts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Generic

import pluggy
from attrs import field, frozen

from ..core.builtins import Builtin, Builtins
from ..core.crossing import HostClass
from ..core.descriptions import Description, Survey
from ..core.domains import Domain, Truthiness
from ..core.errors import NOTHING, Error, Failure
from ..core.generics import V
from ..core.handle import Handle
from ..core.modules import Library, Module
from ..core.source import Source
from ..lowering.builder import Builder
from .view import View, show_nothing, show_variables

hookspec = pluggy.HookspecMarker("guvm")
hookimpl = pluggy.HookimplMarker("guvm")


@frozen(eq=False)
class InstructionSet:
    """Instruction classes, each with its text form as `mnemonic` and a `lower` method.

    Name another plugin's set, as `plugin.name`, to add to it.
    """

    name: str
    instructions: Sequence[type]


@frozen(eq=False, kw_only=True)
class MachineSpec(Generic[V]):
    """A named assembly. Parts are named `plugin.name`, or bare for this plugin's own; `*` means all."""

    name: str
    #: Parses the source, and writes its core instructions through the builder.
    translate: Callable[[Source, Builder[V]], None]
    #: Fills fresh slots.
    default: V
    truthiness: str
    domains: Sequence[str] = ("*",)
    builtins: Sequence[str] = ("*",)
    modules: Sequence[str] = ("*",)
    #: The names of those domains and built-ins that give way to another plugin's, where they would clash.
    #: A machine can so gain a part that its users' plugins may already offer.
    yielding: Sequence[str] = field(default=(), kw_only=True)
    #: Whether scripts reach this built-in without its name, as they reach a type through its values. `allow`
    #: and `deny` then take away only the name, and the library has that very built-in.
    nameless: Callable[[Builtin[V, Any, Any]], bool] | None = field(default=None, kw_only=True)
    #: Whether the language imports modules itself. If not, reading an unset global of that name imports one.
    imports: bool = False
    #: Whether a context starts with a global for each of these built-ins that is not hidden.
    prelude: bool = True
    #: False for a language that has no way to call a global. Assembly then refuses the host's functions.
    host_functions: bool = True
    instructions: str = ""
    #: The source is core instructions, so a verifier rejection is the script's fault and not the plugin's.
    assembly: bool = False
    #: With the dot, in lower case.
    extensions: Sequence[str] = ()
    #: How to word each kind of `Failure`, with `{}` for its message.
    failures: Mapping[str, str] = field(factory=dict)
    #: For a language with `await`: the id of a built-in that is called in place of an `async def` host
    #: function, with that function and its arguments. Its result, awaited, gives them to `await_host`.
    awaitable: str = ""
    #: For such a language: the id of a built-in that is given a callee and its arguments, makes the call, and
    #: awaits the result if it can. The host's calls go through it, apart from `call` of a plain function.
    host_call: str = ""
    #: For a language with classes: gives the built-in that stands for one of the host's, with the id that the
    #: class has. An exposed class comes with its domain.
    host_class: Callable[[HostClass, Domain[Any] | None], Builtin[Any, Any, Any]] | None = None
    #: Makes the value that a handler gets. By default it is the failure's own value, or else its message.
    caught: Callable[[Handle, Failure], V] | None = None
    #: Words a failure that nothing caught, in place of `failures`. `None` makes it a normal end of the run.
    uncaught: Callable[[Handle, Failure], str | None] | None = None
    #: Is told of each of the machine's domains as it is added, so that the language can give it a type. It
    #: gives any built-ins that it makes for that, each with its `id`.
    learn_domain: Callable[[Domain[Any]], Iterable[Builtin[Any, Any, Any]]] | None = field(
        default=None, kw_only=True
    )
    #: `report(error, details)` words `Error.report`. Errors are pickled, so it must be a module's.
    report: Callable[[Error, Any], str] | None = None
    #: Words `Machine.describe`.
    describe: Callable[[Description], str] | None = None
    #: For `Machine.check`: gives each fault that a script's source shows, as its offset and a message.
    check: Callable[[Survey], Iterable[tuple[int, str]]] | None = None
    #: False for a built-in that its plugin calls without asking the machine for it, which `deny` refuses.
    can_deny: Callable[[Builtin[Any, Any, Any]], bool] | None = None
    #: `encoding(content, name)` gives the encoding that a file declares, or "". It may raise `SourceError`.
    encoding: Callable[[bytes, str], str] | None = None
    function_text: str = "FUNCTION"
    #: The lines that `guvm run` prints once the program has finished or failed.
    show_result: Callable[[View], Iterable[str]] = show_nothing
    #: The state before a step, for `guvm trace`. A terminal shows its lines on one, with commas.
    show_state: Callable[[View], str] = show_variables
    #: What the lowering keeps in a variable that has no value. A trace leaves such a variable out.
    unbound: object = NOTHING
    #: For `guvm repl`: a program that returns the value of the bare expression `{}`, as in `return {};`.
    expression: str = ""
    #: For `guvm repl`: the built-in that gives the text to show for an entry's result, unless that is `None`.
    echo: str = ""
    #: For `guvm repl`: whether the lines typed so far need more. By default, those that end too early do.
    unfinished: Callable[[str], bool] | None = None


@hookspec
def guvm_value_domains() -> Iterable[Domain[Any]]:  # type: ignore[empty-body]
    """Kinds of value. A machine's `V` is the union of its domains."""


@hookspec
def guvm_truthiness() -> Iterable[Truthiness]:  # type: ignore[empty-body]
    """Rules for conditional jumps. A machine uses one."""


@hookspec
def guvm_builtins() -> Iterable[Builtin[Any, Any, Any] | Builtins[Any, Any, Any] | str]:  # type: ignore[empty-body]
    """Built-ins, singly or in families. An id brings in another plugin's, as a global."""


@hookspec
def guvm_instruction_sets() -> Iterable[InstructionSet]:  # type: ignore[empty-body]
    """Instruction sets, and additions to those of other plugins."""


@hookspec
def guvm_modules() -> Iterable[Module | Library]:  # type: ignore[empty-body]
    """Modules that scripts can import, singly or in libraries."""


@hookspec
def guvm_machines() -> Iterable[MachineSpec[Any]]:  # type: ignore[empty-body]
    """Machines that can be assembled by name."""
