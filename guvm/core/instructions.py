"""The four addresses and the seven instructions."""

from __future__ import annotations

from typing import TypeAlias, final

from attrs import frozen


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
class FunctionHeader:
    """Open a function's body, which reaches to the next header, and give its slot counts."""

    arity: int
    local: int
    scoped: int


@final
@frozen
class CreateFunction:
    """Store a new function that closes over the current scope."""

    dst: Address
    header: int


@final
@frozen
class Call:
    """Call a function or built-in of matching arity and store what it returns."""

    dst: Address
    callee: Address
    arguments: tuple[Address, ...]


@final
@frozen
class Return:
    """Hand a value to the caller; from the last frame, end the run."""

    src: Address


Instruction: TypeAlias = Jump | ConditionalJump | Assign | FunctionHeader | CreateFunction | Call | Return


def reads(instruction: Instruction) -> tuple[Address, ...]:
    """The addresses that an instruction reads, in order."""
    if type(instruction) is Call:
        return (instruction.callee, *instruction.arguments)
    if type(instruction) is Assign or type(instruction) is Return:
        return (instruction.src,)
    return (instruction.condition,) if type(instruction) is ConditionalJump else ()


def writes(instruction: Instruction) -> Address | None:
    if type(instruction) is Call or type(instruction) is Assign or type(instruction) is CreateFunction:
        return instruction.dst
    return None
