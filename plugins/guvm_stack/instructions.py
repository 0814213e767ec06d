"""The commands. In a stack effect the top comes first, as in `x :: y`."""

from __future__ import annotations

from typing import ClassVar

from attrs import frozen

from guvm.plugin import Address, Descent

from .lowering import Lowering
from .syntax import Block, Parser

_TWO_CONSTANTS = "Two constants do not exist at the top of the stack"
_CLOSURE_AND_CONSTANT = "Requires closure as top element, followed by some constant"


def _one(out: Lowering, name: str, verb: str = "") -> Address:
    return out.pop(f"{name} failure. Empty stack. Nothing to {verb or name}")


def _two(out: Lowering, name: str, if_single: str) -> tuple[Address, Address]:
    return _one(out, name), out.pop(f"{name} failure. {if_single}")


@frozen
class Push:
    """Put a constant on the stack."""

    mnemonic: ClassVar[str] = "Push"
    constant: Address
    literal: str

    @classmethod
    def parse(cls, parser: Parser) -> Push:
        literal = parser.tokens.text
        return cls(parser.constant(), literal)

    @property
    def text(self) -> str:
        return f"Push {self.literal}"

    def lower(self, out: Lowering) -> None:
        out.push(self.constant)
        if self.literal[0].isalpha() and self.literal not in ("True", "False", "Unit"):
            out._symbols.add(id(self.constant))


@frozen
class Dup:
    """`x` becomes `x :: x`."""

    mnemonic: ClassVar[str] = "Dup"

    def lower(self, out: Lowering) -> None:
        x = _one(out, "Dup", "Duplicate")
        out.push(x, x)


@frozen
class Pop:
    """Drop the top value."""

    mnemonic: ClassVar[str] = "Pop"

    def lower(self, out: Lowering) -> None:
        _one(out, "Pop")


@frozen
class Swap:
    """`x :: y` becomes `y :: x`."""

    mnemonic: ClassVar[str] = "Swap"

    def lower(self, out: Lowering) -> None:
        x, y = _two(out, "Swap", _TWO_CONSTANTS)
        out.push(x, y)


@frozen
class Over:
    """`x :: y` becomes `y :: x :: y`."""

    mnemonic: ClassVar[str] = "Over"

    def lower(self, out: Lowering) -> None:
        x, y = _two(out, "Over", _TWO_CONSTANTS)
        out.push(y, x, y)


@frozen
class _Binary:
    mnemonic: ClassVar[str]
    takes: ClassVar[str] = "integers"

    def lower(self, out: Lowering) -> None:
        x, y = _two(out, self.mnemonic, f"Only one element on stack. Requires two {self.takes}")
        out.push(out.apply(f"stack.{self.mnemonic.lower()}", x, y))


@frozen
class Add(_Binary):
    """`x :: y` becomes `x + y`."""

    mnemonic = "Add"


@frozen
class Sub(_Binary):
    """`x :: y` becomes `x - y`."""

    mnemonic = "Sub"


@frozen
class Mul(_Binary):
    """`x :: y` becomes `x * y`."""

    mnemonic = "Mul"


@frozen
class Div(_Binary):
    """`x :: y` becomes `x / y`, rounded toward zero."""

    mnemonic = "Div"


@frozen
class Lt(_Binary):
    """`x :: y` becomes whether `x < y`."""

    mnemonic = "Lt"


@frozen
class Gt(_Binary):
    """`x :: y` becomes whether `x > y`."""

    mnemonic = "Gt"


@frozen
class Eq(_Binary):
    """`x :: y` becomes whether the two integers are equal."""

    mnemonic = "Eq"


@frozen
class And(_Binary):
    """`x :: y` becomes whether both are true."""

    mnemonic, takes = "And", "booleans"


@frozen
class Or(_Binary):
    """`x :: y` becomes whether either is true."""

    mnemonic, takes = "Or", "booleans"


@frozen
class Not:
    """A boolean becomes its opposite."""

    mnemonic: ClassVar[str] = "Not"

    def lower(self, out: Lowering) -> None:
        out.push(out.apply("stack.not", _one(out, "Not")))


@frozen
class Trace:
    """Print the top value, add it to the trace, and leave `Unit` in its place."""

    mnemonic: ClassVar[str] = "Trace"

    def lower(self, out: Lowering) -> None:
        out._trace(_one(out, "Trace"))
        out.push(out.builder.constant(None))


@frozen
class Bind:
    """Take `name :: x`, and let the symbol stand for `x` from here on."""

    mnemonic: ClassVar[str] = "Bind"

    def lower(self, out: Lowering) -> None:
        out._bind(*_two(out, "Bind", "Only one element on stack. Requires a symbol preceding any constant"))


@frozen
class Lookup:
    """A symbol becomes what it stands for."""

    mnemonic: ClassVar[str] = "Lookup"

    def lower(self, out: Lowering) -> None:
        out.push(out._lookup(_one(out, "Lookup")))


@frozen
class If:
    """Take a boolean, and run one of two blocks."""

    mnemonic: ClassVar[str] = "If"
    then: Block
    otherwise: Block

    @classmethod
    def parse(cls, parser: Parser) -> Descent[If]:
        return cls((yield parser._block("Else")), (yield parser._block("End")))

    @property
    def calls(self) -> bool:
        return self.then.calls or self.otherwise.calls

    @property
    def returns(self) -> bool:
        return self.then.returns and self.otherwise.returns

    def lower(self, out: Lowering) -> Descent[None]:
        return out._branch(out.apply("stack.if", _one(out, "If")), self.then, self.otherwise)


@frozen
class Fun:
    """A symbol becomes a closure of that name, over this body and the current environment."""

    mnemonic: ClassVar[str] = "Fun"
    body: Block

    @classmethod
    def parse(cls, parser: Parser) -> Descent[Fun]:
        return cls((yield parser._block("End")))

    def lower(self, out: Lowering) -> Descent[None]:
        return out._function(_one(out, "Fun"), self.body)


@frozen
class Call:
    """`f :: x` becomes `x :: cc`, where `cc` is the rest of the program. Go to `f`, with its name bound."""

    mnemonic: ClassVar[str] = "Call"
    calls: ClassVar[bool] = True

    def lower(self, out: Lowering) -> None:
        closure, argument = _two(out, "Call", _CLOSURE_AND_CONSTANT)
        out._call(out.apply("stack.call", closure), argument)


@frozen
class Ret:
    """`f :: x` becomes `x`. Go to `f`."""

    mnemonic: ClassVar[str] = "Ret"
    returns: ClassVar[bool] = True

    def lower(self, out: Lowering) -> None:
        closure, value = _two(out, "Ret", _CLOSURE_AND_CONSTANT)
        target = out.apply("stack.ret", closure)
        out.push(value)
        out._leave(target)


@frozen
class Return(Ret):
    """Another spelling of `Ret`."""

    mnemonic = "Return"


COMMANDS = [
    *(Push, Dup, Pop, Swap, Over),
    *(Add, Sub, Mul, Div, Lt, Gt, Eq, And, Or, Not),
    *(Trace, Bind, Lookup, If, Fun, Call, Ret, Return),
]
