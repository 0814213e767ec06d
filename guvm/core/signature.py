"""Parameters with names and defaults, and how one call's arguments fill them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

from attrs import evolve, field, frozen

from .errors import Failure

_BINDINGS_KEPT = 16

#: Where each parameter's value comes from, in the order of the slots. An index from 0 up is an argument's,
#: and `~index` is a default's. A `range` has the surplus positional arguments, and a `dict` the surplus
#: keyword arguments by name.
Binding: TypeAlias = tuple[int | range | dict[str, int], ...]

Problem: TypeAlias = Literal["count", "missing", "unknown", "repeated", "positional_only"]

_PROBLEMS = {
    "missing": "lacks an argument for",
    "unknown": "has no parameter named",
    "repeated": "was given two arguments for",
    "positional_only": "takes no keyword for",
}


@frozen
class Signature:
    """The parameters of a function or a built-in.

    They fill a call's first slots in the order of `parameters`.
    """

    positional: tuple[str, ...] = ()
    #: How many of those, from the first, cannot be given by keyword.
    positional_only: int = field(default=0, kw_only=True)
    #: The parameter that collects further positional arguments, or "".
    rest: str = field(default="", kw_only=True)
    keyword_only: tuple[str, ...] = field(default=(), kw_only=True)
    #: The parameter that collects further keyword arguments, or "".
    rest_keywords: str = field(default="", kw_only=True)
    #: The parameters that have a default, in the order in which the function is given their values.
    optional: tuple[str, ...] = field(default=(), kw_only=True)
    _bindings: dict[Any, Binding] = field(factory=dict, init=False, eq=False, repr=False)
    _variant: list[Signature] = field(factory=list, init=False, eq=False, repr=False)

    @property
    def parameters(self) -> tuple[str, ...]:
        """Every parameter's name."""
        rest = (self.rest,) if self.rest else ()
        rest_keywords = (self.rest_keywords,) if self.rest_keywords else ()
        return (*self.positional, *rest, *self.keyword_only, *rest_keywords)

    def with_optional(self, optional: tuple[str, ...]) -> Signature:
        """The same parameters, of which these have a default."""
        latest = self._variant[0] if self._variant else None
        if latest is None or latest.optional != optional:
            self._variant[:] = [latest := evolve(self, optional=optional)]
        return latest

    def __str__(self) -> str:
        def shown(names: Sequence[str]) -> list[str]:
            return [f"{name}=..." if name in optional else name for name in names]

        optional, split = set(self.optional), self.positional_only
        words = [*shown(self.positional[:split]), *["/"] * bool(split), *shown(self.positional[split:])]
        words += [f"*{self.rest}"] * bool(self.rest or self.keyword_only) + shown(self.keyword_only)
        words += [f"**{self.rest_keywords}"] * bool(self.rest_keywords)
        return f"({', '.join(words)})"


@frozen(kw_only=True)
class FailedCall:
    """The `subject` of a failure of the kind `arity`: a call whose arguments do not fit its callee."""

    #: A `Function` or a `Builtin`, and what a message calls it.
    callee: Any
    name: str
    #: None if the callee takes a fixed number of arguments, and has no names for them.
    signature: Signature | None
    #: How many positional arguments were given, a method's receiver among them, and how many parameters
    #: there are for such arguments: those with no default, and all.
    given: int
    least: int
    most: int
    keywords: tuple[str, ...] = ()
    problem: Problem = "count"
    #: The parameters that are missing, or the one keyword that is wrong.
    names: tuple[str, ...] = ()

    def failure(self) -> Failure:
        """With the core's own words, for a machine that has none."""
        words = []
        if self.problem == "count" or (self._is_fixed() and self.given != self.most):
            wanted = self.most if self.least == self.most else f"{self.least} to {self.most}"
            words.append(f"argument count mismatch ({self.given} instead of {wanted})")
        if self.names:
            listed = ", ".join(repr(name[:200]) for name in self.names)
            words.append(f"{self.name} {_PROBLEMS[self.problem]} {listed}")
        return Failure(": ".join(words), "arity", subject=self)

    def _is_fixed(self) -> bool:
        return self.least == self.most and not self.keywords and not (self.signature and self.signature.rest)


def wrong_count(callee: Any, arity: int, count: int, keywords: tuple[str, ...] = ()) -> Failure:
    """For a callee with no signature, which takes `arity` arguments and no keywords."""
    return FailedCall(
        callee=callee,
        name=_name_of(callee),
        signature=None,
        given=count - len(keywords),
        least=arity,
        most=arity,
        keywords=keywords,
        problem="unknown" if keywords else "count",
        names=keywords[:1],
    ).failure()


def _name_of(callee: Any) -> str:
    name: str = getattr(callee, "qualified_name", None) or callee.name
    return name


def binding(signature: Signature, callee: Any, count: int, keywords: tuple[str, ...]) -> Binding:
    """How `count` arguments, of which the last have these keywords, fill the parameters; or a `Failure`."""
    known = signature._bindings
    found = known.get((count, keywords))
    if found is None:
        found = _match(signature, callee, count - len(keywords), keywords)
        # The cache outlives the context, so it keeps no keyword that a script made up.
        if len(known) < _BINDINGS_KEPT and not (keywords and signature.rest_keywords):
            known[count, keywords] = found
    return found


def bind(sources: Binding, arguments: Sequence[Any], defaults: Sequence[Any], pack: type) -> list[Any]:
    """The parameters' values. `pack` is the sequence type for surplus positional arguments."""
    slots = []
    for source in sources:
        if isinstance(source, int):
            slots.append(arguments[source] if source >= 0 else defaults[~source])
        elif isinstance(source, range):
            slots.append(pack(arguments[source.start : source.stop]))
        else:
            slots.append({name: arguments[index] for name, index in source.items()})
    return slots


def _match(signature: Signature, callee: Any, count: int, keywords: tuple[str, ...]) -> Binding:
    positional, keyword_only = signature.positional, signature.keyword_only
    defaults = {name: ~index for index, name in enumerate(signature.optional)}

    def wrong(problem: Problem, *names: str) -> Failure:
        return FailedCall(
            callee=callee,
            name=_name_of(callee),
            signature=signature,
            given=count,
            least=sum(name not in defaults for name in positional),
            most=len(positional),
            keywords=keywords,
            problem=problem,
            names=names,
        ).failure()

    sources = dict(zip(positional, range(count), strict=False))
    named = {*positional[signature.positional_only :], *keyword_only}
    surplus: dict[str, int] = {}
    for index, name in enumerate(keywords, count):
        if name in surplus or (name in named and name in sources):
            raise wrong("repeated", name)
        if name in named:
            sources[name] = index
        elif signature.rest_keywords:
            surplus[name] = index
        else:
            raise wrong("positional_only" if name in positional else "unknown", name)
    if count > len(positional) and not signature.rest:
        raise wrong("count")
    sources = defaults | sources
    for names in (positional, keyword_only):
        if missing := [name for name in names if name not in sources]:
            raise wrong("missing", *missing)
    return (
        *(sources[name] for name in positional),
        *[range(min(len(positional), count), count)] * bool(signature.rest),
        *(sources[name] for name in keyword_only),
        *[surplus] * bool(signature.rest_keywords),
    )
