"""The linear-time check after which a program can reach no undefined case."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from attrs import define, field

from .errors import Location, SourceError
from .instructions import (
    Address,
    Assign,
    Call,
    ConditionalJump,
    Constant,
    CreateFunction,
    FunctionHeader,
    Global,
    Handler,
    Instruction,
    Jump,
    Local,
    Next,
    Return,
    Scoped,
    Yield,
    reads,
    writes,
)
from .signature import Signature

MAX_SLOTS = 1 << 20  # a call allocates its slots before any limit can look
MAX_SCOPE_DEPTH = 1024  # reaching a scope takes a step a level, and costs no fuel


@define(eq=False)
class Body:
    """What the verifier learned about one function."""

    header: int
    end: int
    arity: int
    local: int
    scoped: int
    signature: Signature | None
    captured: tuple[int, ...]
    coroutine: str
    handlers: tuple[Handler, ...]
    #: The number of arguments that go straight into the first slots of a frame that runs at once; -1 if
    #: no call is that simple.
    exact: int
    #: How many values the function is created with.
    values: int
    #: Where a unit of fuel is due: the header, each handler's target and each target of a backward jump.
    #: Each is mapped to the last instruction that jumps back to it, or else to itself.
    checkpoints: dict[int, int] = field(factory=dict)
    #: The one function that creates this one. A function made in several places has none, and so may use
    #: no scope but its own.
    parent: Body | None = field(default=None, repr=False)


class _Rejected(Exception):
    """Carries a message and the index of the instruction at fault."""


def verify(
    instructions: Sequence[Instruction], constants: int, globals: int, locate: Callable[[int], Location]
) -> dict[int, Body]:
    """Return the bodies by header, or raise a `SourceError` at the first fault found."""
    try:
        bodies = _split(instructions)
        for body, scopes in _nest(instructions, bodies):
            _check(instructions, body, scopes, constants, globals)
    except _Rejected as rejected:
        message, pc = rejected.args
        raise SourceError(f"verification failed: {message}", locate(pc)) from None
    return bodies


def _split(instructions: Sequence[Instruction]) -> dict[int, Body]:
    headers = {pc: found for pc, found in enumerate(instructions) if type(found) is FunctionHeader}
    if 0 not in headers:
        raise _Rejected("a program must start with a function header", 0)
    if headers[0].arity or headers[0].captured or headers[0].coroutine:
        raise _Rejected("the main function cannot take arguments, capture values or be a coroutine", 0)
    bodies = {}
    for start, end in pairwise([*headers, len(instructions)]):
        header = headers[start]
        if not (0 <= header.local <= MAX_SLOTS and 0 <= header.scoped <= MAX_SLOTS):
            raise _Rejected(f"a function can have from 0 to {MAX_SLOTS:,} slots of each kind", start)
        if not 0 <= header.arity <= header.local:
            raise _Rejected(f"arity {header.arity} does not fit {header.local} local slots", start)
        if type(instructions[end - 1]) not in (Jump, Return):
            raise _Rejected("the function can run off its end", end - 1)
        bodies[start] = _body(header, start, end)
    return bodies


def _body(header: FunctionHeader, start: int, end: int) -> Body:
    signature, captured = header.signature, header.captured
    exact, values = -1 if header.coroutine else header.arity, len(captured)
    if signature is not None:
        _check_signature(signature, header.arity, start)
        exact = exact if len(signature.positional) == header.arity else -1
        values += len(signature.optional)
    if captured and (len(set(captured)) < len(captured) or not _within(captured, header.arity, header.local)):
        raise _Rejected("each captured value needs a local slot of its own", start)
    checkpoints, free = {start: start}, start + 1
    for handler in header.handlers:
        if not free <= handler.start < handler.end <= end:
            raise _Rejected("handlers must cover ranges of their function, in order", start)
        if not start < handler.target < end:
            raise _Rejected(f"the handler at {handler.target} is outside its function", start)
        if type(handler.dst) is not Local or not 0 <= handler.dst.index < header.local:
            raise _Rejected("a handler must store to a local slot", start)
        checkpoints[handler.target], free = handler.target, handler.end
    sizes = (header.arity, header.local, header.scoped)
    return Body(
        start, end, *sizes, signature, captured, header.coroutine, header.handlers, exact, values, checkpoints
    )


def _within(slots: Sequence[int], low: int, high: int) -> bool:
    return low <= min(slots) and max(slots) < high


def _check_signature(signature: Signature, arity: int, pc: int) -> None:
    names = signature.parameters
    if not len(names) == len(set(names)) == arity:
        raise _Rejected(f"the signature must give {arity} different names", pc)
    if not 0 <= signature.positional_only <= len(signature.positional):
        raise _Rejected("the signature has too many positional-only parameters", pc)
    if signature.optional and not {*signature.positional, *signature.keyword_only} >= {*signature.optional}:
        raise _Rejected("the signature gives a default to something that cannot have one", pc)


def _nest(instructions: Sequence[Instruction], bodies: dict[int, Body]) -> Iterator[tuple[Body, list[int]]]:
    """Yield each body with the sizes of the scopes that it can count on, outermost first."""
    creators: dict[int, int | None] = {}  # None for a function that several create
    for body in bodies.values():
        for pc in range(body.header, body.end):
            instruction = instructions[pc]
            if type(instruction) is CreateFunction:
                if instruction.header not in bodies:
                    raise _Rejected(f"instruction {instruction.header} is not a function header", pc)
                if len(instruction.values) != (wanted := bodies[instruction.header].values):
                    raise _Rejected(f"the function must be created with {wanted} values", pc)
                if creators.setdefault(instruction.header, body.header) != body.header:
                    creators[instruction.header] = None
    if len(bodies) == 1:
        yield bodies[0], [bodies[0].scoped]
        return
    children: dict[int, list[int]] = {}
    roots: list[int] = []
    for header in bodies:
        creator = creators.get(header) if header else None
        (roots if creator is None else children.setdefault(creator, [])).append(header)

    seen: set[int] = set()
    for root in [*roots, *bodies]:  # what the roots do not reach is a ring that only creates itself
        scopes: list[int] = []
        pending: list[tuple[int, Body | None, int]] = [(root, None, 0)]
        while pending:
            header, parent, level = pending.pop()
            if header not in seen:
                seen.add(header)
                body = bodies[header]
                body.parent = parent
                scopes[level:] = [body.scoped]
                yield body, scopes
                pending += [(child, body, level + 1) for child in children.get(header, ())]


def _check(
    instructions: Sequence[Instruction], body: Body, scopes: list[int], constants: int, globals: int
) -> None:
    sizes = {Local: body.local, Constant: constants, Global: globals}

    def check(address: Address, pc: int) -> None:
        if type(address) is Scoped:
            if not 0 <= address.up < min(len(scopes), MAX_SCOPE_DEPTH):
                raise _Rejected(f"scope depth {address.up} is out of range", pc)
            size = scopes[-1 - address.up]
        else:
            size = sizes.get(type(address), -1)
            if size < 0:
                raise _Rejected(f"{address!r} is not an address", pc)
        if not 0 <= address.index < size:
            raise _Rejected(f"{type(address).__name__.lower()} slot {address.index} is out of range", pc)

    sound: set[int] = set()  # the `id` of instructions, which a lowering may use again
    is_large = body.end - body.header > 100
    for pc in range(body.header + 1, body.end):
        instruction = instructions[pc]
        if is_large and id(instruction) in sound:
            continue
        if type(instruction) is Call and not instruction.keywords and type(instruction.dst) is Local:
            # This is most of a program, so what is plainly in range takes no call to check.
            for address in (instruction.callee, *instruction.arguments, instruction.dst):
                if not (type(address) in sizes and 0 <= address.index < sizes[type(address)]):
                    check(address, pc)
            if is_large and len(sound) < 4096:
                sound.add(id(instruction))
            continue
        if type(instruction) is Jump or type(instruction) is ConditionalJump or type(instruction) is Next:
            if not body.header <= instruction.target < body.end:
                raise _Rejected(f"the jump to {instruction.target} leaves its function", pc)
            if instruction.target <= pc:
                body.checkpoints[instruction.target] = pc
        elif type(instruction) is Yield:
            if not body.coroutine:
                raise _Rejected("only a coroutine can yield", pc)
        elif type(instruction) is Call and instruction.keywords:
            if not len(set(instruction.keywords)) == len(instruction.keywords) <= len(instruction.arguments):
                raise _Rejected("each keyword must be different, and have an argument", pc)
        elif type(instruction) not in (Call, Assign, Return, CreateFunction):
            raise _Rejected(f"{instruction!r} is not a core instruction", pc)
        elif is_large and len(sound) < 4096:
            sound.add(id(instruction))
        for address in reads(instruction):
            check(address, pc)
        if (dst := writes(instruction)) is not None:
            if type(dst) is Constant:
                raise _Rejected("a constant cannot be stored to", pc)
            check(dst, pc)
