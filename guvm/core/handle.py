"""The contract between a running script and the parts that serve it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from datetime import datetime, tzinfo

from .errors import NOTHING
from .places import Place


class Handle(Protocol):
    """A built-in's or an operator's one way to its run. Any method may raise; let that pass."""

    def charge(self, fuel: int, /) -> None:
        """Pay for work, before doing it, and let the clock and `interrupt` stop the run.

        Charge in proportion to the input, and the same on every machine. One unit is about a microsecond:
        a few elements, or 512 characters. Split long work and charge for each piece; 0 only checks.
        """

    def reserve(self, size: int, /) -> None:
        """Ask for room before allocating `size` bytes."""

    def time_left(self) -> float:
        """The seconds until the time limit, or infinity. It is for a call that takes a time-out."""

    def write(self, text: str) -> None:
        """Write to the context's output."""

    def write_error(self, text: str) -> None:
        """Write to the context's stream for errors. It counts as output."""

    def files(self) -> Any:
        """The context's tree of files, as `Files`."""

    def now(self) -> datetime:
        """The time by the context's clock, in its local zone."""

    def zone(self) -> tzinfo | None:
        """The context's local zone, or `None` if that is the system's."""

    def entropy(self, count: int) -> bytes:
        """Random bytes: from the context's seed if it has one, and otherwise from the system."""

    def arguments(self) -> tuple[str, ...]:
        """The context's arguments, which start with the script's name. There may be none."""

    def denies(self, name: str) -> bool:
        """Whether the host's `deny` names this module, or the built-in with this id."""

    @property
    def modules(self) -> Any:
        """The machine's `Finder`: which modules there are, and who may import them."""

    def imported(self) -> dict[str, Any]:
        """The context's modules by name. One that is taken out runs again at its next import."""

    def read_line(self) -> str | None:
        """The next line of the context's input without its ending, or `None` at the end."""

    def call(self, callee: Any = NOTHING, /, *arguments: Any, **keywords: Any) -> Any:
        """Call any callable value. Only for built-ins declared with `calls=True`.

        The run can neither pause nor wait in there. If the callee fails, this raises the `ScriptError`; on
        a machine that has its own `caught`, it raises the `Failure`.
        """

    @property
    def may_call(self) -> bool:
        """Whether `call` is allowed now. It is not in a fast path, nor in a built-in without `calls=True`."""

    def tail_call(self, callee: Any = NOTHING, /, *arguments: Any, **keywords: Any) -> Any:
        """Return this from a built-in with `calls=True` to have an ordinary call made in its place."""

    def import_module(self, name: str, importer: str = "") -> Any:
        """Return this like `tail_call`: it gives the module, whose source runs first if it has yet to.

        importer  the `Builder.module` of the code that asks. No script may choose it
        """

    def set_up(self, callee: Any, /, *arguments: str) -> Any:
        """Return this like `tail_call`, for a built-in that imports now what the script is about to import.

        The call is made only in a context where nothing has happened yet. One that has been made often, and
        that reaches nothing of the host's, is replaced by a copy of what it left behind. Its result is lost.
        """

    def attribute(self, value: Any, name: str, default: Any) -> Any:
        """A method or property from the value's domain, or a module's member; `default` if there is none."""

    def builtin(self, id: str) -> Any:
        """The machine's built-in with this id. For one that is denied, a stand-in that fails."""

    def domain(self, value: Any) -> Any:
        """The `Domain` of a plugin's value; `None` for a function or another of the core's own."""

    def state(self, id: str) -> Any:
        """This context's state of the stateful built-in with this id."""

    def prelude(self, library: bool = False) -> Mapping[str, Any]:
        """The built-ins that a new context's globals start with, by name; or those of a library's module."""

    def globals(self, module: str = "") -> Any:
        """The globals of the context, or of one of its script modules, as a `Namespace`."""

    def compile(self, text: str, name: str, mode: str) -> Place:
        """Lower text that a script has made, and give the start of its main function. Raises `SourceError`.

        `mode` is the machine's own, and its `translate` gets that as `Builder.mode`. The program keeps to the
        run's deadline and counts as its memory. It may come from a cache, so charge for it yourself.
        """

    def function(self, place: Place, captured: Sequence[Any]) -> Any:
        """A new function with this code and these captured values. It has no defaults, and blank scopes."""

    def call_stack(self) -> list[tuple[Place, tuple[Any, ...]]]:
        """The calls in progress that are not hidden, innermost first, each with its captured values.

        Only for built-ins declared with `calls=True`.
        """

    def show(self, value: Any) -> str:
        """The text of any value, at any depth. Fails on a value that contains itself."""

    def kind(self, value: Any) -> str:
        """What to call the value's type in a message: its domain's name, or `function`."""

    def truthy(self, value: Any) -> bool:
        """Apply the machine's truthiness rule."""

    def operate(self, operator: str, *operands: Any) -> Any:
        """Ask the first operand's domain, then the second's. `NotImplemented` if neither answers."""

    def admit(self, value: Any) -> Any:
        """Turn a Python scalar into this machine's value, or fail: an `int` may be too large for it."""


class CoreHandle(Handle, Protocol):
    """What the core's own wrappers of built-ins need besides. It is no part of the plugin API."""

    #: The state of each stateful built-in that has been called, by id.
    states: dict[str, Any]

    def kind_of_type(self, kind: type, /) -> str:
        """What `kind` gives for a value of this type."""
