"""One context's messages, in the host: what it lends a worker, and what it accepts from one."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from ..core.errors import Error, Failure, LimitError, ScriptError, describe
from ..core.host_signals import is_from_signal_handler
from ..core.program import Program
from ..host.blueprint import Blueprint
from ..host.classes.known import Refused
from ..host.conversion import Rules, ScriptFunction
from . import entering, leaving, messages, raising, standard, wire
from .lending import Borrowed, Lent
from .refusals import Unwanted, keys_to
from .stand_ins import Loan
from .wire import Made, Malformed

_SCALARS = frozenset({int, str, float, bool, type(None)})
_PICKLES: WeakKeyDictionary[Program[Any], bytes] = WeakKeyDictionary()


def program(machine: Blueprint[Any, Any, Any], given: Any) -> str | bytes | tuple[bytes]:
    """What to send for a source or a program. A worker knows a program again by its pickle."""
    if isinstance(given, str | bytes):
        return str.__str__(given) if isinstance(given, str) else bytes(given)
    if type(given) is not Program:
        given = machine.compile(given)  # It words the refusal.
    if given not in _PICKLES:
        _PICKLES[given] = pickle.dumps(given)
    return (_PICKLES[given],)


class Crossing:
    """`context` gives the one that a script's function belongs to."""

    __slots__ = ("_callback_errors", "_context", "_instances", "_rules", "_unfinished", "borrowed", "lent")

    def __init__(self, rules: Rules, lent: Lent, context: Callable[[], Any]) -> None:
        self._rules, self.lent, self._context = rules, lent, context
        self.borrowed = Borrowed()
        self._callback_errors: WeakKeyDictionary[BaseException, Loan] | None = None

    def write(self, kind: str, value: Any) -> bytes:
        dropped = self.borrowed.dropped()
        if type(value) in _SCALARS and kind == "return" and not dropped:
            return messages.scalar_answer(value)
        return messages.to_worker((dropped, kind, value), self._reduce)

    def _reduce(self, value: Any) -> Made:
        if type(value) is ScriptFunction:
            if value._context is not self._context():
                return entering.refused("this function belongs to another context")
            return Made("your function", (value._value.number,))
        return entering.reduce(self._rules, self.lent, value)

    def raised(self, error: BaseException) -> Made:
        """What to send for an exception of a host function."""
        if isinstance(error, ScriptError | LimitError):
            if loan := self._callback_errors and self._callback_errors.get(error):
                return Made("your error", (loan.number,))
            if not error._origin:
                return entering.pickled(leaving.make_error(*leaving.error_parts(error)))
        if isinstance(error, Failure):
            return Made("failure", (error.message, error.kind))
        passes = not isinstance(error, Exception) or is_from_signal_handler(error)
        return Made(
            "raised", (self.lent.lend(error), *raising.describe(self._rules.inward.classes, error, passes))
        )

    def read(self, message: bytes, most: int) -> Any:
        """Raises `Malformed`; or `Unwanted` for values that only the host can tell to be wrong."""
        if type(message) is not bytes:
            raise Malformed("it has no body")
        self._instances, self._unfinished = 0, list[int]()
        try:
            return wire.read(message, self._make, most)
        except Malformed as error:
            if isinstance(cause := error.__cause__, Refused):
                place = keys_to(message, most, self._unfinished[-1]) if self._unfinished else ((), False)
                raise Unwanted(str(cause), *place) from None
            if cause and is_from_signal_handler(cause):
                raise cause from cause.__cause__
            raise
        except Exception as error:  # A plugin's code may raise anything at what it did not expect.
            if is_from_signal_handler(error):
                raise
            raise Malformed(describe(error)) from error

    def _make(self, tag: str, parts: list[Any]) -> Any:
        if tag == "standard":
            return standard.make(*parts)
        if tag == "yours":
            return self.lent.get(*parts)
        if tag == "function":
            [number] = parts
            return ScriptFunction(self._context(), self._borrow(number))
        if tag == "refused":
            raise Refused(leaving.expect(parts[0], str))
        if tag == "fault":
            return raising.from_outline(*parts)
        if tag == "error":
            return self._error(*parts)
        made = leaving.MAKERS[tag](self._rules, *parts)
        if tag != "copy":
            return made
        self._unfinished.append(self._instances)
        self._instances += 1
        return made._replace(finish=partial(self._finish, made.finish))

    def _finish(self, fill: Callable[[], None]) -> None:
        fill()
        self._unfinished.pop()

    def _borrow(self, number: int) -> Any:
        return self.borrowed.receive(number, lambda: Loan(number))

    def _error(self, number: int | None, cause: Any, *parts: Any) -> Error:
        error = leaving.make_error(*parts)
        error._origin, error.__cause__ = id(self), cause
        if number is not None:
            self._callback_errors = self._callback_errors or WeakKeyDictionary()
            self._callback_errors[error] = self._borrow(number)
        return error
