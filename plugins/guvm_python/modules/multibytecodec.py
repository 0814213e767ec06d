"""`_multibytecodec`, on which the standard codecs for Chinese, Japanese and Korean run as scripts."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Exports, Handle

from ..objects.costs import METERED
from ..objects.natives import Table
from ..objects.protocols import index_of, truth
from ..objects.script_files import read_script
from ..values.codecs.running import Conversion
from ..values.codecs.standard import multibyte_steps
from .codecs import handler_name

TABLE = Table("_multibytecodec")


@TABLE.hidden(METERED)
def convert(
    handle: Handle, name: str, text: Any, errors: Any, final: Any, state: Any
) -> tuple[Any, int, int]:
    """The output, how much of the text was used, and the next state. `None` is the first state."""
    if not isinstance(text, str | bytes):
        raise TypeError("expected text or bytes")
    step = multibyte_steps(name)[isinstance(text, bytes)]
    state = None if state is None else index_of(handle, state)
    handle.charge(8)
    conversion = Conversion(handle, step, text, handler_name(handle, errors), state)
    return conversion.run(truth(handle, final)), conversion.position, conversion.state


def exports() -> Exports:
    return TABLE.exports(read_script(__name__))
