"""The intermediate form as Python text. Nothing else in the translator writes or reads any.

l3    local slot 3          g3    a global                    me      the function, or the frame
t0    a temporary value     p3    a loop's copy of a global   budget  how deep calls may go
s0    the call's scope      s1    its parent, and so on       k0      any other object

A string such as 'k0' or 'int' stands in for that object, which replaces it once the text is compiled.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from math import isfinite
from typing import Any

from ....core.errors import Failure
from ..contracts import contract_of, fit
from ..sites import Deoptimize, Site
from ..translation import TYPE_CONSTANT, Listing
from . import expressions as e
from . import statements as s
from .expressions import Expression, Literal, Role, Variable
from .facts import SMALL
from .interning import may_intern

_PREFIXES = {Role.SLOT: "l", Role.TEMPORARY: "t", Role.GLOBAL_COPY: "p", Role.SCOPE: "s"}
_ENGINE = {
    **{e.ME: "me", e.CALL_BUDGET: "budget", e.COROUTINE: "coroutine", e.RUN: "run", e.ENTRY: "enter"},
    **{e.TAIL: "tail", e.NEXT_BLOCK: "block", e.IGNORED: "_", e.FAILURE: "failure"},
}
_BUILTINS = {
    id(value): value.__name__
    for value in (abs, bool, bytes, dict, float, int, iter, len, list, next, range, set, str, tuple, type)
}
# CPython 3.11 reads the attribute faster than it calls `type`; later versions do the opposite.
_TYPE_OF = "{}.__class__" if sys.version_info < (3, 12) else "type({})"
_TAKE_FUEL, _REFILL = "if (fuel := fuel.down) is None:", "fuel = run.meter.refill()"


def name_of(variable: Variable) -> str:
    role = variable.role
    return _ENGINE[variable] if role == Role.ENGINE else f"{_PREFIXES[role]}{variable.number}"


class Printer:
    def __init__(self, small_bound_first: bool) -> None:
        self._small_bound_first = small_bound_first
        self._lines: list[str] = []
        self._sites: list[Site[str] | None] = []
        self._objects: dict[str, Any] = {"Deoptimize": Deoptimize, "type": type}
        self._names: dict[int, str] = {}
        self._constants: dict[str, Any] = {}
        self._globals: dict[str, str] = {}
        self._texts: dict[Expression, str] = {}

    def function(
        self,
        name: str,
        parameters: Sequence[Variable],
        body: Sequence[s.Statement],
        slots: dict[int, Variable],
    ) -> Listing:
        # The outer function is never run. It makes `fuel` a free variable, whose cell each context supplies.
        self._line(0, "def outer(fuel):")
        self._line(1, f"def {name}({', '.join(map(name_of, parameters))}):")
        self._line(2, "nonlocal fuel")
        self._suite(2, body)
        if self._globals:
            self._lines[2] += f"; global {', '.join(self._globals.values())}"
        return Listing(
            source="\n".join(self._lines),
            sites=self._sites,
            objects=self._objects,
            constants=self._constants,
            keys={name: key for key, name in self._globals.items()},
            slots=[(slot, name_of(variable)) for slot, variable in slots.items()],
        )

    # Statements

    def _line(self, depth: int, text: str, site: s.Where = None) -> None:
        self._lines.append("    " * depth + text)
        if site is None or not (site.temporaries or site.replay):
            self._sites.append(site)  # type: ignore[arg-type]  # it holds no expression
            return
        live = tuple([(slot, self._text(value)) for slot, value in site.temporaries])
        surviving = tuple([(slot, self._text(value)) for slot, value in site.surviving])
        replay = self._text(site.replay) if site.replay else None
        self._sites.append(
            Site(
                site.pc, site.stop, site.inlined, live, surviving, site.part, site.hoisted, replay, site.check
            )
        )

    def _suite(self, depth: int, statements: Sequence[s.Statement]) -> None:
        if not statements:
            self._line(depth, "pass")
        for statement in statements:
            self._statement(depth, statement)

    def _statement(self, depth: int, statement: s.Statement) -> None:
        line, text = self._line, self._text
        match statement:
            case s.Assign(target, value, site):
                line(depth, f"{text(target)} = {self._plain(value)}", site)
            case s.Guard(failed, site):
                line(depth, f"if {text(failed)}: raise Deoptimize" if failed else "raise Deoptimize", site)
            case s.If():
                self._if(depth, statement)
            case s.TakeFuel(site, before, after) if before or after:
                line(depth, _TAKE_FUEL, site)
                for inner in before:
                    self._statement(depth + 1, inner)
                line(depth + 1, _REFILL, site)
                for inner in after:
                    self._statement(depth + 1, inner)
            case s.TakeFuel(site):
                line(depth, f"{_TAKE_FUEL} {_REFILL}", site)
            case s.Evaluate(value, site):
                line(depth, text(value), site)
            case s.Return(value, site):
                line(depth, f"return {text(value)}", site)
            case s.Yield(value, site):
                line(depth, f"yield {text(value)}", site)
            case s.Unpack(targets, sequence, site):
                line(depth, f"[{', '.join(map(name_of, targets))}] = {text(sequence)}", site)
            case s.Delete(target, site):
                line(depth, f"del {text(target)}", site)
            case s.Loop(body):
                line(depth, "while True:")
                self._suite(depth + 1, body)
            case s.For(target, iterator, body, exhausted, site):
                line(depth, f"for {name_of(target)} in {self._object(iterator)}:", site)
                self._suite(depth + 1, body)
                if exhausted:
                    line(depth, "else:")
                    self._suite(depth + 1, exhausted)
            case s.Break():
                line(depth, "break")
            case s.Continue():
                line(depth, "continue")
            case s.Catch(body, target, value, site):
                line(depth, "try:")
                self._suite(depth + 1, body)
                line(depth, f"except {self._name(Failure)} as {name_of(e.FAILURE)}:", site)
                line(depth + 1, f"if ({name_of(target)} := {text(value)}) is None: raise", site)
            case s.Finally(body, cleanup):
                line(depth, "try:")
                # CPython looks for the handler of an interrupt one bytecode before a loop's first.
                line(depth + 1, "pass")
                self._suite(depth + 1, body)
                line(depth, "finally:")
                self._suite(depth + 1, cleanup)

    def _if(self, depth: int, statement: s.If) -> None:
        word = "if"
        while True:
            self._line(depth, f"{word} {self._text(statement.test)}:", statement.site)
            self._suite(depth + 1, statement.then)
            rest = statement.otherwise
            if len(rest) != 1 or type(following := rest[0]) is not s.If:
                break
            word, statement = "elif", following
        if rest:
            self._line(depth, "else:")
            self._suite(depth + 1, rest)

    # Expressions

    def _text(self, value: Expression) -> str:
        if type(value) is e.Read:
            return name_of(value.variable)
        text = self._texts.get(value)
        if text is None:
            text = self._texts[value] = _FORMS[type(value)](self, value)
        return text

    def _name(self, value: Any) -> str:
        name = self._names.get(id(value))
        if name is None:
            name = self._names[id(value)] = _BUILTINS.get(id(value)) or f"k{len(self._names)}"
            self._objects[name] = value
        return name

    def _literal(self, literal: Literal) -> str:
        value, kind = literal.value, literal.fact.type
        if value is None or kind is bool:
            return str(value)
        if (kind is int and value.bit_length() <= 512) or (kind is float and isfinite(value)):
            return f"({value!r})" if repr(value)[0] == "-" else repr(value)
        return self._name(value)

    def _object(self, value: Expression) -> str:
        """Where CPython would warn about a literal: beside `is`, or before a dot or a bracket."""
        if type(value) is Literal:
            return self._name(value.value)
        return self._text(value) if value.variables or not value.total else f"[{self._text(value)}].pop()"

    def _plain(self, value: Expression) -> str:
        """Where CPython cannot fold a string, so that its stand-in can be a literal, which is faster."""
        if type(value) is not Literal or value.fact.type is not str or not may_intern(value.value):
            return self._text(value)
        name = self._name(value.value)
        self._constants[name] = value.value
        return repr(name)

    def _type(self, kind: object) -> str:
        name = self._name(kind)
        self._constants[name] = kind
        return TYPE_CONSTANT.format(name)

    def _global(self, place: e.GlobalPlace) -> str:
        if not may_intern(place.key):
            return f"run.namespace[{self._name(place.key)}]"
        return self._globals.setdefault(place.key, f"g{len(self._globals)}")

    def _comparison(self, comparison: e.Comparison) -> str:
        (a, b), sign = comparison.operands, comparison.sign
        if sign == "is":
            if type(b) is Literal and b.fact.type is type:
                return f"({self._object(a)} is {self._type(b.value)})"
            singleton = type(b) is Literal and (b.value is None or b.fact.type is bool)
            return f"({self._object(a)} is {self._text(b) if singleton else self._object(b)})"
        text = f"{self._plain(a)} {sign} {self._text(b) if sign == 'in' else self._plain(b)}"
        if (
            self._small_bound_first
            and type(a) is e.Read
            and type(b) is Literal
            and a.fact.type is b.fact.type is int
        ):
            # CPython compares fastest when both sides have one digit.
            if b.value > SMALL and sign in ("<", "<="):
                return f"({self._text(a)} <= {SMALL} or {text})"
            if b.value < -SMALL and sign in (">", ">="):
                return f"({self._text(a)} >= {-SMALL} or {text})"
        return f"({text})"

    def _fits(self, test: e.Fits) -> str:
        contract, value = (
            contract_of(test.check.kind, frozenset(test.check.claims)),
            self._text(test.operands[0]),
        )
        answer, wanted = f"{value}.shape.fits[{contract.place()}]", self._type(contract)
        ask = f"{self._name(fit)}({value}, {wanted})"
        test.check.contract = contract
        if not any(test.check.claims.values()):  # one of several cases, which is often passed over
            ask = f"({answer} is not {self._type(contract.broken)} and {ask})"
        return f"({answer} is {wanted} or {ask})"

    def _subscript(self, subscript: e.Subscript) -> str:
        base, key = subscript.operands
        if type(base) is Literal or type(base) is e.Display:
            return f"{self._object(base) if base.simple else self._text(base)}[{self._object(key)}]"
        return f"{self._object(base)}[{self._plain(key)}]"

    def _slice(self, part: e.Slice) -> str:
        base, *limits = part.operands
        start, stop, step = ("" if type(x) is Literal and x.value is None else self._text(x) for x in limits)
        return f"{self._object(base)}[{start}:{stop}{step and ':'}{step}]"

    def _apply(self, call: e.Apply) -> str:
        callee, *arguments = call.operands
        return f"{self._object(callee)}({', '.join(map(self._plain, arguments))})"

    def _keyword(self, keyword: e.Keyword) -> str:
        name, value = self._name(keyword.name), self._plain(keyword.operands[0])
        if not may_intern(keyword.name):
            return f"**{{{name}: {value}}}"
        self._constants[name] = keyword.name
        return f"{name}={value}"

    def _display(self, display: e.Display) -> str:
        if display.fact.type is dict:
            items = list(map(self._plain, display.operands))
            return f"{{{', '.join(map('{}: {}'.format, items[::2], items[1::2]))}}}"
        if display.fact.type is list:
            return f"[{', '.join(map(self._text, display.operands))}]"
        return f"({''.join(f'{self._text(item)}, ' for item in display.operands)})"


def _parts(printer: Printer, value: Expression) -> list[str]:
    return [printer._text(operand) for operand in value.operands]


_FORMS: dict[type, Callable[[Printer, Any], str]] = {
    Literal: Printer._literal,
    e.GlobalPlace: Printer._global,
    e.Comparison: Printer._comparison,
    e.Fits: Printer._fits,
    e.Keyword: Printer._keyword,
    e.Slice: Printer._slice,
    e.Display: Printer._display,
    **dict.fromkeys((e.Subscript, e.Entry), Printer._subscript),
    **dict.fromkeys((e.Apply, e.Length, e.Construction, e.Action, e.Invocation), Printer._apply),
    **dict.fromkeys((e.Binary, e.Logic), lambda p, x: f"({f' {x.sign} '.join(_parts(p, x))})"),
    **dict.fromkeys((e.Check, e.Taken), lambda p, x: _parts(p, x)[0]),
    e.Unary: lambda p, x: f"({x.sign}{_parts(p, x)[0]})",
    e.Not: lambda p, x: f"(not {_parts(p, x)[0]})",
    e.Choice: lambda p, x: "({1} if {0} else {2})".format(*_parts(p, x)),
    e.TypeOf: lambda p, x: _TYPE_OF.format(p._object(x.operands[0])),
    e.Attribute: lambda p, x: f"{p._object(x.operands[0])}.{x.name}",
    e.Joined: lambda p, x: 'f"' + "".join(f"{{{p._object(part)}}}" for part in x.operands) + '"',
    e.Spread: lambda p, x: f"*{_parts(p, x)[0]}",
    e.Assigning: lambda p, x: f"({name_of(x.variable)} := {_parts(p, x)[0]})",
}
