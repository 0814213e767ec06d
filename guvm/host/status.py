"""What `Context.resume` and `Context.step` report."""

from __future__ import annotations

from typing import Any, TypeAlias

from attrs import field, frozen


@frozen
class Done:
    """The program finished with this result."""

    value: Any


@frozen
class Paused:
    """The program has more to do; `resume` carries on."""


@frozen
class Waiting:
    """The program called an external function; `reply` or `fail` answers it."""

    name: str
    arguments: tuple[Any, ...]
    keywords: dict[str, Any] = field(factory=dict, hash=False)
    #: Tells it from the context's other calls, also across snapshots. Comparisons leave it out.
    id: int | None = field(default=None, kw_only=True, eq=False, repr=False)


Status: TypeAlias = Done | Paused | Waiting
