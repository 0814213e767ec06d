"""Which of a function's instructions are worth compiling, and on which routes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from heapq import heappop, heappush
from typing import Any

from ....core.builtins import Builtin
from ....core.context import Coroutine, Function, Image
from ....core.errors import NOTHING
from ....core.instructions import (
    Assign,
    Call,
    ConditionalJump,
    Constant,
    Global,
    Handler,
    Instruction,
    Jump,
    Next,
    Return,
    Yield,
    target_of,
    writes,
)
from ....core.parts import Parts
from ....core.values import TailCall
from ....core.verifier import Body
from ..passes import Pass
from ..profile import profile_in
from ..routes import GENERAL, Hop, Route
from .liveness import Liveness, handler_at


class Selection:
    """One function's profile, as it stood when the translation first asked. With no `warmup`, it guesses."""

    def __init__(
        self,
        image: Image,
        body: Body,
        parts: Parts[Any, Any, Any],
        passes: Pass,
        warmup: int,
        check: Callable[[], None],
    ) -> None:
        self.image, self.body, self.profile = image, body, profile_in(image, body)
        self._parts, self._passes, self._warmup, self._check = parts, passes, warmup, check
        self._caught = self.profile.caught.copy() if Pass.CATCH_IN_PLACE in passes else {}
        self._routes: dict[int, tuple[Route, ...] | None] = {}

    def live_before(self, pc: int) -> set[int]:
        if self.profile.liveness is None:
            self.profile.liveness = Liveness(self.image.instructions, self.body, self._check)
        liveness: Liveness = self.profile.liveness
        return liveness.before(pc)

    def routes(self, pc: int) -> tuple[Route, ...] | None:
        """None for an instruction that has no choices to make. Empty for one that is cold."""
        if pc not in self._routes:
            instruction, routes = self.image.instructions[pc], None
            if isinstance(instruction, Call | ConditionalJump | Next):
                routes = self.profile.routes.get(pc) or (() if self._warmup else self._guessed(instruction))
                if Pass.INLINE_BUILTINS not in self._passes:
                    routes = tuple(dict.fromkeys(map(_without_paths, routes)))
            self._routes[pc] = routes
        return self._routes[pc]

    @cached_property
    def targets(self) -> set[int | None]:
        """The instructions that can be reached from another than the one before."""
        instructions = self.image.instructions[self.body.header : self.body.end]
        return {*map(target_of, instructions), *(handler.target for handler in self.body.handlers)}

    def routine_handler(self, pc: int) -> Handler | None:
        """The handler of a call that fails so often that compiled code should go there by itself."""
        often = self._caught.get(pc, 0) > self._warmup and type(self.image.instructions[pc]) is Call
        return handler_at(self.body, pc) if often else None

    def reachable(self, start: int, span: range, most: int, ends: tuple[type, ...] = ()) -> list[int]:
        """In order, up to `most` instructions in `span` that `start` leads to without passing a cold one.

        Nothing is reached through an instruction of a class in `ends`.
        """
        waiting, seen = [start], {start}
        found: list[int] = []
        while waiting and len(found) < most:
            pc = heappop(waiting)
            found.append(pc)
            instruction = self.image.instructions[pc]
            if self.routes(pc) == () or type(instruction) in ends:
                continue
            following = None if isinstance(instruction, Jump | Return) else pc + 1
            handler = self.routine_handler(pc)
            for to in (following, handler.target if handler else target_of(instruction)):
                if to is not None and to not in seen and to in span:
                    seen.add(to)
                    heappush(waiting, to)
        return sorted(found)

    def _guessed(self, instruction: Call | ConditionalJump | Next) -> tuple[Route, ...]:
        if type(instruction) is ConditionalJump:
            rule = self._parts.truthiness
            return ((Hop(rule, rule.fast[0] if rule.fast else None),),)
        if not isinstance(instruction, Call):
            return ((Hop(Coroutine),), GENERAL)
        if type(instruction.callee) is not Constant:
            return (GENERAL if instruction.keywords else (Hop(Function, exact=True),),)
        callee, count = self.image.constants[instruction.callee.index], len(instruction.arguments)
        if type(callee) is not Builtin or callee.source or instruction.keywords or count != callee.arity:
            return (GENERAL,)
        if callee.signature and not set(callee.signature.keyword_only) <= set(callee.signature.optional):
            return (GENERAL,)
        constants = self.image.constants
        kinds = [type(constants[a.index]) if type(a) is Constant else None for a in instruction.arguments]
        for path in callee.fast:
            if (
                len(path.operands) == count
                and TailCall not in path.names.values()
                and all(
                    kind in (None, wanted) or wanted is object
                    for kind, wanted in zip(kinds, path.operands, strict=True)
                )
            ):
                return ((Hop(callee, path),),)
        return ((Hop(callee),),)


def settled_globals(image: Image, namespace: Mapping[str, Any]) -> dict[str, Any]:
    """By key, the value of each global that only the top level sets, once, to the same object in any context.

    That is a constant of the program, or a small integer.
    """
    if image.settled is None:
        main, sources = image.program.bodies[0], dict[int, Instruction | None]()
        looping = -1
        for pc, instruction in enumerate(image.instructions):
            looping = max(looping, main.checkpoints.get(pc, -1))
            if type(dst := writes(instruction)) is Global:
                sources[dst.index] = (
                    instruction if dst.index not in sources and looping < pc < main.end else None
                )
        image.settled = {
            image.keys[index]: image.constants[store.src.index]
            if type(store) is Assign and type(store.src) is Constant
            else NOTHING
            for index, store in sources.items()
            if store
        }
    found = {key: namespace.get(key) if value is NOTHING else value for key, value in image.settled.items()}
    return {
        key: value
        for key, value in found.items()
        if image.settled[key] is not NOTHING or (type(value) is int and -5 <= value <= 256)
    }


def _without_paths(route: Route) -> Route:
    for index, hop in enumerate(route):
        if hop.path:
            return GENERAL if isinstance(hop.callee, type) else (*route[:index], Hop(hop.callee))
    return route


#: Where a fragment of a coroutine ends, since it has no generator to yield from.
COROUTINE_ENDS = (Yield, Return)
