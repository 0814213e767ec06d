"""From commands to core instructions.

`Call` and `Ret` are jumps. Each stretch of commands between them becomes a core function of the stack, the
environment and the trace. It returns the closure to go on with, or the environment once the program is over,
to a trampoline in the main function.

Within a stretch, the latest pushes and bindings are only remembered here, as addresses. They reach the real
stack and environment when something else could look there, and often never.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

from attrs import define, evolve, field, frozen

from guvm.plugin import Address, Builder, Code, Descent, Label, Scoped, descend

from .syntax import Block

MAX_STRETCHES = 100_000  # a core function takes some kilobytes to load

_MOST_PENDING = 8
_MOST_REPEATED = 8  # commands that both arms of an `If` may repeat, to save a jump
_LARGE = 1 << 18  # characters of source from which small code matters more than fast code

#: Commands with their positions. As an ending, they lead out of the stretch.
Steps: TypeAlias = Sequence[tuple[Any, int]]


@define(eq=False)
class _Stretch:
    """A core function in the making, with what has yet to reach the run-time state."""

    code: Code
    name: str
    #: Where the other stretches find it.
    address: Address
    #: Above the run-time stack, the top last.
    pushed: list[Address] = field(factory=list)
    #: A symbol and its value, by the `id` of the symbol's address.
    bound: dict[int, tuple[Address, Address]] = field(factory=dict)
    #: Every slot for values in this function, and those known to be unused.
    slots: list[Address] = field(factory=list)
    free: list[Address] = field(factory=list)
    open: bool = True

    def fork(self) -> _Stretch:
        return evolve(self, pushed=self.pushed.copy(), bound=self.bound.copy(), free=[])


@frozen
class _Goto:
    """An ending that is no command: go on at another stretch or, with none, end the program."""

    target: _Stretch | None

    def lower(self, out: Lowering) -> None:
        if self.target is None:
            out._leave(out._environment())
        else:
            out._leave(out._continuation(self.target))


class Lowering:
    """What a command's `lower` method gets. An address that is not pushed ends with the command."""

    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self._compact = builder.tracing or len(builder.source.text) > _LARGE
        #: The `id` of each constant that is a symbol.
        self._symbols: set[int] = set()
        self._stretches: list[Code] = []
        self._at = 0
        self._here = self._stretch("the program")
        #: What the current command has popped or computed.
        self._held: list[Address] = []
        #: The current command's block, the index of the next command, and the block's ending.
        self._place: tuple[Block, int, Steps] = (Block(), 0, ())

    def push(self, *values: Address) -> None:
        """Push these values in turn."""
        self._here.pushed += values

    def pop(self, complaint: str) -> Address:
        """Take the top value. On an empty stack the run fails with this message."""
        if not self._here.pushed:
            return self.apply("stack.pop", self._here.code.parameters[0], self.builder.constant(complaint))
        self._held.append(value := self._here.pushed.pop())
        return value

    def apply(self, builtin: str, *operands: Address) -> Address:
        """Call the built-in with this id, and return the address of its result."""
        self._held.append(result := self._unused())
        self._emit(result, builtin, *operands)
        return result

    def _emit(self, result: Address, builtin: str, *operands: Address) -> None:
        code = self._here.code
        code.at = self._at
        code.call(result, builtin, *operands)

    def _perform(self, builtin: str, *operands: Address) -> None:
        self._emit(slot := self._unused(), builtin, *operands)
        self._here.free.append(slot)

    def _unused(self) -> Address:
        here = self._here
        if not here.free:
            used = set(map(id, [*here.pushed, *self._held, *(value for _, value in here.bound.values())]))
            here.free = [slot for slot in here.slots if id(slot) not in used]
        if not here.free:
            here.slots.append(here.code.local())
            return here.slots[-1]
        return here.free.pop()

    # The run-time state

    def _stack(self) -> Address:
        """The stack, with every push made."""
        here = self._here
        for value in here.pushed:
            self._perform("stack.push", here.code.parameters[0], value)
        here.pushed.clear()
        return here.code.parameters[0]

    def _environment(self) -> Address:
        """The environment, with every binding made."""
        environment = self._here.code.parameters[1]
        for name, value in self._here.bound.values():
            self._emit(environment, "stack.bind", environment, name, value)
        self._here.bound.clear()
        return environment

    def _settle(self) -> None:
        self._stack()
        self._environment()

    def _bind(self, name: Address, value: Address) -> None:
        if id(name) in self._symbols:
            self._here.bound[id(name)] = name, value
        else:
            environment = self._environment()
            self._emit(environment, "stack.bind", environment, name, value)

    def _lookup(self, name: Address) -> Address:
        if id(name) in self._here.bound:
            return self._here.bound[id(name)][1]
        known = id(name) in self._symbols  # any other value could be one of the pending names
        return self.apply(
            "stack.lookup", self._here.code.parameters[1] if known else self._environment(), name
        )

    def _trace(self, value: Address) -> None:
        self._perform("stack.trace", self._here.code.parameters[2], value)

    # Control

    def _stretch(self, name: str) -> _Stretch:
        if len(self._stretches) == MAX_STRETCHES:
            limit = f"the size limit is {MAX_STRETCHES:,} functions and places that a Call returns to"
            raise self.builder.source.error(f"the program is too large: {limit}", self._at)
        self._stretches.append(
            code := self.builder.function(name, ("stack", "environment", "trace"), self._at)
        )
        return _Stretch(code, name, Scoped(1, self.builder.main.scoped().index))

    def _continuation(self, stretch: _Stretch) -> Address:
        return self.apply("stack.fun", self.builder.constant("cc"), self._environment(), stretch.address)

    def _leave(self, result: Address) -> None:
        self._stack()
        self._here.code.at = self._at
        self._here.code.return_(result)
        self._here.open = False

    def _call(self, target: Address, argument: Address) -> None:
        rest = self._stretch(self._here.name)
        self.push(self._continuation(rest), argument)
        self._leave(target)
        self._here = rest

    def _function(self, name: Address, body: Block) -> Descent[None]:
        outer, inner, at = self._here, self._stretch("a function"), self._at
        self.push(self.apply("stack.fun", name, self._environment(), inner.address))
        self._here = inner
        yield self._block(body, [(_Goto(None), at)])
        self._here = outer

    def _branch(self, condition: Address, then: Block, otherwise: Block) -> Descent[None]:
        at, ending, join = self._at, self._short_rest(), None
        meet = not (ending or then.returns or otherwise.returns)
        if meet and (then.calls or otherwise.calls):
            # The arms end in different functions, so what follows needs one of its own.
            join = self._stretch(self._here.name)
            ending, meet = [(_Goto(join), at)], False
        if meet or self._compact:
            self._settle()
        start, second, end = self._here.fork(), Label(), Label()
        start.code.at = at
        # An arm that returns goes first, so that the other runs on into what follows.
        if then.returns and not otherwise.returns:
            start.code.jump_unless(condition, second)
        else:
            start.code.jump_if(condition, second)
            then, otherwise = otherwise, then
        yield self._block(then, ending)
        if meet:
            self._settle()
            start.code.jump(end)
        start.code.place(second)
        self._here = start
        yield self._block(otherwise, ending)
        if meet:
            self._settle()
            start.code.place(end)
        elif join:
            self._here = join

    def _short_rest(self) -> Steps:
        """All that follows the current command in its stretch, if that is short enough to repeat."""
        block, start, ending = self._place
        rest: list[tuple[Any, int]] = []
        for index in range(start, len(block.commands)):
            command = block.commands[index]
            if self._compact or len(rest) == _MOST_REPEATED or command.mnemonic in ("If", "Fun", "Call"):
                return ()
            rest.append((command, block.positions[index]))
            if getattr(command, "returns", False):
                return rest
        return [*rest, *ending] if ending and len(rest) + len(ending) <= _MOST_REPEATED else ()

    def _block(self, block: Block, ending: Steps) -> Descent[None]:
        for index, command in enumerate(block.commands):
            if not self._here.open:
                return
            self._place = block, index + 1, ending
            if inner := self._step(command, block.positions[index]):
                yield inner
        for command, at in ending:
            if self._here.open:
                self._step(command, at)

    def _step(self, command: Any, at: int) -> Any:
        here, tracing = self._here, self.builder.tracing
        self._held = []
        if tracing or len(here.pushed) > _MOST_PENDING:
            self._stack()
        if tracing or len(here.bound) > _MOST_PENDING:
            self._environment()
        self._at = here.code.at = at
        if tracing and type(command) is not _Goto:
            here.code.mark(getattr(command, "text", command.mnemonic), here.code.parameters)
        elif tracing and command.target is None:
            here.code.mark("(end)", here.code.parameters)
        return command.lower(self)


def lower(program: Block, builder: Builder) -> None:
    out, main = Lowering(builder), builder.main
    descend(out._block(program, [(_Goto(None), len(builder.source.text.rstrip()))]))
    for index, stretch in enumerate(out._stretches):
        main.create(Scoped(0, index), stretch)

    session, stack, environment, trace, code, result, going = (main.local() for _ in range(7))
    main.call(session, "stack.session")
    for part, slot in {"stack": stack, "environment": environment, "trace": trace}.items():
        main.call(slot, "stack.recall", session, builder.constant(part))
    main.assign(code, Scoped(0, 0))
    main.place(bounce := Label())
    main.call(result, code, stack, environment, trace)
    main.call(going, "stack.is_closure", result)
    main.jump_unless(going, over := Label())
    main.call(environment, "stack.environment_of", result)
    main.call(code, "stack.code_of", result)
    main.jump(bounce)
    main.place(over)
    main.call(result, "stack.keep", session, stack, result)
    main.return_(trace)
