"""An operand stack as a run-time value, for code whose depth is not known at each instruction."""

from __future__ import annotations

from itertools import repeat
from typing import Any, final

from ..core.builtins import FastPath, builtin
from ..core.domains import Domain
from ..core.errors import Failure


@final
class Operands(list[Any]):
    """The values of one call's operand stack, bottom first."""

    __slots__ = ()


OPERAND_DOMAIN: Domain[Operands] = Domain(
    "operands",
    (Operands,),
    show=lambda _: "OPERANDS",
    host_types=(),
    # Order says it all, and an index for each value would count against the memory limit.
    entries=lambda operands: zip(repeat(0), operands),
    put=lambda operands, _, value: operands.append(value),
    encode=lambda _: None,
    decode=lambda _: Operands(),
)


@builtin(hidden=True, fast=[FastPath((), "Operands()", Operands, names={"Operands": Operands})])
def operands_new() -> Operands:
    return Operands()


@builtin(
    hidden=True,
    takes=[Operands, object],
    fast=[FastPath((Operands, object), "a", Operands, effect="a.append(b)")],
)
def operands_push(operands: Operands, value: Any) -> Operands:
    operands.append(value)
    return operands  # the one value that every such machine is sure to have


@builtin(
    hidden=True, takes=[Operands], fast=[FastPath((Operands,), "a[-1]", guard="len(a) > 0", effect="a.pop()")]
)
def operands_pop(operands: Operands) -> Any:
    if not operands:
        raise Failure("stack underflow", "underflow")
    return operands.pop()


OPERAND_BUILTINS = (operands_new, operands_push, operands_pop)
