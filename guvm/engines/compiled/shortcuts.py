"""Shortcuts: a small Python function for one instruction on one route, shared by all contexts.

`shortcut(frame, run)` runs the instruction and gives the frame to go on with, or None for the driver to
decide. If the route does not apply, it hands over to another. Its code is compiled once for all instructions
of the same form, and what differs between them is in the defaults of its further parameters.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from types import FunctionType
from typing import Any, TypeAlias

from ...core.builtins import OPERAND_NAMES, Builtin, FastPath
from ...core.context import Coroutine, Frame, Function, Image
from ...core.errors import NOTHING
from ...core.instructions import (
    Address,
    Assign,
    Call,
    ConditionalJump,
    Constant,
    CreateFunction,
    FunctionHeader,
    Global,
    Jump,
    Local,
    Next,
    Return,
    reads,
    writes,
)
from ...core.values import Bound
from ...core.verifier import Body
from .. import calls, reference
from ..run import Run
from . import origins
from .contracts import Claim, Narrowed, contract_of, fit
from .routes import Route
from .sites import Deoptimize
from .sources import compile_python, mentions
from .trials import trial_of

Shortcut: TypeAlias = Callable[[Frame, Run], Frame | None]

_MOST_OPERANDS = 9
_MOST_LEVELS = 4  # of scopes
_MOST_SLOTS = 100


def _is_own(raised: Exception, path: FastPath, operands: Sequence[Any]) -> bool:
    """Whether the path raised it, so that the instruction may be run again in another way."""
    beyond = raised.__traceback__ and raised.__traceback__.tb_next
    return (
        type(raised) is Deoptimize
        or origins.is_operation_error(raised, beyond)
        or origins.recurs(raised, beyond, partial(trial_of("", path).value, *operands))
        or bool(path.effect and origins.is_effect_error(raised, beyond))
    )


_NAMES = {
    **{f"_{kind.__name__}": kind for kind in (Bound, Frame, Function, Exception, type, next, iter)},
    **{"_NOTHING": NOTHING, "_is_own": _is_own, "_fit": fit, "_calls": calls, "_reference": reference},
}


@lru_cache(maxsize=2048)
def _compiled(parameters: int, lines: tuple[str, ...], path: FastPath | None) -> FunctionType:
    names: dict[str, Any] = {**(path.names if path else {}), **_NAMES}
    given = "".join(f", _{number}" for number in range(parameters))
    exec(compile_python("\n ".join([f"def _shortcut(_frame, _run{given}):", *lines]), "<shortcut>"), names)
    function: FunctionType = names["_shortcut"]
    return function


class _Text:
    """The lines of one shortcut. No value appears in them: each is a parameter."""

    def __init__(self, image: Image, pc: int) -> None:
        self.image, self.pc = image, pc
        self.lines = ["_slots = _frame.locals"]
        self.tests: list[str] = []
        self.values: list[Any] = []
        self.path: FastPath | None = None

    def given(self, value: Any) -> str:
        self.values.append(value)
        return f"_{len(self.values) - 1}"

    def place(self, address: Address) -> str:
        if type(address) is Local:
            return f"_slots[{self.given(address.index)}]"
        if type(address) is Constant:
            return self.given(self.image.constants[address.index])
        if type(address) is Global:
            return f"_run.namespace[{self.given(self.image.keys[address.index])}]"
        return f"_frame.scope{'[0]' * address.up}[{self.given(address.index + 1)}]"

    def load(self, name: str, address: Address) -> str:
        if type(address) is Global:
            key = self.given(self.image.keys[address.index])
            self.lines.append(f"{name} = _run.namespace.get({key}, _NOTHING)")
            self.tests.append(f"{name} is not _NOTHING")
        else:
            self.lines.append(f"{name} = {self.place(address)}")
        return name

    def go(self, target: int) -> str:
        return f"_frame.pc = {self.given(target)}; return _frame"

    def finish(self, dst: Address, value: str) -> str:
        return f"{self.place(dst)} = {value}; {self.go(self.pc + 1)}"

    def then(self, *lines: str) -> None:
        """What to do if the tests hold. It ends in a `return`."""
        self.lines += [f"if {' and '.join(self.tests) or True}:", *(f" {line}" for line in lines)]

    def take(self, path: FastPath, operands: Sequence[Address | None], width: int, ending: str) -> None:
        """Apply the path to operands that are loaded already, and with its `result` run `ending`."""
        self.then("try:")
        tests, names = [], OPERAND_NAMES[: len(operands)]
        for name, address, kind in zip(names, operands, path.operands, strict=False):
            if kind is not object and type(address) is not Constant:
                tests.append(f"_type({name}) is {self.given(kind)}")
                if kind is int and width < 1000:  # so that the profile hears of a larger one
                    tests.append(f"{self.given(1 - 2**width)} <= {name} <= {self.given(2**width - 1)}")
        value = f"({path.expression})"
        if type(path) is Narrowed:
            name = self.image.constants[operands[1].index]  # type: ignore[union-attr]
            contract = contract_of(
                path.operands[0], frozenset({Claim((), name, path.use, path.slot, path.kind)})
            )
            wanted = self.given(contract)
            tests.append(f"(a.shape.fits[-1].get({wanted}) or _fit(a, {wanted}))")
        elif "result" in mentions(path.guard):
            tests.append(f"(result := {value}) is result")
            value = "result"
        effect = [f"   {line}" for line in path.effect.strip().splitlines()]
        self.lines += [
            f"  if {' and '.join([*tests, f'({path.guard or True})'])}:",
            f"   result = {value}",
            *effect,
        ]
        self.lines += [f"   {ending}", " except _Exception as _raised:"]
        self.lines.append(f"  if not _is_own(_raised, {self.given(path)}, [{', '.join(names)}]): raise")
        self.path = path


def shortcut(image: Image, pc: int, route: Route, width: int, otherwise: Shortcut) -> Shortcut | None:
    """None if there is no such form. `route` is empty for an instruction that has no choices to make."""
    instruction, text = image.instructions[pc], _Text(image, pc)
    addresses = (*reads(instruction), writes(instruction))
    if len(addresses) > _MOST_OPERANDS + 2 or any(getattr(a, "up", 0) > _MOST_LEVELS for a in addresses):
        return None
    if type(instruction) is Call:
        if not (route and _call(text, instruction, route, width)):
            return None
    elif type(instruction) is Assign:
        text.then(text.finish(instruction.dst, text.load("a", instruction.src)))
    elif type(instruction) is Jump or type(instruction) is FunctionHeader:
        text.then(text.go(getattr(instruction, "target", pc + 1)))
    elif type(instruction) is ConditionalJump and route and (path := route[0].path):
        text.load("a", instruction.condition)
        ending = f"_frame.pc = {text.given(instruction.target)} if result else {text.given(pc + 1)}"
        text.take(path, [instruction.condition], 1000, f"{ending}; return _frame")
    elif type(instruction) is Next and route and route[0].callee is not Coroutine:
        text.tests.append(f"_type({text.load('a', instruction.iterator)}) is {text.given(route[0].callee)}")
        text.then(
            "b = _reference.advance(_run, a)",
            f"if b is _NOTHING: {text.go(instruction.target)}",
            text.finish(instruction.dst, "b"),
        )
    elif type(instruction) is Return:
        text.load("a", instruction.src)
        text.then(
            "_frames = _run.context.frames; _reference.leave(_run, _frames, a)",
            "return None if not _frames or _frames[-1].routine.linked else _frames[-1]",
        )
    elif type(instruction) is CreateFunction:
        values = "".join(
            f"{text.load(*pair)}, " for pair in zip(OPERAND_NAMES, instruction.values, strict=False)
        )
        text.then(
            f"_made = _Function(); _made.routine = _frame.routine.siblings[{text.given(instruction.header)}]",
            "_made.scope = _frame.scope; _made.ordinal = _next(_run.context.ordinals)",
            *[f"_made.values = {values}"] * bool(values),
            text.finish(instruction.dst, "_made"),
        )
    else:
        return None
    text.lines.append(f"return {text.given(otherwise)}(_frame, _run)")
    model = _compiled(len(text.values), tuple(text.lines), text.path)
    return FunctionType(model.__code__, model.__globals__, None, tuple(text.values))


def _call(text: _Text, instruction: Call, route: Route, width: int) -> bool:
    operands: list[Address | None] = [*instruction.arguments]
    bound, keywords = route[0].callee is Bound, instruction.keywords
    if len(route) != 1 + bound:
        return False
    callee, path = route[-1].callee, route[-1].path
    text.load("_callee", instruction.callee)
    if bound:
        operands.insert(0, None)
        text.lines.append("if _type(_callee) is _Bound: a = _callee.receiver; _callee = _callee.function")
        text.lines.append("else: _callee = None")
    for name, address in zip(OPERAND_NAMES, operands, strict=False):
        if address:
            text.load(name, address)
    names = "".join(f"{name}, " for name in OPERAND_NAMES[: len(operands)])
    if type(callee) is Body:
        text.tests.append(f"_type(_callee) is _Function and _callee.routine.body is {text.given(callee)}")
        if callee.coroutine:
            return False
        if route[-1].exact and not callee.captured and callee.local + callee.scoped <= _MOST_SLOTS:
            slots, scoped = (text.given(count) for count in (callee.local - callee.arity, callee.scoped))
            fresh = (
                f"[{names}*[_run.parts.default] * {slots}], [_callee.scope, *[_run.parts.default] * {scoped}]"
            )
            made = f"_Frame(_callee.routine, {text.given(callee.header)}, {fresh})"
        else:
            made = f"_calls.enter(_run, _callee, ({names}), {text.given(keywords)})"
        text.then(f"_made = {made}; _run.context.frames.append(_made); return _made")
        return True
    if type(callee) is not Builtin or (callee.fast and not (path or keywords)):
        return False  # the profile has yet to see whether its paths ever apply
    if type(instruction.callee) is not Constant:
        text.tests.append(f"_callee is {text.given(callee)}")
    if path:
        if type(path) is Narrowed and type(operands[1]) is not Constant:
            path = path.general
        text.take(path, operands, width, text.finish(instruction.dst, "result"))
    else:
        text.then(
            f"a = _calls.call(_run, _callee, ({names}), {text.given(keywords)})",
            "if _type(a) is _Frame: _run.context.frames.append(a); return a",
            text.finish(instruction.dst, "a"),
        )
    return True
