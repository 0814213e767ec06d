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
    Instruction,
    Jump,
    Local,
    Return,
    Scoped,
)
from ..core.parts import Parts
from ..core.program import BuiltinId, Names, Program
from ..core.source import Source

MAX_FUNCTIONS = 1 << 18  # one can take eight characters to write, but over a kilobyte to load


class Label:
    """A place in one function, to be fixed by `Code.place`."""

    __slots__ = ("_offset",)

    def __init__(self) -> None:
        self._offset: int | None = None


class Builder:
    """One program in the making. A machine's `translate` gets it, and starts at `main`."""

    def __init__(self, source: Source, parts: Parts[Any, Any, Any], plugin: str, tracing: bool) -> None:
        self.source = source
        #: The classes of the machine's instruction set by their text form, with what other plugins added.
        self.instructions: Mapping[str, Any] = parts.instructions
        #: True for `guvm trace` and `guvm dis`: marks are kept, and state must be in place at each one.
        self.tracing = tracing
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

    def function(self, name: str, parameters: Sequence[str] = (), at: int = 0) -> Code:
        if len(self._functions) > MAX_FUNCTIONS:
            raise self.source.error(f"too many functions: the size limit is {MAX_FUNCTIONS:,}", at)
        self._functions.append(code := Code(self, name, parameters, at))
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
            if id not in self._parts.builtins:
                raise PluginError(f"the machine has no built-in {id!r}{self._advice(id)}")
            found = self._builtins[name] = self.constant(BuiltinId(id))
        return found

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
        *("at", "builder", "parameters"),
    )

    def __init__(self, builder: Builder, name: str, parameters: Sequence[str], at: int) -> None:
        self.builder = builder
        self.at = at
        self._names: tuple[str, dict[int, str], dict[int, str]] = (name, {}, {})
        self._local = self._scoped = self._header = 0
        self._temporaries: list[Local] = []
        # The header, jumps and creations are placeholders until every function's length is known.
        self._instructions: list[Any] = [None]
        self._positions = [at]
        self._marks: dict[int, list[tuple[int, str, Any]]] = {}
        self.parameters = [self.local(parameter) for parameter in parameters]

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

    def place(self, label: Label) -> None:
        label._offset = len(self._instructions)

    def mark(self, text: str, note: Any = None) -> None:
        """Start one step of the source machine. Tools list `text`, and pass `note` to `show_state`."""
        if self.builder.tracing:
            self._marks.setdefault(len(self._instructions), []).append((self.at, text, note))

    def assign(self, dst: Address, src: Address) -> None:
        self._emit(self.builder._shared(Assign, (id(src), id(dst)), src, dst))

    def call(self, dst: Address, callee: Address | str, *arguments: Address) -> None:
        """Call the value at an address, or the built-in of that name."""
        if isinstance(callee, str):
            callee = self.builder.builtin(callee)
        key = (id(dst), id(callee), None, *map(id, arguments))
        self._emit(self.builder._shared(Call, key, dst, callee, arguments))

    def create(self, dst: Address, function: Code) -> None:
        self._emit((dst, function))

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
        self._instructions[-1] = (dst, latest[1]) if type(latest) is tuple else evolve(latest, dst=dst)

    def _resolve(self, item: Any) -> Instruction:
        if item is None:
            return FunctionHeader(len(self.parameters), self._local, self._scoped)
        address, target = item
        if isinstance(target, Code):
            return CreateFunction(address, target._header)
        if target._offset is None:
            raise PluginError(f"the function {self._names[0]!r} jumps to a label that was never placed")
        pc = self._header + target._offset
        return Jump(pc) if address is None else ConditionalJump(address, pc)


def finish(builder: Builder) -> Program[Any]:
    """Lay the functions end to end, and verify the result."""
    instructions: list[Instruction] = []
    positions: list[int] = []
    names, marks = {}, {}
    for code in builder._functions:
        code._header = len(positions)
        positions += code._positions
        code._positions.clear()  # a large program's next tables need the room
        names[code._header] = Names(*code._names)
        marks.update({code._header + offset: found for offset, found in code._marks.items()})
    for code in builder._functions:
        instructions += (code._resolve(i) if i is None or type(i) is tuple else i for i in code._instructions)
        code._instructions.clear()
    builder._functions.clear()  # they and the builder refer to each other
    tables = (builder._values, list(builder._globals), names, marks)
    return Program(builder._parts.machine, builder.source, instructions, positions, *tables)
