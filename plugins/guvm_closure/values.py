"""References, and functions with the references that they close over."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, final

from attrs import define

from guvm.plugin import Domain, Function


@final
class Reference:
    """A variable that can be passed around. Until it is set it has no `value`."""

    __slots__ = ("name", "value")
    value: Any

    def __init__(self, name: str) -> None:
        self.name = name

    def __repr__(self) -> str:
        return f"Reference({self.name!r})"


@final
@define(eq=False, weakref_slot=False)
class Closure:
    """A bare function is a closure with no references."""

    #: Takes one `Operands` value: this closure, then the arguments.
    code: Function
    parameters: int
    references: dict[str, Reference]


def _decode_reference(name: Any) -> Reference:
    if type(name) is not str:
        raise TypeError("a reference's name is text")
    return Reference(name)


REFERENCE: Domain[Reference] = Domain(
    "reference",
    (Reference,),
    show=lambda reference: f"REF({reference.name})",
    host_types=(),
    entries=lambda reference: [("value", reference.value)] if hasattr(reference, "value") else (),
    put=lambda reference, _, value: setattr(reference, "value", value),
    encode=lambda reference: reference.name,
    decode=_decode_reference,
)


def _entries(closure: Closure) -> Iterator[tuple[int | str, Any]]:
    yield 0, closure.code
    yield from closure.references.items()


def _decode_closure(parameters: Any, code: Any, *references: Any) -> Closure:
    if type(parameters) is not int or not 0 <= parameters < 1 << 31 or type(code) is not Function:
        raise TypeError("a closure is a parameter count, a function and references")
    if any(type(reference) is not Reference for reference in references):
        raise TypeError("a closure holds only references")
    return Closure(code, parameters, {reference.name: reference for reference in references})


CLOSURE: Domain[Closure] = Domain(
    "closure",
    (Closure,),
    show=lambda _: "FUNCTION",
    host_types=(),
    entries=_entries,
    size=lambda closure: 80 + closure.references.__sizeof__(),
    encode=lambda closure: closure.parameters,
    decode=_decode_closure,
)
