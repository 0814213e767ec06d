"""Parameters with names and defaults, and how one call's arguments fill them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

from attrs import field, frozen

from .errors import Failure

_BINDINGS_KEPT = 16

#: Where each parameter's value comes from, in the order of the slots. An index from 0 up is an argument's,
#: and `~index` is a default's. A `range` has the surplus positional arguments, and a `dict` the surplus
#: keyword arguments by name.
Binding: TypeAlias = tuple[int | range | dict[str, int], ...]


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

    @property
    def parameters(self) -> tuple[str, ...]:
        """Every parameter's name."""
        rest = (self.rest,) if self.rest else ()
        rest_keywords = (self.rest_keywords,) if self.rest_keywords else ()
        return (*self.positional, *rest, *self.keyword_only, *rest_keywords)

    def __str__(self) -> str:
        def shown(names: Sequence[str]) -> list[str]:
            return [f"{name}=..." if name in optional else name for name in names]

        optional, split = set(self.optional), self.positional_only
        words = [*shown(self.positional[:split]), *["/"] * bool(split), *shown(self.positional[split:])]
        words += [f"*{self.rest}"] * bool(self.rest or self.keyword_only) + shown(self.keyword_only)
        words += [f"**{self.rest_keywords}"] * bool(self.rest_keywords)
        return f"({', '.join(words)})"


def binding(signature: Signature, function: str, count: int, keywords: tuple[str, ...]) -> Binding:
    """How `count` arguments, of which the last have these keywords, fill the parameters; or a `Failure`."""
    known = signature._bindings
    found = known.get((count, keywords))
    if found is None:
        found = _match(signature, function, count - len(keywords), keywords)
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


def _match(signature: Signature, function: str, count: int, keywords: tuple[str, ...]) -> Binding:
    positional, keyword_only = signature.positional, signature.keyword_only
    sources = dict(zip(positional, range(count), strict=False))
    named = {*positional[signature.positional_only :], *keyword_only}
    surplus: dict[str, int] = {}
    for index, name in enumerate(keywords, count):
        if name in surplus or (name in named and name in sources):
            raise _wrong(function, f"got multiple values for argument {name[:200]!r}")
        if name in named:
            sources[name] = index
        elif signature.rest_keywords:
            surplus[name] = index
        elif name in positional:
            raise _wrong(
                function, f"got some positional-only arguments passed as keyword arguments: {name!r}"
            )
        else:
            raise _wrong(function, f"got an unexpected keyword argument {name[:200]!r}")
    defaults = {name: ~index for index, name in enumerate(signature.optional)}
    if count > len(positional) and not signature.rest:
        most = len(positional)
        least = sum(name not in defaults for name in positional)
        takes = (
            _counted(most, "positional") if least == most else f"from {least} to {most} positional arguments"
        )
        raise _wrong(function, f"takes {takes} but {count} {'was' if count == 1 else 'were'} given")
    sources = defaults | sources
    for names, sort in ((positional, "positional"), (keyword_only, "keyword-only")):
        if missing := [repr(name) for name in names if name not in sources]:
            raise _wrong(
                function, f"missing {_counted(len(missing), f'required {sort}')}: {_listed(missing)}"
            )
    return (
        *(sources[name] for name in positional),
        *[range(min(len(positional), count), count)] * bool(signature.rest),
        *(sources[name] for name in keyword_only),
        *[surplus] * bool(signature.rest_keywords),
    )


def _wrong(function: str, problem: str) -> Failure:
    return Failure(f"{function}() {problem}", "arity")


def _counted(count: int, sort: str) -> str:
    return f"{count} {sort} argument{'' if count == 1 else 's'}"


def _listed(names: list[str]) -> str:
    return " and ".join(names) if len(names) <= 2 else f"{', '.join(names[:-1])}, and {names[-1]}"
