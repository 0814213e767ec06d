"""The instructions. Of two operands, the first is the deeper one."""

from __future__ import annotations

from typing import Any, ClassVar

from attrs import frozen

from guvm.plugin import Address, Code, Tokens

from .syntax import keyword, literal
from .values import NUMBERS

_NAMED = ("procedure", "global")
_TYPES = ("string", "boolean", *NUMBERS, *_NAMED)


@frozen
class Push:
    """Put a literal on the stack, or the procedure or global of some name."""

    mnemonic: ClassVar[str] = "push"
    type: str
    operand: Any
    text: str

    @classmethod
    def parse(cls, tokens: Tokens) -> Push:
        kind = keyword(tokens, _TYPES, "a type")
        text = f"push {kind.capitalize()} {tokens.text}"
        if kind not in _NAMED:
            return cls(kind, literal(tokens, kind), text)
        name = tokens.expect_kind("word", "a name")
        return cls(kind, "print" if name.lower() == "print" else name, text)

    def lower(self, code: Code, stack: Address) -> None:
        builder, result = code.builder, code.temporary(0)
        value: Address = builder.constant(self.operand)
        if self.type in _NAMED:
            strict = builder.constant(self.type == "procedure")
            code.call(result, "tiny.named", value, builder.global_(self.operand), strict)
            value = result
        code.call(result, "tiny.push", stack, value)


@frozen
class Invoke:
    """Run the procedure on top, over its argument count, over its arguments. All of them stay."""

    mnemonic: ClassVar[str] = "invoke"

    def lower(self, code: Code, stack: Address) -> None:
        code.call(result := code.temporary(0), "tiny.invoke", stack)
        code.call(result, "tiny.push", stack, result)


@frozen
class _Simple:
    """An instruction that is one call of the built-in of the same name."""

    mnemonic: ClassVar[str]

    def lower(self, code: Code, stack: Address) -> None:
        code.call(code.temporary(0), f"tiny.{self.mnemonic}", stack)


@frozen
class Pop(_Simple):
    """Drop the top value."""

    mnemonic = "pop"


@frozen
class Size(_Simple):
    """Push how many values the stack held, as a `Natural64`."""

    mnemonic = "size"


@frozen
class Add(_Simple):
    """Replace two numbers of one family by their sum, at the wider width."""

    mnemonic = "add"


@frozen
class Subtract(_Simple):
    """Like `add`, for the first less the second."""

    mnemonic = "subtract"


@frozen
class Multiply(_Simple):
    """Like `add`, for the product."""

    mnemonic = "multiply"


@frozen
class Divide(_Simple):
    """Like `add`, for the quotient. Whole numbers round down, and fail on a zero divisor."""

    mnemonic = "divide"


@frozen
class Affirm(_Simple):
    """Leave a number as it is."""

    mnemonic = "affirm"


@frozen
class Negate(_Simple):
    """Replace a number by its negative, which wraps unless it is a real."""

    mnemonic = "negate"


@frozen
class Concatenate(_Simple):
    """Replace two strings by the first followed by the second."""

    mnemonic = "concatenate"


INSTRUCTIONS = [Push, Pop, Size, Add, Subtract, Multiply, Divide, Affirm, Negate, Concatenate, Invoke]
