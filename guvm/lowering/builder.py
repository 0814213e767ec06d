"""Writing core instructions with labels and names in place of numbers."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from attrs import evolve

from ..core.errors import PluginError, suggest
from ..core.instructions import (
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
)
from ..core.parts import Parts
from ..core.program import BuiltinId, Names, Program
from ..core.signature import Signature
from ..core.source import Source

MAX_FUNCTIONS = 1 << 18  # one can take eight characters to write, but over a kilobyte to load


class Label:
    """A place in one function, to be fixed by `Code.place`."""

    __slots__ = ("_offset",)

    def __init__(self) -> None:
        self._offset: int | None = None


class Variable:
    """A variable in a cell, made by `Code.variable`. Any function inside its owner can load and store it."""

    __slots__ = ("name", "owner", "slot")

    def __init__(self, name: str, owner: Code, slot: Local) -> None:
        self.name, self.owner, self.slot = name, owner, slot


class Builder:
    """One program in the making. A machine's `translate` gets it, and starts at `main`."""

    def __init__(
        self,
        source: Source,
        parts: Parts[Any, Any, Any],
        plugin: str,
        tracing: bool,
        module: str = "",
        library: bool = False,
    ) -> None:
        self.source = source
        #: The classes of the machine's instruction set by their text form, with what other plugins added.
        self.instructions: Mapping[str, Any] = parts.instructions
        #: True for `guvm trace` and `guvm dis`: marks are kept, and state must be in place at each one.
        self.tracing = tracing
        #: The name of the module that this is the source of, or "".
        self.module = module
        #: True for a plugin's own script: a script built-in's or a module's.
        self.library = library
        self._parts = parts
        self._plugin = plugin
        self._functions: list[Code] = []
        self._values: list[Any] = []
        self._constants: dict[Any, Constant] = {}
        self._builtins: dict[str, Constant] = {}
        self._literals: dict[str, Constant] = {}
        self._recent: dict[tuple[Any, ...], Any] = {}
        self._globals: dict[str, Global] = {}
        # One short instruction can name any number of operands, and loading must stay linear.
        self._operands_left = len(source.text) // 4 + (1 << 16)
        self.main = self.function("main")

    def function(
        self,
        name: str,
        parameters: Sequence[str] | Signature = (),
        at: int = 0,
        *,
        coroutine: str = "",
        qualified_name: str = "",
        hidden: bool = False,
    ) -> Code:
        """A new function.

        parameters      their names, or a `Signature` for defaults, keywords and rest arguments
        at              its offset in the source
        coroutine       if set, a call of it gives a coroutine of this kind, such as `generator`
        qualified_name  what errors about its arguments call it, if not `name`
        hidden          call stacks and traces leave it out
        """
        if len(self._functions) > MAX_FUNCTIONS:
            raise self.source.error(f"too many functions: the size limit is {MAX_FUNCTIONS:,}", at)
        self._functions.append(code := Code(self, name, parameters, at))
        code._coroutine, code._qualified, code._hidden = coroutine, qualified_name, hidden
        return code

    def constant(self, value: Any) -> Constant:
        """The address of a value. Contexts share it, so it must be immutable."""
        kind = type(value)
        # Equal values of other types can still differ, as 0.0 and -0.0 do.
        key = (kind, value) if kind in (int, str, BuiltinId) else id(value)
        if (found := self._constants.get(key)) is None:
            if kind is not BuiltinId and kind not in self._parts.domains:
                raise PluginError(f"the constant {value!r} belongs to none of the machine's value domains")
            found = self._constants[key] = Constant(len(self._values))
            self._values.append(self._parts.domains[int].fit(value) if kind is int else value)
        return found

    def builtin(self, name: str) -> Constant:
        """The address of the built-in `plugin.name`; a bare name is one of the machine's own plugin."""
        if (found := self._builtins.get(name)) is None:
            id = name if "." in name else f"{self._plugin}.{name}"
            if self._parts.builtin(id) is None:
                raise PluginError(f"the machine has no built-in {id!r}{self._advice(id)}")
            found = self._builtins[name] = self.constant(BuiltinId(id))
        return found

    def has_builtin(self, name: str) -> bool:
        """Whether `builtin` would find this name."""
        return self._parts.builtin(name if "." in name else f"{self._plugin}.{name}") is not None

    def _shared(self, kind: Any, key: tuple[Any, ...], *fields: Any) -> Any:
        """An instruction, or a recent one with the very same addresses: large programs repeat themselves."""
        if (found := self._recent.get(key)) is None:
            if len(self._recent) > 1024:
                self._recent.clear()
            found = self._recent[key] = kind(*fields)
        return found

    def _advice(self, id: str) -> str:
        plugin = id.rpartition(".")[0]
        if plugin != self._plugin:
            return "; another plugin's must be listed in MachineSpec.builtins"
        return suggest(id, (known for known in self._parts.builtins if known.startswith(f"{plugin}.")))

    def global_(self, name: str) -> Global:
        if (found := self._globals.get(name)) is None:
            found = self._globals[name] = Global(len(self._globals))
        return found

    def _runs_scripts(self, callee: Address | str) -> bool:
        """Whether a call of this may change a global or a scoped slot."""
        return (
            not isinstance(callee, str)
            or self._parts.builtins[self._values[self.builtin(callee).index].id].calls
        )

    def literal(self, text: str, at: int) -> Constant:
        """A literal that the language does not own, read by the domain that does."""
        if text not in self._literals:
            readers = {
                domain.id: read
                for domain in self._parts.domains.values()
                for pattern, read in domain.literals.items()
                if re.fullmatch(pattern, text)
            }
            shown = text if len(text) <= 40 else text[:40] + "..."
            if not readers:
                message = f"no value domain of this machine reads the literal {shown}; a plugin can add one"
                raise self.source.error(message, at)
            if len(readers) > 1:
                raise self.source.error(f"{' and '.join(readers)} both read the literal {shown}", at)
            try:
                self._literals[text] = self.constant(readers.popitem()[1](text))
            except (ValueError, ArithmeticError) as error:
                raise self.source.error(f"bad literal {shown}: {error}", at) from None
        return self._literals[text]


