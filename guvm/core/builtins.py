"""Built-ins, and the fast paths by which the compiled engine inlines them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from types import FunctionType
from typing import Any, Generic, TypeAlias, TypeVar

from attrs import field, frozen

from .context import Function
from .errors import Failure

V = TypeVar("V")
B = TypeVar("B")
S = TypeVar("S")

OPERAND_NAMES = "abcdefghijklmnopqrstuvwxyz"


@frozen(eq=False)
class FastPath:
    """A constant-time case of a built-in, as Python source over its operands `a`, `b`, `c`, ...

    It must do just what the built-in does, in a case where that charges nothing. If it raises, it must
    have had no effect; the built-in then runs instead.
    """

    #: The exact type of each operand; `object` accepts any value.
    operands: tuple[type, ...]
    expression: str
    #: The exact type of the expression's value, if it is always the same.
    result: type = object
    #: A further condition on the operands. It may also test the expression's value, as `result`.
    guard: str = field(default="", kw_only=True)
    #: One statement that changes an operand or `result`, such as `a[b] = c`. It runs last.
    effect: str = field(default="", kw_only=True)
    #: Set if the expression raises in ordinary use, as `a[b]` does. It is dropped where that happens.
    partial: bool = field(default=False, kw_only=True)
    #: The most bytes that it allocates, if that can be more than a few hundred.
    allocates: int = field(default=0, kw_only=True)
    #: Objects that the source names. Python's own built-in functions need no entry.
    names: Mapping[str, object] = field(factory=dict, kw_only=True)


@frozen(eq=False, repr=False, kw_only=True)
class Builtin(Generic[V, B, S]):
    """A built-in as a run-time value. Made by the `builtin` decorator or from a `Builtins` family."""

    name: str
    arity: int
    #: Takes the handle if `handle` is set, then the arguments.
    function: Callable[..., Any]
    handle: bool = False
    calls: bool = False
    hidden: bool = False
    fast: tuple[FastPath, ...] = ()
    operator: str = ""
    #: For a member of a family: the family, and which `B` this is.
    family: Builtins[V, B, S] | None = None
    member: B | None = None
    #: `plugin.name`, given at assembly. Snapshots store it.
    id: str = ""

    def __repr__(self) -> str:
        return f"<built-in {self.id or self.name}>"


Value: TypeAlias = V | Builtin[V, Any, Any] | Function


def builtin(
    name: str = "",
    *,
    takes: Sequence[type] = (),
    fast: Sequence[FastPath] = (),
    handle: bool = False,
    calls: bool = False,
    hidden: bool = False,
    operator: str = "",
) -> Callable[[Callable[..., Any]], Builtin[Any, Any, Any]]:
    """Make a stateless built-in from a function with one parameter for each argument.

    name      defaults to the function's, less a trailing underscore
    takes     the exact type of each argument (`object` for any); other values fail before the function runs
    fast      cases to inline, the commonest first
    handle    pass the run's `Handle` before the arguments
    calls     the function may use `Handle.call`; implies `handle`
    hidden    for lowerings only: no global is bound to it
    operator  this is the language's form of that operator, so domains' fast paths for it apply
    """

    def declare(function: Callable[..., Any]) -> Builtin[Any, Any, Any]:
        title = name or function.__name__.rstrip("_")
        handled = handle or calls
        arity = _parameter_count(function) - handled
        if not isinstance(takes, tuple | list):
            raise TypeError(f"`takes` of {title} must be a tuple of types, as in (int,)")
        if takes and len(takes) != arity:
            raise TypeError(f"{title} has {arity} parameters, but `takes` lists {len(takes)} types")
        return Builtin(
            name=title,
            arity=arity,
            function=_checked(function, title, takes, handled) if takes else function,
            handle=handled or bool(takes),
            calls=calls,
            hidden=hidden,
            fast=tuple(fast),
            operator=operator,
        )

    return declare


def _parameter_count(function: Callable[..., Any]) -> int:
    if isinstance(function, FunctionType) and not hasattr(function, "__wrapped__"):
        return function.__code__.co_argcount  # `signature` would slow every start-up
    from inspect import signature

    return len(signature(function).parameters)


def _checked(function: Callable[..., Any], name: str, takes: Sequence[type], handled: bool) -> Any:
    def checked(run: Any, *arguments: Any) -> Any:
        for position, (argument, wanted) in enumerate(zip(arguments, takes, strict=True), 1):
            if wanted is not object and type(argument) is not wanted:
                expected, found = run.parts.kind(wanted), run.kind(argument)
                raise Failure(f"argument {position} of {name} must be {expected}, not {found}", "type")
        return function(run, *arguments) if handled else function(*arguments)

    return checked


@frozen(eq=False, kw_only=True)
class Builtins(Generic[V, B, S]):
    """Built-ins of any type `B`, each with a state of type `S` that every context keeps for itself."""

    members: Mapping[str, B]
    arity: Callable[[B], int]
    #: Returns the new state and the result, or raises `Failure`.
    invoke: Callable[[B, S, Sequence[Value[V]]], tuple[S, Value[V]]]
    #: A fresh state, made when a context first calls the member.
    initial: Callable[[B], S]
    #: If set, runs before `invoke` with the handle and the arguments, to charge and reserve.
    cost: Callable[[Any, B, Sequence[Value[V]]], None] | None = None
    #: For snapshots: a state as values and plain lists, tuples and dicts, and back. `load` gets untrusted
    #: data, and raises `ValueError` to refuse it. Without them the state itself must be such data.
    save: Callable[[S], Any] | None = None
    load: Callable[[Any], S] | None = None
    hidden: bool = False

    def expand(self, plugin: str) -> list[Builtin[V, B, S]]:
        return [self._member(name, member, f"{plugin}.{name}") for name, member in self.members.items()]

    def _member(self, name: str, member: B, id: str) -> Builtin[V, B, S]:
        def function(run: Any, *arguments: Any) -> Any:
            if self.cost:
                self.cost(run, member, arguments)
            states = run.context.states
            state = states[id] if id in states else self.initial(member)
            states[id], value = self.invoke(member, state, arguments)
            return value

        return Builtin(
            name=name,
            arity=self.arity(member),
            function=function,
            handle=True,
            hidden=self.hidden,
            family=self,
            member=member,
            id=id,
        )
