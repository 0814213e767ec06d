"""Writing core instructions with labels and names in place of numbers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Generic

from attrs import evolve

from ..core.generics import V
from ..core.instructions import (
    Address,
    Assign,
    Call,
    Local,
    Return,
    Scoped,
    Yield,
)
from ..core.parts import Parts
from ..core.signature import Signature
from ..core.source import Source
from .pools import Pools, local_at

MAX_FUNCTIONS = 1 << 18  # one can take eight characters to write, but over a kilobyte to load
_LARGE = 10_000  # characters; sharing instructions saves a shorter program nothing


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


class Builder(Pools[V]):
    """One program in the making. A machine's `translate` gets it, and starts at `main`."""

    def __init__(
        self,
        source: Source,
        parts: Parts[V],
        plugin: str,
        tracing: bool,
        module: str = "",
        library: bool = False,
        mode: str = "",
    ) -> None:
        super().__init__(source, parts, plugin)
        #: The classes of the machine's instruction set by their text form, with what other plugins added.
        self.instructions: Mapping[str, Any] = parts.instructions
        #: True for `guvm trace` and `guvm dis`: marks are kept, and state must be in place at each one.
        self.tracing = tracing
        #: The name of the module that this is the source of, or "".
        self.module = module
        #: True for a plugin's own script: a script built-in's or a module's.
        self.library = library
        #: For text that a script compiles: what `Handle.compile` was given. Otherwise "".
        self.mode = mode
        self._functions: list[Code[V]] = []
        self._recent: dict[tuple[Any, ...], Any] = {}
        self._is_large = len(source.text) > _LARGE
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
    ) -> Code[V]:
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

    def check(self) -> None:
        """Let a run that waits for this program end in time. Call it in long passes that write nothing."""

    def _shared(self, kind: Any, key: tuple[Any, ...], *fields: Any) -> Any:
        """An instruction, or a recent one with the very same addresses: large programs repeat themselves."""
        if (found := self._recent.get(key)) is None:
            if len(self._recent) > 1024:
                self._recent.clear()
            found = self._recent[key] = kind(*fields)
        return found


class Code(Generic[V]):
    """One function in the making. Each instruction takes its source position from `at`."""

    __slots__ = (
        *("_header", "_instructions", "_local", "_marks", "_names", "_positions", "_scoped", "_temporaries"),
        *("_captures", "_coroutine", "_creators", "_handlers", "_hidden", "_qualified", "_signature"),
        *("_received", "at", "builder", "parameters"),
    )

    def __init__(
        self, builder: Builder[V], name: str, parameters: Sequence[str] | Signature, at: int
    ) -> None:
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
        self._received: tuple[Local, ...] = ()
        self._creators: tuple[Code, ...] = ()
        self._signature = parameters if isinstance(parameters, Signature) else None
        names = parameters.parameters if isinstance(parameters, Signature) else parameters
        self.parameters = [self.local(parameter) for parameter in names]

    @property
    def coroutine(self) -> str:
        """The kind of coroutine that it was declared as, or ""."""
        return self._coroutine

    def local(self, name: str = "") -> Local:
        """A new slot of each call. It starts with the machine's default value."""
        if name:
            self._names[1][self._local] = name
        self._local += 1
        return local_at(self._local - 1)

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

    def receive(self, slots: Sequence[Local]) -> None:
        """Have these slots start with the first values that `create` is given, ahead of the defaults."""
        self._received = tuple(slots)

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
        builder = self.builder
        self._emit(
            builder._shared(Assign, (id(src), id(dst)), src, dst) if builder._is_large else Assign(src, dst)
        )

    def call(
        self, dst: Address, callee: Address | str, *arguments: Address, keywords: Sequence[str] = ()
    ) -> None:
        """Call the value at an address, or the built-in of that name. `keywords` name the last arguments."""
        builder = self.builder
        if isinstance(callee, str):
            callee = builder._builtins.get(callee) or builder.builtin(callee)
        if keywords or not builder._is_large:
            self._instructions.append(Call(dst, callee, arguments, tuple(keywords)))
        else:
            key = (id(dst), id(callee), None, *map(id, arguments))
            self._instructions.append(builder._shared(Call, key, dst, callee, arguments))
        self._positions.append(self.at)

    def create(self, dst: Address, function: Code[V], defaults: Sequence[Address] = ()) -> None:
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
