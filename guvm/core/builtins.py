"""Built-ins, and the fast paths by which the compiled engine inlines them."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import count
from types import CodeType, FunctionType
from typing import Any, Generic, TypeAlias

from attrs import field, frozen

from .context import Function
from .errors import Failure
from .generics import B, S, V, V_co
from .handle import CoreHandle, Handle
from .signature import Signature

OPERAND_NAMES = "abcdefghijklmnopqrstuvwxyz"

_HAS_REST, _HAS_REST_KEYWORDS = 4, 8  # flags of a Python code object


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
    #: One call that does the work of both `expression` and `effect`, as `a.pop()` does. It is used in their
    #: place where the guard does not test `result`.
    combined: str = field(default="", kw_only=True)
    #: Set if the expression raises in ordinary use, as `a[b]` does. It is dropped where that happens.
    partial: bool = field(default=False, kw_only=True)
    #: The most bytes that it allocates, if that can be more than a few hundred.
    allocates: int = field(default=0, kw_only=True)
    #: Objects that the source names. Python's own built-in functions need no entry.
    names: Mapping[str, object] = field(factory=dict, kw_only=True)
    _trial: list[Any] = field(factory=list, init=False, repr=False)  # kept here by the compiled engine


@frozen(eq=False, repr=False, kw_only=True)
class Builtin(Generic[V_co, B, S]):
    """A built-in as a run-time value. Made by the `builtin` decorator or from a `Builtins` family."""

    name: str
    #: The number of its positional parameters.
    arity: int
    #: Takes the handle if `handle` is set, then the arguments.
    function: Callable[..., Any]
    handle: bool = False
    calls: bool = False
    hidden: bool = False
    fast: tuple[FastPath, ...] = ()
    operator: str = ""
    #: As given to `builtin`. Assembly checks both.
    takes: tuple[type, ...] = ()
    needs: tuple[type, ...] = ()
    #: Set unless every call must give exactly `arity` arguments.
    signature: Signature | None = None
    #: Otherwise: its parameters, if a call may also give some of them by keyword.
    named: Signature | None = None
    #: For a built-in that is script code: its source, or a function that writes it through a `Builder`.
    source: str | Callable[[Any], None] = ""
    #: It stands in for one that `allow` or `deny` rules out, and only fails.
    denied: bool = False
    #: Some machine has a stand-in for it, so a fast path that finds it outside the tables must give way.
    contested: bool = field(default=False, init=False)
    #: Whatever its plugin wants to find on it again.
    tag: Any = None
    #: For a member of a family: the family, and which `B` this is.
    family: Builtins[Any, B, S] | None = None
    member: B | None = None
    #: `plugin.name`, given at assembly unless it has one. Snapshots store it.
    id: str = ""
    _trials: dict[Any, Any] = field(factory=dict, init=False)  # kept here by the compiled engine

    def __repr__(self) -> str:
        return f"<built-in {self.id or self.name}>"


Value: TypeAlias = V | Builtin[V, Any, Any] | Function


def builtin(
    name: str = "",
    *,
    takes: Sequence[type] = (),
    needs: Sequence[type] = (),
    fast: Sequence[FastPath] = (),
    handle: bool = False,
    calls: bool = False,
    hidden: bool = False,
    operator: str = "",
    id: str = "",
    tag: Any = None,
) -> Callable[[Callable[..., Value[V]]], Builtin[V]]:
    """Make a stateless built-in from a function that takes its arguments, with any defaults and keywords.

    name      defaults to the function's, less a trailing underscore
    takes     the exact type of each positional argument (`object` for any); other values fail first
    needs     types that it makes values of; a machine with no domain for one cannot offer it to scripts
    fast      cases to inline, the commonest first; each is for calls with its number of operands
    handle    pass the run's `Handle` before the arguments
    calls     the function may use `Handle.call` and `Handle.tail_call`; implies `handle`
    hidden    for lowerings only: no global is bound to it
    operator  this is the language's form of that operator, so domains' fast paths for it apply
    id        its whole id. Assembly then makes no copy, so the plugin can use this very object as a value
    tag       anything, kept as `Builtin.tag`
    """

    def declare(function: Callable[..., Any]) -> Builtin[Any, Any, Any]:
        title = name or function.__name__.rstrip("_")
        handled = handle or calls
        signature = _parameters(function, handled)
        arity = len(signature.positional)
        is_fixed = not signature.optional and len(signature.parameters) == arity
        if not isinstance(takes, tuple | list):
            raise TypeError(f"`takes` of {title} must be a tuple of types, as in (int,)")
        if takes and len(takes) != arity:
            raise TypeError(f"{title} has {arity} parameters, but `takes` lists {len(takes)} types")
        return Builtin(
            name=title,
            arity=arity,
            function=_checked(function, title, signature.positional, takes, handled) if takes else function,
            handle=handled or bool(takes),
            calls=calls,
            hidden=hidden,
            fast=tuple(fast),
            operator=operator,
            takes=tuple(takes),
            needs=tuple(needs),
            signature=None if is_fixed else signature,
            named=signature if is_fixed and signature.positional_only < arity else None,
            id=id,
            tag=tag,
        )

    return declare


def script_builtin(
    name: str, source: str | Callable[[Any], None], *, hidden: bool = False, id: str = "", tag: Any = None
) -> Builtin[Any, Any, Any]:
    """Make a built-in from script code, so that a run can pause, wait and be saved inside it.

    source  a program in the language of the machine that uses it, or a function that writes one through
            a `Builder`. It is lowered on first use, and its main function never runs. The built-in is the
            first function that main creates, which may use constants for defaults and no outer scope.

    The other arguments are as for `builtin`. Call stacks and traces leave its frames out.
    """
    return Builtin(
        name=name, arity=0, function=_never, calls=True, source=source, hidden=hidden, id=id, tag=tag
    )


def _never() -> None:
    raise AssertionError("a script built-in has no Python function")


def _parameters(function: Callable[..., Any], handled: bool) -> Signature:
    """Those after the handle."""
    if isinstance(function, FunctionType) and not hasattr(function, "__wrapped__"):
        # `inspect.signature` would slow every start-up.
        defaults = (len(function.__defaults__ or ()), tuple(function.__kwdefaults__ or ()))
        return _signature_of_code(function.__code__, handled, *defaults)
    return signature_of(function, skip=handled)


@cache
def _signature_of_code(code: CodeType, skip: int, defaults: int, optional: tuple[str, ...]) -> Signature:
    names = iter(code.co_varnames)
    positional = tuple(next(names) for _ in range(code.co_argcount))
    keyword_only = tuple(next(names) for _ in range(code.co_kwonlyargcount))
    return Signature(
        positional[skip:],
        positional_only=max(code.co_posonlyargcount - skip, 0),
        rest=next(names) if code.co_flags & _HAS_REST else "",
        keyword_only=keyword_only,
        rest_keywords=next(names) if code.co_flags & _HAS_REST_KEYWORDS else "",
        optional=(*positional[max(len(positional) - defaults, skip) :], *optional),
    )


def signature_of(function: Callable[..., Any], skip: int = 0, follow_wrapped: bool = True) -> Signature:
    """The parameters of any callable, less the first `skip`. Raises what `inspect.signature` does."""
    from inspect import Parameter, signature

    # From 3.14 this evaluates annotations by default, and one may name what only a type checker imports.
    annotations = sys.modules.get("annotationlib") if sys.version_info >= (3, 14) else None
    options: dict[str, Any] = {"annotation_format": annotations.Format.STRING} if annotations else {}
    found = list(signature(function, follow_wrapped=follow_wrapped, **options).parameters.values())
    found = found[skip:] if found and found[0].kind is not Parameter.VAR_POSITIONAL else found

    def named(*kinds: object) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in found if parameter.kind in kinds)

    return Signature(
        named(Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD),
        positional_only=len(named(Parameter.POSITIONAL_ONLY)),
        rest="".join(named(Parameter.VAR_POSITIONAL)),
        keyword_only=named(Parameter.KEYWORD_ONLY),
        rest_keywords="".join(named(Parameter.VAR_KEYWORD)),
        optional=tuple(parameter.name for parameter in found if parameter.default is not Parameter.empty),
    )


def _checked(
    function: Callable[..., Any], name: str, names: Sequence[str], takes: Sequence[type], handled: bool
) -> Any:
    def checked(handle: CoreHandle, /, *arguments: Any, **keywords: Any) -> Any:
        given: list[tuple[Any, ...]] = [*zip(count(1), arguments, takes, strict=False)]
        if keywords:
            given += [(repr(n), keywords[n], t) for n, t in zip(names, takes, strict=True) if n in keywords]
        for position, argument, wanted in given:
            if wanted is not object and type(argument) is not wanted:
                expected, found = handle.kind_of_type(wanted), handle.kind(argument)
                raise Failure(f"argument {position} of {name} must be {expected}, not {found}", "type")
        return function(handle, *arguments, **keywords) if handled else function(*arguments, **keywords)

    return checked


@frozen(eq=False, kw_only=True)
class Builtins(Generic[V, B, S]):
    """Built-ins of any type `B`, each with a state of type `S` that every context keeps for itself."""

    members: Mapping[str, B]
    arity: Callable[[B], int]
    #: Returns the new state and the result, or raises `Failure`.
    invoke: Callable[[B, S, Sequence[Value[V]]], tuple[S, Value[V]]] | None = None
    #: In place of `invoke`, for a family that calls back: it gets the handle first, and may use
    #: `Handle.call` and `Handle.tail_call`.
    call: Callable[[Handle, B, S, Sequence[Value[V]]], tuple[S, Value[V]]] | None = None
    #: By a member's name: cases to inline. They are cases that neither read nor change its state.
    fast: Mapping[str, Sequence[FastPath]] = field(factory=dict)
    #: A fresh state, made when a context first calls the member.
    initial: Callable[[B], S]
    #: If set, runs before `invoke` with the handle and the arguments, to charge and reserve.
    cost: Callable[[Handle, B, Sequence[Value[V]]], None] | None = None
    #: For snapshots: a state as values and plain lists, tuples and dicts, and back. `load` gets untrusted
    #: data, and raises `ValueError` to refuse it. Without them the state itself must be such data.
    save: Callable[[S], Any] | None = None
    load: Callable[[Any], S] | None = None
    hidden: bool = False
    #: Each task has a state of its own, such as the failure that it is handling. A run that fails resets it.
    per_task: bool = False
    #: With `per_task`: a new task's state, from that of the task that spawns it.
    inherit: Callable[[S], S] | None = None

    def expand(self, plugin: str) -> list[Builtin[V, B, S]]:
        return [self._member(name, member, f"{plugin}.{name}") for name, member in self.members.items()]

    def _member(self, name: str, member: B, id: str) -> Builtin[V, B, S]:
        def function(handle: CoreHandle, *arguments: Any) -> Any:
            if self.cost:
                self.cost(handle, member, arguments)
            states = handle.states
            state = states[id] if id in states else self.initial(member)
            if self.invoke:
                states[id], value = self.invoke(member, state, arguments)
                return value
            assert self.call is not None  # Assembly has checked that there is one or the other.
            states[id] = state
            after, value = self.call(handle, member, state, arguments)
            if after is not state:  # Otherwise the state stays as any call from a callback left it.
                states[id] = after
            return value

        return Builtin(
            name=name,
            arity=self.arity(member),
            function=function,
            handle=True,
            calls=self.call is not None,
            hidden=self.hidden,
            fast=tuple(self.fast.get(name, ())),
            family=self,
            member=member,
            id=id,
        )
