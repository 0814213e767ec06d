"""How an instruction gets from its operands to what it does, as the profile records it.

A route is a series of hops. For `items.append(x)` the first hop unwraps a `Bound`, and the second is a fast
path of the built-in inside. A condition has one hop, for the truthiness rule, and a `Next` has one for the
iterator's type. The empty route stands for anything else, and is compiled as a general call.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

from ...core.builtins import Builtin, FastPath
from ...core.context import Function, Image
from ...core.shapes import Use
from .contracts import Narrowed, common, narrowed

_MOST_ROUTES = 8
_MOST_SLOTS = 3  # in which one site looks for a field, before it asks the shape


class Hop(NamedTuple):
    #: A built-in, a function's `Body`, the truthiness rule, or the type of any other value. The type
    #: `Function` stands for all functions that take exactly the arguments given.
    callee: Any
    #: The fast path that applied, if one did.
    path: FastPath | None = None
    #: For a `Body`: whether the arguments are exactly its parameters, and its image if it may be inlined.
    exact: bool = False
    image: Image | None = None


Route: TypeAlias = tuple[Hop, ...]

GENERAL: Route = ()


def merged(routes: tuple[Route, ...], route: Route) -> tuple[Route, ...]:
    """A site's routes once it has also taken this one; the same tuple if they already cover it."""
    if route in routes:
        return routes
    if route and route[-1].exact:
        start = route[:-1]
        others = [known for known in routes if known and known[-1].exact and known[:-1] == start]
        if others:
            route = (*start, Hop(Function, exact=True))
            return routes if route in routes else (*(known for known in routes if known not in others), route)
    if route and type(path := route[-1].path) is Narrowed:
        alike = [old for old in routes if old and old[:-1] == route[:-1] and common(old[-1].path, path, True)]
        covered = [old for old in alike if len(alike) >= _MOST_SLOTS or common(old[-1].path, path)]
        if covered:
            wider = common(covered[0][-1].path, path) or common(covered[0][-1].path, path, True)
            route = (*route[:-1], route[-1]._replace(path=wider))
            return routes if route in routes else (*(old for old in routes if old not in covered), route)
    if len(routes) < _MOST_ROUTES:
        return (*routes, route)
    return routes if GENERAL in routes else (*routes, GENERAL)


def untyped(route: Route) -> Route:
    """The route, with no claim on the type of a field that it reads."""
    if route and type(path := route[-1].path) is Narrowed and path.use is Use.FIELD:
        return (*route[:-1], route[-1]._replace(path=narrowed(path.general, path.use, path.slot)))
    return route


def without(routes: tuple[Route, ...], raising: Sequence[FastPath]) -> tuple[Route, ...]:
    """The routes that avoid these paths. A path's place goes to one that only differs in its guard."""
    kept = []
    for route in routes:
        hops = [_replaced(hop, raising) if hop.path in raising else hop for hop in route]
        if all(hops):
            kept.append(tuple(filter(None, hops)))
    return tuple(dict.fromkeys(kept))


def _replaced(hop: Hop, raising: Sequence[FastPath]) -> Hop | None:
    source = attrgetter("operands", "expression", "effect")
    for path in hop.callee.fast if type(hop.callee) is Builtin else ():
        if path not in raising and not path.partial and source(path) == source(hop.path):
            return hop._replace(path=path)
    return None
