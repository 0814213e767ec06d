"""The pieces from which a language makes operators that other domains can extend."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Failure, FastPath, Handle

_FREE_COPY = 8192  # characters; copying is far cheaper than other work on text


def _joining(left: type, right: type, guard: str) -> FastPath:
    sides = (name if kind is str else f"str({name})" for name, kind in zip("ab", (left, right), strict=True))
    return FastPath((left, right), " + ".join(sides), str, guard=guard, allocates=4 * _FREE_COPY)


#: The cases of `concatenate` that are free.
CONCATENATIONS = (
    _joining(str, str, f"len(a) + len(b) < {_FREE_COPY}"),
    _joining(str, int, f"len(a) < {_FREE_COPY - 20} and -10**18 < b < 10**18"),
    _joining(int, str, f"len(b) < {_FREE_COPY - 20} and -10**18 < a < 10**18"),
)

_VERBS = {
    "neg": "negate",
    "index": "index",
    "store": "store into",
    "len": "take the length of",
    "iter": "iterate over",
}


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
    if length >= _FREE_COPY:
        handle.charge(length // _FREE_COPY)
        handle.reserve(length if left.isascii() and right.isascii() else 4 * length)
    return left + right