class Code:
    """One function in the making. Each instruction takes its source position from `at`."""

    __slots__ = (
        *("_header", "_instructions", "_local", "_marks", "_names", "_positions", "_scoped", "_temporaries"),
        *("_captures", "_coroutine", "_creators", "_handlers", "_hidden", "_qualified", "_signature"),
        *("at", "builder", "parameters"),
    )

    def __init__(self, builder: Builder, name: str, parameters: Sequence[str] | Signature, at: int) -> None:
        self.builder = builder
        self.at = at
        self._names: tuple[str, dict[int, str], dict[int, str]] = (name, {}, {})
        self._local = self._scoped = self._header = 0
        self._temporaries: list[Local] = []
        # The header, jumps and creations are placeholders until every function's length is known.
        self._instructions: list[Any] = [None]
        self._positions = [at]
        self._marks: dict[int, list[tuple[int, str, Any]]] = {}
        self._coroutine, self._qualified, self._hidden = "", "", False
        #: Each offset from which another handler, or none, applies.
        self._handlers: tuple[tuple[int, tuple[Label, Local] | None], ...] | list[Any] = ()
        #: By an outer function and its slot, the slot that has that value here.
        self._captures: dict[tuple[Code, int], Local] = {}
        self._creators: tuple[Code, ...] = ()
        self._signature = parameters if isinstance(parameters, Signature) else None
        names = parameters.parameters if isinstance(parameters, Signature) else parameters
        self.parameters = [self.local(parameter) for parameter in names]

    def local(self, name: str = "") -> Local:
        """A new slot of each call. It starts with the machine's default value."""
        if name:
            self._names[1][self._local] = name
        self._local += 1
        return Local(self._local - 1)

    def scoped(self, name: str = "") -> Scoped:
        """A new slot that inner functions can reach too, as `Scoped(up, slot.index)`."""
        if name:
            self._names[2][self._scoped] = name
        self._scoped += 1
        return Scoped(0, self._scoped - 1)

    def temporary(self, depth: int) -> Local:
        """The unnamed slot for this depth of an expression or an operand stack."""
        while len(self._temporaries) <= depth:
            self._temporaries.append(self.local())
        return self._temporaries[depth]

    def capture(self, owner: Code, slot: Local, name: str = "") -> Local:
        """A slot that starts with the value that an outer function's slot had when this one was created."""
        if owner is self:
            return slot
        if (owner, slot.index) not in self._captures:
            self._captures[owner, slot.index] = self.local(name)
        return self._captures[owner, slot.index]

    def variable(self, name: str = "") -> Variable:
        """A variable that closures can share. Call `declare` before any use of it."""
        return Variable(name, self, self.local(name))

    def declare(self, variable: Variable) -> None:
        """Give this function's variable a fresh cell. Closures that were made before keep the old one."""
        self.call(variable.slot, "guvm.cell")

    def load(self, dst: Address, variable: Variable) -> None:
        """Read a variable of this function or of one around it. That fails if nothing was stored."""
        self.call(dst, "guvm.load", self.capture(variable.owner, variable.slot, variable.name))

    def store(self, variable: Variable, src: Address) -> None:
        cell = self.capture(variable.owner, variable.slot, variable.name)
        self.call(cell, "guvm.store", cell, src)

    @property
    def handler(self) -> tuple[Label, Local] | None:
        """Where failures of the instructions that follow go, and the slot that gets their value."""
        return self._handlers[-1][1] if self._handlers else None

    @handler.setter
    def handler(self, handler: tuple[Label, Local] | None) -> None:
        if not isinstance(self._handlers, list):
            self._handlers = []
        self._handlers.append((len(self._instructions), handler))

    def place(self, label: Label) -> None:
        label._offset = len(self._instructions)

    def mark(self, text: str, note: Any = None) -> None:
        """Start one step of the source machine. Tools list `text`, and pass `note` to `show_state`."""
        if self.builder.tracing:
            self._marks.setdefault(len(self._instructions), []).append((self.at, text, note))

    def assign(self, dst: Address, src: Address) -> None:
        self._emit(self.builder._shared(Assign, (id(src), id(dst)), src, dst))

    def call(
        self, dst: Address, callee: Address | str, *arguments: Address, keywords: Sequence[str] = ()
    ) -> None:
        """Call the value at an address, or the built-in of that name. `keywords` name the last arguments."""
        if isinstance(callee, str):
            callee = self.builder.builtin(callee)
        if keywords:
            self._emit(Call(dst, callee, arguments, tuple(keywords)))
            return
        key = (id(dst), id(callee), None, *map(id, arguments))
        self._emit(self.builder._shared(Call, key, dst, callee, arguments))

    def create(self, dst: Address, function: Code, defaults: Sequence[Address] = ()) -> None:
        """Make a closure, with a value for each `optional` parameter of its signature."""
        if self not in function._creators[-1:]:
            function._creators += (self,)
        self._emit((dst, function, *defaults))

    def next(self, dst: Address, iterator: Address, exhausted: Label) -> None:
        """Store the next value of an iterator or a coroutine, or jump if it has none."""
        self._emit((dst, exhausted, iterator))

    def yield_(self, dst: Address, src: Address) -> None:
        """Hand out a value from a coroutine. When it is entered again, store what was sent to it."""
        self._emit(Yield(dst, src))

    def throw(self, src: Address) -> None:
        """Fail with a value, for a handler to catch."""
        self.call(slot := self.temporary(0), "guvm.throw", src)
        self.return_(slot)

    def jump(self, label: Label) -> None:
        self._emit((None, label))

    def jump_if(self, condition: Address, label: Label) -> None:
        self._emit((condition, label))

    def jump_unless(self, condition: Address, label: Label) -> None:
        self.jump_if(condition, onward := Label())
        self.jump(label)
        self.place(onward)

    def return_(self, src: Address) -> None:
        self._emit(Return(src))

    def _emit(self, instruction: object) -> None:
        self._instructions.append(instruction)
        self._positions.append(self.at)

    def _redirect(self, dst: Address) -> None:
        """Make the latest instruction store its result here instead."""
        latest = self._instructions[-1]
        self._instructions[-1] = (dst, *latest[1:]) if type(latest) is tuple else evolve(latest, dst=dst)

    def _resolve(self, item: Any) -> Instruction:
        if item is None:
            captured = tuple(slot.index for slot in self._captures.values())
            sizes = (len(self.parameters), self._local, self._scoped)
            return FunctionHeader(*sizes, self._signature, captured, self._coroutine, self._handler_table())
        address, target, *more = item
        if isinstance(target, Code):
            slots = [self.capture(owner, Local(index)) for owner, index in target._captures]
            return CreateFunction(address, target._header, (*slots, *more))
        if more:
            return Next(address, more[0], self._pc(target))
        return Jump(self._pc(target)) if address is None else ConditionalJump(address, self._pc(target))

    def _pc(self, label: Label) -> int:
        if label._offset is None:
            raise PluginError(f"the function {self._names[0]!r} jumps to a label that was never placed")
        return self._header + label._offset

    def _handler_table(self) -> tuple[Handler, ...]:
        if not self._handlers:
            return ()
        ends = [*(start for start, _ in self._handlers[1:]), len(self._instructions)]
        return tuple(
            Handler(self._header + start, self._header + end, self._pc(handler[0]), handler[1])
            for (start, handler), end in zip(self._handlers, ends, strict=True)
            if handler and start < end
        )


