"""The machine as its host drives it, one instruction a method."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TextIO

import guvm
from guvm.plugin import Failure

from .values import Natural64, Procedure, Stack, Status

_OPERAND = "<operand>"  # the global through which a value reaches `push`
_EXAMPLES = {int: "Integer32(1)", float: "Real64(1.0)"}


def stack(context: guvm.Context[Any, Any, Any]) -> list[Any]:
    """A copy of the context's stack, bottom first."""
    return list(context.state("tiny.stack").values)


class _ReadOnly(Sequence[Any]):
    def __init__(self, values: list[Any]) -> None:
        self._values = values

    def __getitem__(self, index: Any) -> Any:
        return self._values[index]

    def __len__(self) -> int:
        return len(self._values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | tuple | _ReadOnly) and self._values == list(other)

    def __repr__(self) -> str:
        return repr(self._values)


class Interpreter:
    """A stack and a status. Each instruction runs as a one-line program, and sets and returns the status.

    `procedures` are for programs to push by name. `options` are those of `guvm.assemble`; its limits apply
    to each instruction, together with all that its procedure does.
    """

    def __init__(
        self,
        procedures: Mapping[str, Callable[[Interpreter], Any]] | None = None,
        *,
        stdout: TextIO | None = None,
        **options: Any,
    ) -> None:
        self.status = Status.SUCCESS
        #: Why the latest instruction failed, or `None`.
        self.error: guvm.Error | None = None
        #: While a procedure runs, its arguments from left to right.
        self.arguments: tuple[Any, ...] = ()
        self._machine = guvm.assemble("tiny", **options)
        named = {name: Procedure(name, function) for name, function in (procedures or {}).items()}
        self._context = self._machine.context(named, stdout=stdout)
        self._programs: dict[str, guvm.Program[Any]] = {}
        self._context.run("")  # the first run makes the stack
        self._stack: Stack = self._context.state("tiny.stack")
        self._stack.host = self._enter

    @property
    def stack(self) -> Sequence[Any]:
        """A live, read-only view of the stack, bottom first."""
        return _ReadOnly(self._stack.values)

    def push(self, value: Any) -> Status:
        """Push a `str`, a `bool`, a number such as `Natural8(1)`, or a callable as a procedure."""
        self._context.globals[_OPERAND] = _as_value(value)
        try:
            return self._execute(f"push Global {_OPERAND}")
        finally:
            del self._context.globals[_OPERAND]

    def pop(self) -> Status:
        return self._execute("pop")

    def size(self) -> Status:
        """Push the size of the stack. `len(interpreter.stack)` only reads it."""
        return self._execute("size")

    def add(self) -> Status:
        return self._execute("add")

    def subtract(self) -> Status:
        return self._execute("subtract")

    def multiply(self) -> Status:
        return self._execute("multiply")

    def divide(self) -> Status:
        return self._execute("divide")

    def affirm(self) -> Status:
        return self._execute("affirm")

    def negate(self) -> Status:
        return self._execute("negate")

    def concatenate(self) -> Status:
        return self._execute("concatenate")

    def invoke(self, procedure: Any = None, values: Iterable[Any] = ()) -> Status:
        """Invoke the procedure on the stack. Given one, first push the values, their count, and it."""
        arguments = list(values)
        if procedure is not None or arguments:
            if type(procedure := _as_value(procedure)) is not Procedure:
                raise guvm.ConversionError(f"a {type(procedure).__name__} is not a procedure")
            operands = [*map(_as_value, arguments), Natural64(len(arguments)), procedure]
            for operand in operands:  # so that one that cannot cross leaves the stack as it was
                self._context.globals[_OPERAND] = operand
            for operand in operands:
                self.push(operand)
        return self._execute("invoke")

    def run(self, source: str) -> Status:
        """Run the text of a `.tiny` file on this stack, up to its first failure."""
        return self._run(self._machine.compile(source))

    def _execute(self, instruction: str) -> Status:
        if instruction not in self._programs:
            self._programs[instruction] = self._machine.compile(instruction, "<interpreter>")
        return self._run(self._programs[instruction])

    def _run(self, program: guvm.Program[Any]) -> Status:
        try:
            self._context.run(program)
        except guvm.Error as error:
            self.status, self.error = Status.FAILURE, error
            if not isinstance(error, guvm.ScriptError):
                raise
        else:
            self.status, self.error = Status.SUCCESS, None
        return self.status

    def _enter(self, procedure: Procedure, arguments: list[Any]) -> None:
        """Run a Python procedure for `invoke`. One that returns `None` leaves the verdict to the status."""
        outer, self.arguments = self.arguments, tuple(arguments)
        self.status, self.error = Status.SUCCESS, None
        try:
            verdict = procedure.function(self)
        except (guvm.LimitError, RecursionError, MemoryError):
            raise
        except Exception as error:
            raise Failure(f"the procedure {procedure.name} raised {type(error).__name__}: {error}") from error
        finally:
            self.arguments = outer
        if not isinstance(verdict, Status | bool | None):
            found = type(verdict).__name__
            raise Failure(
                f"the procedure {procedure.name} returned a {found}, not a status; push its results"
            )
        if not (self.status if verdict is None else verdict):
            raise Failure(f"the procedure {procedure.name} failed") from self.error


def _as_value(value: Any) -> Any:
    if value is None or type(value) in (int, float):
        hint = "" if value is None else f"; give it a width, as in {_EXAMPLES[type(value)]}"
        raise guvm.ConversionError(f"{type(value).__name__} is not a type of this machine{hint}")
    return Procedure(getattr(value, "__name__", "procedure"), value) if callable(value) else value
