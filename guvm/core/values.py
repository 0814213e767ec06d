"""The values that the core's own mechanisms need, apart from functions and coroutines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, final

from .errors import Location


@final
class Bound:
    """A method: calling it calls `function` with `receiver` as the first argument."""

    __slots__ = ("function", "receiver")

    def __init__(self, function: Any, receiver: Any) -> None:
        self.function = function
        self.receiver = receiver

    def __eq__(self, other: object) -> bool:
        return type(other) is Bound and self.function is other.function and self.receiver is other.receiver

    def __hash__(self) -> int:
        return hash((id(self.function), id(self.receiver)))


@final
class Cell:
    """A variable that closures share. Until it is stored to, it has no `value` attribute."""

    __slots__ = ("value",)
    value: Any


@final
class TailCall:
    """What `Handle.tail_call` gives: a call for the engine to make in place of the built-in's."""

    __slots__ = ("arguments", "callee", "keywords")

    def __init__(self, callee: Any, arguments: Sequence[Any], keywords: tuple[str, ...] = ()) -> None:
        self.callee = callee
        self.arguments = arguments
        #: The names of the last arguments.
        self.keywords = keywords


@final
class Trace:
    """Where a caught failure came from. A `Failure` that is given one is reported at that first place."""

    __slots__ = ("cause", "inner", "places")

    def __init__(self, places: Sequence[Any], inner: Trace | None, cause: BaseException | None) -> None:
        #: Outermost first. Each is a `Location`, or a routine and a counter that have yet to become one.
        self.places = places
        #: The calls that it had left when it was caught before.
        self.inner = inner
        #: The host's exception that it began as.
        self.cause = cause

    def locations(self) -> Iterator[Location]:
        """The calls that it has left, outermost first."""
        return filter(None, map(_Locations().__getitem__, self.entries()))

    def entries(self) -> Iterator[Any]:
        """Its `places` and those of the traces inside it."""
        parts = []
        trace: Trace | None = self
        while trace:
            parts.append(trace.places)
            trace = trace.inner
        return chain.from_iterable(parts)


class _Locations(dict[Any, Location | None]):
    """By place, since deep recursion repeats a few. A hidden function's has none."""

    def __missing__(self, place: Any) -> Location | None:
        if type(place) is Location:
            return place
        routine, pc = place
        return self.setdefault(place, None if routine.hidden else routine.locate(pc))


@final
class Namespace:
    """A module, as one context has imported it."""

    __slots__ = ("_prefix", "_variables", "library", "members", "name", "ready")

    def __init__(self, name: str, library: bool, variables: dict[str, Any] | None, prefix: str = "") -> None:
        self.name = name
        #: Whether a plugin ships it. Its names that start with an underscore are then its own business.
        self.library = library
        #: False while its source is still running.
        self.ready = variables is None
        #: The members of a module that has no source. A script's are globals, kept in the context.
        self.members: dict[str, Any] = {}
        self._variables = self.members if variables is None else variables
        self._prefix = prefix

    @property
    def has_source(self) -> bool:
        """Whether its members are the globals of a program."""
        return bool(self._prefix)

    def get(self, name: str, default: Any = None) -> Any:
        """The member of this name."""
        return self._variables.get(self._prefix + name, default)

    def set(self, name: str, value: Any) -> None:
        """Change or add a member, for this context alone."""
        self._variables[self._prefix + name] = value

    def delete(self, name: str) -> bool:
        """Remove a member. False if there was none."""
        return self._variables.pop(self._prefix + name, self) is not self

    def names(self) -> list[str]:
        """The names of the members, sorted."""
        prefix = self._prefix
        return sorted(key[len(prefix) :] for key in self._variables if key.startswith(prefix))
