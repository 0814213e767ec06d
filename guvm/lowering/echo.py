"""Making a program give the text of its result, as a REPL would show it."""

from __future__ import annotations

from typing import Any

from ..core.builtins import builtin
from ..core.handle import Handle
from ..core.instructions import Return
from .builder import Builder, Label


def _echo(handle: Handle, value: Any, shower: Any = None) -> Any:
    if value is None:
        return None
    return handle.admit(handle.show(value)) if shower is None else handle.tail_call(shower, value)


ECHO = builtin("echo", id="guvm.echo", hidden=True, calls=True)(_echo)


def echo_result(builder: Builder[Any], method: str) -> None:
    """For a finished builder. `method` is the built-in that gives a value's text, or "" for its domain's."""
    main, instructions = builder.main, builder.main._instructions
    returns = [(offset, each) for offset, each in enumerate(instructions) if type(each) is Return]
    slot, shower = main.local(), [builder.builtin(method)] if method else []
    for offset, found in returns:
        instructions[offset] = (None, label := Label())  # a jump that has yet to be resolved
        main.at = main._positions[offset]
        main.place(label)
        main.call(slot, builder.builtin(ECHO.id), found.src, *shower)
        main.return_(slot)
