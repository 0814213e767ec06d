"""The pieces from which a language makes operators that other domains can extend."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Failure, FastPath, Handle

from .values import FREE_TEXT

SHORT_CONCATENATION = FastPath((str, str), "a + b", str, guard=f"len(a) + len(b) < {FREE_TEXT}")

_VERBS = {"neg": "negate", "index": "index", "store": "store into", "len": "take the length of"}


def ask_domains(handle: Handle, operator: str, *operands: Any) -> Any:
    """What the operands' domains make of an operator that the language has no rule for, or a failure."""
    result = handle.operate(operator, *operands)
    if result is not NotImplemented:
        return result
    kinds = [handle.kind(operand) for operand in operands[:2]]
    if operator in _VERBS:
        raise Failure(f"cannot {_VERBS[operator]} {' with '.join(kinds)}", "type")
    raise Failure(f"cannot apply {operator} to {' and '.join(kinds)}", "type")


def concatenate(handle: Handle, a: Any, b: Any) -> str:
    """The text of one value, then the text of the other."""
    left: str = a if type(a) is str else handle.show(a)
    right: str = b if type(b) is str else handle.show(b)
    length = len(left) + len(right)
    if length >= FREE_TEXT:
        handle.charge(length // FREE_TEXT)
        handle.reserve(length if left.isascii() and right.isascii() else 4 * length)
    return left + right
