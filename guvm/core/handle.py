"""The contract between a running script and the parts that serve it."""

from __future__ import annotations

from typing import Any, Protocol


class Handle(Protocol):
    """A built-in's or an operator's one way to its run. Any method may raise; let that pass."""

    def charge(self, fuel: int) -> None:
        """Pay for work, before doing it, and let the clock and `interrupt` stop the run.

        Charge in proportion to the input, and the same on every machine. One unit is about a microsecond:
        a few elements, or 512 characters. Split long work and charge for each piece; 0 only checks.
        """

    def reserve(self, size: int) -> None:
        """Ask for room before allocating `size` bytes."""

    def write(self, text: str) -> None:
        """Write to the context's output."""

    def read_line(self) -> str | None:
        """The next line of the context's input without its ending, or `None` at the end."""

    def call(self, callee: Any, *arguments: Any) -> Any:
        """Call a script function or built-in. Only for built-ins declared with `calls=True`."""

    def tail_call(self, callee: Any, *arguments: Any) -> Any:
        """`call`, for a built-in that returns the result as it is. An async or external callee can wait."""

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
