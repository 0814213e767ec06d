"""Other plugins' values, through what their domains offer."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Handle

from .costs import METERED
from .model import MISSING, type_name
from .types import FOREIGN

FOREIGN.own = lambda handle, value, name: handle.attribute(value, name, MISSING)
FOREIGN.method(METERED, "__repr__")(lambda handle, self, /: handle.show(self))


def _operator(sign: str, reflected: bool = False) -> Any:
    def apply(handle: Handle, self: Any, other: Any, /) -> Any:
        return handle.operate(sign, other, self) if reflected else handle.operate(sign, self, other)

    return apply


for _name, _sign in (("add", "+"), ("sub", "-"), ("mul", "*"), ("truediv", "/"), ("mod", "%")):
    FOREIGN.method(METERED, f"__{_name}__")(_operator(_sign))
    FOREIGN.method(METERED, f"__r{_name}__")(_operator(_sign, reflected=True))
for _name, _sign in (("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">="), ("eq", "==")):
    FOREIGN.method(METERED, f"__{_name}__")(_operator(_sign))


def _required(operator: str, problem: str) -> Any:
    def apply(handle: Handle, self: Any, /, *operands: Any) -> Any:
        result = NotImplemented
        if len(operands) == {"index": 1, "store": 2}.get(operator, 0):
            result = handle.operate(operator, self, *operands)
        if result is NotImplemented:
            raise TypeError(f"{type_name(self)!r} object {problem}")
        return result

    return apply


for _name, _sign, _problem in (
    ("neg", "neg", "cannot be negated"),
    ("getitem", "index", "is not subscriptable"),
    ("setitem", "store", "does not support item assignment"),
    ("len", "len", "has no len()"),
    ("iter", "iter", "is not iterable"),
):
    FOREIGN.method(METERED, f"__{_name}__")(_required(_sign, _problem))


@FOREIGN.method(METERED)
def __bool__(handle: Handle, self: Any, /) -> bool:
    length = handle.operate("len", self)
    return length is NotImplemented or length != 0
