"""What one translation covers, and where its variables live in Python.

l3    local slot 3          g3    global 3, in the context's namespace     me    the function or frame
t0    a temporary value     p3    global 3, promoted to a Python local     d     the rungs left for calls
s0    the call's scope      s1    its parent, and so on                    k0    a constant
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from math import inf
from typing import Any

from ...core.builtins import Builtin
from ...core.context import Image
from ...core.instructions import (
    Address,
    Call,
    Constant,
    CreateFunction,
    Global,
    Local,
    Return,
    reads,
    writes,
)
from ...core.parts import Parts
from ...core.verifier import Body
from .facts import integer
from .layout import Layout
from .lines import Site, Stop
from .liveness import carried_slots, leaders, outliving
from .passes import Pass
from .profile import Profile
from .terms import Terms

_MOST_RETURNS = 6


class Region:
    """A whole function, entered by a call; or a `fragment` of one, entered from a listed frame.

    From here on a `pc` counts the layout's instructions; `site` gives the program's own.
    """

    def __init__(
        self,
        image: Image,
        body: Body,
        span: range,
        parts: Parts[Any, Any, Any],
        passes: Pass,
        *,
        fragment: bool = False,
        cautious: bool = False,
        check: Callable[[], None] = lambda: None,
    ) -> None:
        self.image, self.body, self.parts = image, body, parts
        self.passes, self.check, self.fragment = passes, check, fragment
        #: Stop guessing: a site takes any fast path, and then its built-in.
        self.cautious = cautious
        self.profile: Profile = image.compiled.get(body.header) or Profile()

        splice = (Pass.INLINE_FUNCTIONS | Pass.INLINE_BUILTINS) in passes and not cautious
        self.layout = layout = Layout(image, body, span, parts.default, splice)
        self.instructions, self.origins, self.checkpoints = (
            layout.instructions,
            layout.origins,
            layout.checkpoints,
        )
        whole = range(len(self.instructions))
        self.leaders = leaders(self.instructions, whole, check) | self.checkpoints.keys()
        exits = {pc for pc in whole if self.origins[pc].outside}
        self.leaders |= exits

        if self.profile.carried is None:
            self.profile.carried = carried_slots(image.instructions, range(body.header, body.end), check)
        #: The slots that have a Python variable, and the instructions that store to one.
        self.carried, self.stores = outliving(
            self.instructions, self.leaders, exits, self.profile.carried, check
        )
        mentions = Counter(
            a for i in self.instructions for a in (*reads(i), writes(i)) if type(a) is not Local
        )
        self.repeated = {address for address, count in mentions.items() if count > 1}

        low, high = parts.domains[int].bounds if int in parts.domains else (None, None)
        integers = integer(-inf if low is None else low, inf if high is None else high)
        self.terms = Terms(integers, Pass.SMALL_BOUND_FIRST in passes)

        loops = any(last > head for head, last in self.checkpoints.items())
        # Each return has its own copy of the code that stores promoted globals back.
        returns = sum(type(self.instructions[pc]) is Return and not self.origins[pc].outside for pc in whole)
        self.promotes = (
            Pass.PROMOTE_GLOBALS in passes
            and loops
            and returns <= _MOST_RETURNS
            and not any(map(self._may_call, whole))
        )
        creates = any(type(instruction) is CreateFunction for instruction in self.instructions)
        self.needs_scope = creates or body.scoped > 0 or Pass.SKIP_SCOPES not in passes

        #: Filled in as code is written: Python variables by slot, globals' numbers by key, the variables
        #: that are assigned, those that may be read before they are, and the levels of scope in use.
        self.locals = {} if fragment else {slot: f"l{slot}" for slot in range(body.arity)}
        self.globals: dict[str, int] = {}
        self.assigned: set[str] = set()
        self.unassigned: set[str] = set()
        self.scopes: set[int] = set()
        #: By instruction: the most bytes that its fast paths allocate.
        self.allocations: dict[int, int] = {}
        #: The instructions whose fast paths call a function, which may take as long as a built-in.
        self.slow: set[int] = set()
        #: The checks that were written: the instruction, the variable, and the type that it must have.
        self.demands: set[tuple[int, str, type]] = set()
        #: The variables whose size matters to a range test.
        self.sized: set[str] = set()

    def site(self, pc: int, stop: Stop, **details: Any) -> Site:
        return Site(self.origins[pc].pc, stop, self.origins[pc].calls, **details)

    def callee(self, pc: int, call: Call) -> Any:
        """A constant callee, or what the profile knows of a computed one: None if the site never ran."""
        if type(call.callee) is Constant:
            return self.layout.constant(call.callee)
        return object if self.cautious else self.origins[pc].callee

    def _may_call(self, pc: int) -> bool:
        call = self.instructions[pc]
        if type(call) is not Call:
            return False
        callee = self.callee(pc, call)
        return callee.calls if type(callee) is Builtin else callee is not None

    def variable(self, address: Address) -> str | None:
        """The Python local that holds this address, if one does."""
        if type(address) is Local and address.index in self.carried:
            return self.locals.setdefault(address.index, f"l{address.index}")
        if type(address) is Global and self.promotes:
            return f"p{self.global_number(address)}"
        return None

    def global_number(self, address: Global) -> int:
        return self.globals.setdefault(self.image.keys[address.index], address.index)

    def incoming(self) -> set[str]:
        """The variables that have a value from the start: a function's arguments, or a fragment's frame."""
        if not self.fragment:
            return {f"l{slot}" for slot in range(self.body.arity)}
        read = (
            a for i in self.instructions for a in reads(i) if type(a) is Local and a.index < self.body.local
        )
        return {name for address in read if (name := self.variable(address))}
