"""The stretch of core code that one translation covers, and where its variables live in Python.

l3    local slot 3          g3    global 3, in the context's namespace     me    the function or frame
t0    a temporary value     p3    global 3, promoted to a Python local     d     the rungs left for calls
s0    the call's scope      s1    its parent, and so on
"""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from typing import Any

from ...core.builtins import Builtin
from ...core.context import Image
from ...core.instructions import (
    Address,
    Call,
    ConditionalJump,
    Constant,
    CreateFunction,
    Global,
    Jump,
    Local,
    Return,
    reads,
    writes,
)
from ...core.parts import Parts
from ...core.verifier import Body
from .facts import integer
from .passes import Pass
from .profile import Profile
from .terms import Terms


class Region:
    """A whole function, entered by a call; or one loop, entered from a frame and left by unwinding."""

    def __init__(
        self,
        image: Image,
        body: Body,
        start: int,
        is_loop: bool,
        parts: Parts[Any, Any, Any],
        profile: Profile,
        passes: Pass,
        cautious: bool,
        check: Callable[[], None],
    ) -> None:
        self.image, self.body, self.parts, self.profile = image, body, parts, profile
        self.passes, self.check, self.is_loop = passes, check, is_loop
        self.instructions = image.instructions
        self.span = range(start, body.tolls[start] + 1 if is_loop else body.end)
        self.leaders = _leaders(image, self.span, check) | {pc for pc in self.span if pc in body.tolls}
        if profile.temporaries is None:
            profile.temporaries = _temporaries(image, body, check)
        self.temporaries = profile.temporaries

        low, high = parts.domains[int].bounds if int in parts.domains else (None, None)
        integers = integer(-inf if low is None else low, inf if high is None else high)
        self.terms = Terms(integers, Pass.SMALL_BOUND_FIRST in passes)
        #: Stop guessing: a site takes any fast path, and then its built-in.
        self.cautious = cautious

        code = [self.instructions[pc] for pc in self.span]
        self.promotes = is_loop and Pass.PROMOTE_GLOBALS in passes and not any(map(self._may_call, self.span))
        creates = any(type(instruction) is CreateFunction for instruction in code)
        self.needs_scope = creates or body.scoped > 0 or Pass.SKIP_SCOPES not in passes

        #: Filled in as code is written: Python variables by slot or key, those assigned, those that may be
        #: read before they are assigned, and the levels of scope that are used.
        self.locals = {} if is_loop else {slot: f"l{slot}" for slot in range(body.arity)}
        self.globals: dict[str, int] = {}
        self.assigned: set[str] = set()
        self.unassigned: set[str] = set()
        self.scopes: set[int] = set()
        #: The checks that were written: the instruction, the variable, and the type that it must have.
        self.demands: set[tuple[int, str, type]] = set()

    def callee(self, pc: int, call: Call) -> Any:
        """A constant callee, or what the profile knows of a computed one: None if the site never ran."""
        if type(call.callee) is Constant:
            return self.image.constants[call.callee.index]
        return object if self.cautious else self.profile.callees.get(pc)

    def _may_call(self, pc: int) -> bool:
        call = self.instructions[pc]
        if type(call) is not Call:
            return False
        callee = self.callee(pc, call)
        return callee.calls if type(callee) is Builtin else callee is not None

    def variable(self, address: Address) -> str | None:
        """The Python local that holds this address, if one does."""
        if type(address) is Local and address.index not in self.temporaries:
            return self.locals.setdefault(address.index, f"l{address.index}")
        if type(address) is Global and self.promotes:
            return f"p{self.global_number(address)}"
        return None

    def loop_locals(self) -> set[str]:
        """The variables that a loop takes from its frame."""
        read = (address for pc in self.span for address in reads(self.instructions[pc]))
        return {name for address in read if type(address) is Local and (name := self.variable(address))}

    def global_number(self, address: Global) -> int:
        return self.globals.setdefault(self.image.keys[address.index], len(self.globals))


def _leaders(image: Image, span: range, check: Callable[[], None]) -> set[int]:
    leaders = {span.start}
    for pc in span:
        if not pc % 4096:
            check()
        instruction = image.instructions[pc]
        if type(instruction) is Jump or type(instruction) is ConditionalJump:
            leaders.update((instruction.target, pc + 1))
        elif type(instruction) is Return:
            leaders.add(pc + 1)
    return leaders


def _temporaries(image: Image, body: Body, check: Callable[[], None]) -> frozenset[int]:
    """The slots that are always written before they are read, within one block. No value of theirs outlives it."""
    span = range(body.header, body.end)
    leaders = _leaders(image, span, check)
    carried: set[int] = set()
    ever: set[int] = set()
    written: set[int] = set()
    for pc in span:
        if pc in leaders:
            written = set()
        if not pc % 4096:
            check()
        instruction = image.instructions[pc]
        carried.update(a.index for a in reads(instruction) if type(a) is Local and a.index not in written)
        if type(dst := writes(instruction)) is Local:
            written.add(dst.index)
            ever.add(dst.index)
    return frozenset(ever - carried)
