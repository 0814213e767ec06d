"""How an instruction gets from its operands to what it does, as the profile records it.

A route is a series of hops. For `items.append(x)` the first hop unwraps a `Bound`, and the second is a fast
path of the built-in inside. A condition has one hop, for the truthiness rule, and a `Next` has one for the
iterator's type. The empty route stands for anything else, and is compiled as a general call.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from ...core.builtins import Builtin, FastPath
from ...core.context import Frame, Function, Image
from ...core.errors import NOTHING, Failure
from ...core.instructions import Call, ConditionalJump, Next
from ...core.values import Bound, TailCall
from ...core.verifier import Body
from ..reference import load
from ..run import Run
from .sources import is_fast_path_error, spells_out_call, spells_out_callee, trial

_MOST_HOPS = 6
_MOST_ROUTES = 8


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
    if len(routes) < _MOST_ROUTES:
        return (*routes, route)
    return routes if GENERAL in routes else (*routes, GENERAL)


class Notes:
    """What else one look at an instruction shows."""

    __slots__ = ("largest", "raising")

    def __init__(self, raising: Sequence[FastPath]) -> None:
        #: The fast paths that apply but raise. Those that are here from the start are passed over.
        self.raising = [*raising]
        #: The bit length of the largest integer that a fast path was given.
        self.largest = 0


def observe(run: Run, frame: Frame, notes: Notes) -> Route | None:
    """The route that the frame's next instruction will take, if it has one."""
    instruction = frame.routine.image.instructions[frame.pc]
    try:
        if type(instruction) is Call:
            callee = load(run, frame, instruction.callee)
            arguments = [load(run, frame, address) for address in instruction.arguments]
            return _call_route(run, frame.routine.image, callee, arguments, instruction.keywords, notes)
        if type(instruction) is ConditionalJump:
            rule, condition = run.parts.truthiness, load(run, frame, instruction.condition)
            return (Hop(rule, _first_path(rule.id, rule.fast, (condition,), notes)[0]),)
        if type(instruction) is Next:
            return (Hop(type(load(run, frame, instruction.iterator))),)
    except Failure as failure:
        if failure.kind != "unset":  # the step itself reports an unset global
            raise
    return None


def _call_route(
    run: Run,
    image: Image,
    callee: Any,
    arguments: Sequence[Any],
    keywords: tuple[str, ...],
    notes: Notes,
) -> Route | None:
    route: Route = ()
    while len(route) < _MOST_HOPS:
        kind = type(callee)
        if kind is Function:
            body: Body = callee.routine.body
            if keywords and body.signature is None:
                break
            home = callee.routine.image
            # A profile must not keep another script alive.
            kept = home if home is image or home.program.library else None
            return (*route, Hop(body, None, len(arguments) == body.exact and not keywords, kept))
        if kind is Bound:
            hop, callee, arguments = Hop(Bound), callee.function, (callee.receiver, *arguments)
        elif kind is not Builtin:
            domain = run.parts.domains.get(kind)
            if domain is None or domain.call is None:
                return None
            paths = [path for path in domain.fast.get("call", ()) if spells_out_callee(path)]
            path, value = _first_path(domain.id, paths, (callee,), notes)
            if path is None:
                break
            hop, callee, arguments = Hop(kind, path), value[0], (*value[1:], *arguments)
        elif callee.source:
            hop, callee = Hop(callee), run.context.libraries.get(callee.id or callee)
        else:
            path, value = _first_path(callee.id, () if keywords else callee.fast, arguments, notes)
            hop = Hop(callee, path)
            if type(value) is not TailCall:
                return (*route, hop)
            callee, arguments = value.callee, value.arguments
        route = (*route, hop)
    return GENERAL


def _first_path(
    owner: str, paths: Sequence[FastPath], operands: Sequence[Any], notes: Notes
) -> tuple[FastPath | None, Any]:
    """The first path that applies, with its value."""
    count = len(operands)
    for path in paths:
        if len(path.operands) != count:
            continue
        for kind, operand in zip(path.operands, operands):  # noqa: B905 (a keyword makes this call much slower)
            if kind is not type(operand) and kind is not object:
                break
        else:
            value = NOTHING if path in notes.raising else _try(owner, path, operands, notes)
            if value is not NOTHING and (type(value) is not TailCall or spells_out_call(path)):
                for operand in operands:
                    if type(operand) is int and operand.bit_length() > notes.largest:
                        notes.largest = operand.bit_length()
                return path, value
    return None, None


def _try(owner: str, path: FastPath, operands: Sequence[Any], notes: Notes) -> Any:
    function = trial(owner, path)
    try:
        return function(*operands)
    except Exception as raised:
        if not is_fast_path_error(raised, function, operands, owner):
            raise
        notes.raising.append(path)
        return NOTHING
