"""The table that the files of `re` fill, with its exception and its flags."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from typing import Any

from guvm.plugin import Handle

from ...objects.costs import FREE, METERED
from ...objects.errors import failure
from ...objects.natives import Table
from ...objects.protocols import index_of
from ...objects.types import INT

RE = Table("re")

ERROR = RE.exception("error", Exception)
RE.scripts(__name__)
RE.members["PatternError"] = ERROR.value


class Invalid(Exception):
    """A pattern or a template is wrong. The arguments are a message and a position, which may be `None`."""

    def for_script(self, handle: Handle, text: Any) -> Exception:
        message, position = self.args
        return failure(handle.call(ERROR.value, message, None if position is None else text, position))


class Flag(int):
    """CPython's own class remembers every combination, for the whole process."""

    __slots__ = ()


_NAMES = {
    int(re.RegexFlag[name]): name
    for name in ("IGNORECASE", "LOCALE", "MULTILINE", "DOTALL", "UNICODE", "VERBOSE", "ASCII")
}
KNOWN_FLAGS = sum(_NAMES)

FLAG = RE.type("RegexFlag", Flag, bases=[INT])
RE.members["NOFLAG"] = Flag(0)
for _value, _name in _NAMES.items():
    RE.members[_name] = RE.members[{"DOTALL": "S", "VERBOSE": "X"}.get(_name, _name[0])] = Flag(_value)


def flags_text(flags: int) -> str:
    names = [f"re.{name}" for value, name in _NAMES.items() if flags & value]
    return "|".join(names + [hex(flags & ~KNOWN_FLAGS)] * bool(flags & ~KNOWN_FLAGS)) or "re.NOFLAG"


def _flag(value: Any) -> Flag:
    if type(value) is not int or not 0 <= value < 1 << 32:
        raise ValueError("that is not a valid RegexFlag")
    return Flag(value)


def _combining(function: Callable[[int, int], int]) -> Callable[..., Any]:
    def combine(handle: Handle, self: Flag, other: Any, /) -> Any:
        if not isinstance(other, int) or other.bit_length() > 32:
            return NotImplemented
        return _flag(function(int(self), int.__int__(other)))

    return combine


FLAG.describe(show=flags_text, to_host=int, encode=int, decode=_flag)
FLAG.construct(METERED)(lambda handle, value: _flag(index_of(handle, value)))
for _name in ("or", "and", "xor"):
    for _title in (f"__{_name}__", f"__r{_name}__"):
        FLAG.method(FREE, _title, calls=False)(_combining(getattr(operator, f"__{_name}__")))
FLAG.method(FREE, "__invert__", calls=False)(lambda handle, self, /: Flag(KNOWN_FLAGS & ~self))
FLAG.method(FREE, "__repr__", calls=False)(lambda handle, self, /: flags_text(self))
FLAG.method(FREE, "__contains__", calls=False)(
    lambda handle, self, other, /: type(other) is Flag and self & other == other
)
FLAG.getter(FREE, "value", calls=False)(lambda handle, self: int(self))
FLAG.getter(FREE, "name", calls=False)(lambda handle, self: flags_text(self).replace("re.", ""))
