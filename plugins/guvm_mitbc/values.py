"""The two values that the bytecode has and MITScript lacks: references, and functions not yet closed."""

from __future__ import annotations

from typing import Any, final

from attrs import define, evolve

from guvm.plugin import Domain, Failure, Function
from guvm_closure import bytecode


def _refuse(reference: Any) -> str:
    raise Failure("a reference has no text")


REFERENCE = evolve(bytecode.REFERENCE, show=_refuse)


@final
@define(eq=False, weakref_slot=False)
class Bare:
    """What `load_func` pushes, where the program does more with it than close it at once."""

    #: Takes the references and returns a closure.
    maker: Function
    frees: int
    #: What a call runs, if the function needs no references.
    closure: Any


def _decode(frees: Any, maker: Any, closure: Any) -> Bare:
    if type(frees) is not int or not 0 <= frees < 1 << 31 or type(maker) is not Function:
        raise TypeError("a bare function is a count and a function")
    return Bare(maker, frees, closure)


BARE: Domain[Bare] = Domain(
    "bare function",
    (Bare,),
    show=lambda _: "FUNCTION",
    host_types=(),
    entries=lambda bare: enumerate((bare.maker, bare.closure)),
    encode=lambda bare: bare.frees,
    decode=_decode,
)