def _pass_captures_down(functions: list[Code]) -> None:
    """Each function between a slot's owner and its user must capture it too."""
    pending = [(code, key) for code in functions for key in code._captures]
    while pending:
        code, key = pending.pop()
        if code is code.builder.main:
            raise PluginError(
                f"a slot of {key[0]._names[0]!r} is captured by a function that is not inside it"
            )
        for creator in code._creators:
            if creator is not key[0] and key not in creator._captures:
                creator._captures[key] = creator.local()
                pending.append((creator, key))


def build_program(builder: Builder) -> Program[Any]:
    """Lay the functions end to end, and verify the result."""
    instructions: list[Instruction] = []
    positions: list[int] = []
    names, marks = {}, {}
    _pass_captures_down(builder._functions)
    for code in builder._functions:
        code._header = len(positions)
        positions += code._positions
        code._positions.clear()  # a large program's next tables need the room
        names[code._header] = Names(*code._names, code._qualified, code._hidden)
        marks.update({code._header + offset: found for offset, found in code._marks.items()})
    for code in builder._functions:
        instructions += (code._resolve(i) if i is None or type(i) is tuple else i for i in code._instructions)
        code._instructions.clear()
    builder._functions.clear()  # they and the builder refer to each other
    tables = (builder._values, list(builder._globals), names, marks, builder.module, builder.library)
    return Program(builder._parts.machine, builder.source, instructions, positions, *tables)
