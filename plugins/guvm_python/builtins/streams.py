"""`print` and `input`."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Function, Handle

from ..objects.costs import METERED, SCANNED
from ..objects.model import MISSING, Classed, type_name
from ..objects.printing import str_of
from ..objects.types import BUILTINS

_SCRIPTS = BUILTINS.scripts(__name__)


@BUILTINS.hidden(METERED)
def write(handle: Handle, text: Any) -> None:
    handle.write(str.__str__(text))


def _stream(handle: Handle, name: str) -> Any:
    """What a script has put in place of `sys.stdout` or `sys.stdin`; or `MISSING`."""
    modules = handle.imported()
    system = modules.get("sys~") or modules.get("sys")
    if system is None or not system.library:
        return MISSING
    stream = system.get(name, MISSING)
    return MISSING if stream is system.get(f"__{name}__") else stream


def _runs_script(value: Any) -> bool:
    return isinstance(value, Classed) and any(
        type(value.cls.lookup.get(name)) is Function for name in ("__str__", "__repr__")
    )


@BUILTINS.function(METERED)
def print_(
    handle: Handle, /, *values: Any, sep: Any = None, end: Any = None, file: Any = None, flush: Any = False
) -> Any:
    for name, text in (("sep", sep), ("end", end)):
        if text is not None and not isinstance(text, str):
            raise TypeError(f"{name} must be None or a string, not {type_name(text)}")
    sep, end = " " if sep is None else str.__str__(sep), "\n" if end is None else str.__str__(end)
    handle.charge(len(values) >> 1)
    if file is None and (replaced := _stream(handle, "stdout")) is not MISSING:
        if replaced is None:
            return None
        file = replaced
    if file is not None or any(map(_runs_script, values)):
        return handle.tail_call(_SCRIPTS["print_to"], file, values, sep, end, flush)
    line = ""
    for index, value in enumerate(values):
        # A `__repr__` inside a container may print too, so what came before it goes out first.
        line += sep if index else ""
        if len(line) >= SCANNED or type(value) not in (str, int, float):
            handle.write(line)
            handle.charge(1)
            line = ""
        text = str_of(handle, value)
        if len(text) >= SCANNED:
            handle.write(line)
            handle.write(text)
            line = text = ""
        line += text
    handle.write(line + end)
    return None


@BUILTINS.function(METERED)
def input_(handle: Handle, prompt: Any = "", /) -> Any:
    source, target = _stream(handle, "stdin"), _stream(handle, "stdout")
    if source is not MISSING or target is not MISSING:
        streams = (None if stream is MISSING else stream for stream in (source, target))
        return handle.tail_call(_SCRIPTS["input_from"], prompt, *streams)
    handle.write(str_of(handle, prompt))
    return read_line.function(handle)


@BUILTINS.hidden(METERED)
def read_line(handle: Handle) -> str:
    line = handle.read_line()
    if line is None:
        raise EOFError("EOF when reading a line")
    return line
