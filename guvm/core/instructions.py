"""The four addresses, the specification's seven instructions, and two more for iteration and coroutines."""

from __future__ import annotations

from typing import TypeAlias, final

from attrs import frozen

from .signature import Signature


@final
@frozen
class Global:
    """The context's variable named by entry `index` of the program's table. Reading an unset one fails."""

    index: int


@final
@frozen
class Local:
    """A slot of the current call. The arguments come first."""

    index: int


@final
@frozen
class Scoped:
    """Slot `index` of the scope that is `up` parents above the current call's own."""

    up: int
    index: int


@final
@frozen
class Constant:
    """A read-only entry of the program's constants."""

    index: int


Address: TypeAlias = Global | Local | Scoped | Constant


@final
@frozen
class Jump:
    """Continue at `target`."""

    target: int


@final
@frozen
class ConditionalJump:
    """Continue at `target` if the machine's truthiness rule accepts the value at `condition`."""

    condition: Address
    target: int


@final
@frozen
class Assign:
    """Copy a value."""

    src: Address
    dst: Address


@final
@frozen
class Handler:
    """A failure of an instruction from `start` up to `end` stores its value and continues at `target`."""

    start: int
    end: int
    target: int
    dst: Local


@final
@frozen
class FunctionHeader:
    """Open a function's body, which reaches to the next header, and give its slot counts."""

    arity: int
    local: int
    scoped: int
    #: Names the `arity` parameters. Without it, a call must give exactly that many arguments.
    signature: Signature | None = None
    #: The local slots that start with the function's captured values.
    captured: tuple[int, ...] = ()
    #: If set, a call runs nothing and gives a coroutine of this kind.
    coroutine: str = ""
    #: In order, and with no range inside another.
    handlers: tuple[Handler, ...] = ()


@final
@frozen
class CreateFunction:
    """Store a new function that closes over the current scope."""

    dst: Address
    header: int
    #: The values that it captures, then the defaults of its optional parameters.
    values: tuple[Address, ...] = ()


@final
@frozen
class Call:
    """Call a function, a built-in or another callable value, and store what it returns."""

    dst: Address
    callee: Address
    arguments: tuple[Address, ...]
    #: The names of the last arguments.
    keywords: tuple[str, ...] = ()


@final
@frozen
class Return:
    """Hand a value to the caller; from the last frame, end the run."""

    src: Address


@final
@frozen
class Next:
    """Store the next value of an iterator or a coroutine. If it has none, continue at `target` instead."""

    dst: Address
    iterator: Address
    target: int


@final
@frozen
class Yield:
    """Hand a value to the `Next` that entered this coroutine. When another does, store what was sent."""

    dst: Address
    src: Address


Instruction: TypeAlias = (
    Jump | ConditionalJump | Assign | FunctionHeader | CreateFunction | Call | Return | Next | Yield
)


def reads(instruction: Instruction) -> tuple[Address, ...]:
    """The addresses that an instruction reads, in order."""
    if type(instruction) is Call:
        return (instruction.callee, *instruction.arguments)
    if type(instruction) is Assign or type(instruction) is Return or type(instruction) is Yield:
        return (instruction.src,)
    if type(instruction) is ConditionalJump:
        return (instruction.condition,)
    if type(instruction) is CreateFunction:
        return instruction.values
    return (instruction.iterator,) if type(instruction) is Next else ()


def writes(instruction: Instruction) -> Address | None:
    """The address that an instruction stores to. A `Next` that jumps does not."""
    dst: Address | None = getattr(instruction, "dst", None)
    return dst


def target_of(instruction: Instruction) -> int | None:
    """Where an instruction may jump to."""
    target: int | None = getattr(instruction, "target", None)
    return target
