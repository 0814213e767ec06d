"""`_codecs`, on which the standard `codecs` and `encodings` run as scripts."""

from __future__ import annotations

import codecs
from collections.abc import Iterator
from typing import Any

from guvm.plugin import Exports, Handle

from ..objects.costs import FREE, METERED
from ..objects.errors import EXCEPTIONS, failure
from ..objects.model import ExceptionValue, type_name, type_of
from ..objects.natives import Table
from ..objects.protocols import index_of, perform, truth
from ..objects.script_files import read_script
from ..values.buffers import bytes_of
from ..values.codecs import steps
from ..values.codecs.registry import registry
from ..values.codecs.running import HANDLERS, Conversion
from ..values.codecs.standard import BUILT_IN
from ..values.text.encoding import codec_name, recoded
from ..values.text.pieces import Text, gathered, mapped, pay_copy, pieces_of
from ..values.text.translation import look_up

TABLE = Table("_codecs")
TABLE.hidden(FREE, "registry", calls=False)(lambda handle: tuple(registry(handle)))


def handler_name(handle: Handle, errors: Any) -> str:
    return "strict" if errors is None else codec_name(handle, "codec", "errors", errors)


def _encoded(handle: Handle, step: steps.Step, text: Any, errors: Any) -> tuple[bytes, int]:
    if not isinstance(text, str):
        raise TypeError(f"argument 1 must be str, not {type_name(text)}")
    return Conversion(handle, step, text, handler_name(handle, errors)).run(), len(text)


def _decoded(
    handle: Handle, step: steps.Step, data: Any, errors: Any, final: Any = True, state: Any = None
) -> tuple[Any, ...]:
    conversion = Conversion(handle, step, bytes_of(handle, data), handler_name(handle, errors), state)
    return conversion.run(truth(handle, final)), conversion.position, conversion.state


def _utf_8(handle: Handle, data: Any) -> Any:
    """Some decoders take text too."""
    return recoded(handle, data, "utf-8", "strict") if isinstance(data, str) else data


def _declare(name: str, encoder: steps.Step, decoder: steps.Step) -> None:
    escapes = name.endswith("escape")

    def encode(handle: Handle, text: Any, errors: Any = None, /) -> Any:
        return _encoded(handle, encoder, text, errors)

    def encode_marked(handle: Handle, text: Any, errors: Any = None, order: Any = 0, /) -> Any:
        order = index_of(handle, order)
        return _encoded(handle, BUILT_IN[f"{name}_{'lb'[order > 0]}e"][0] if order else encoder, text, errors)

    def decode(handle: Handle, data: Any, errors: Any = None, final: Any = escapes, /) -> Any:
        return _decoded(handle, decoder, _utf_8(handle, data) if escapes else data, errors, final)[:2]

    def decode_ordered(
        handle: Handle, data: Any, errors: Any = None, order: Any = 0, final: Any = False, /
    ) -> Any:
        order = max(min(index_of(handle, order), 1), -1)
        text, used, order = _decoded(handle, decoder, data, errors, final, order)
        return text, used, 0 if order == steps.UNMARKED else order

    marked = name in ("utf_16", "utf_32")
    TABLE.function(METERED, f"{name}_encode")(encode_marked if marked else encode)
    TABLE.function(METERED, f"{name}_decode")(decode)
    if marked:
        TABLE.function(METERED, f"{name}_ex_decode")(decode_ordered)


for _name, _steps in BUILT_IN.items():
    _declare(_name, *_steps)

_ESCAPES = steps.escapes(binary=True)


@TABLE.function(METERED)
def escape_decode(handle: Handle, data: Any, errors: Any = None, /) -> tuple[bytes, int]:
    data = bytes_of(handle, _utf_8(handle, data))
    return Conversion(handle, _ESCAPES, data, handler_name(handle, errors)).run(empty=b""), len(data)


@TABLE.function(METERED, calls=False)
def escape_encode(handle: Handle, data: Any, errors: Any = None, /) -> tuple[bytes, int]:
    if not isinstance(data, bytes):
        raise TypeError(f"escape_encode() argument 1 must be bytes, not {type_name(data)}")
    return mapped(handle, data, lambda piece: codecs.escape_encode(piece)[0], 4), len(data)


@TABLE.function(METERED)
def readbuffer_encode(handle: Handle, data: Any, errors: Any = None, /) -> tuple[bytes, int]:
    return (data := bytes_of(handle, _utf_8(handle, data))), len(data)


# Tables of characters


class _Characters(dict[int, Any]):
    """What CPython may see of a script's mapping. It is for one piece of text."""

    def __init__(self, handle: Handle, mapping: Any, length: int) -> None:
        self.handle, self.mapping, self.length = handle, mapping, length

    def __missing__(self, code: int) -> Any:
        self.handle.charge(1)
        found = look_up(self.handle, self.mapping, code, None)
        if isinstance(found, str | bytes) and len(found) > 1:
            pay_copy(self.handle, 100 * len(found) * self.length, found)  # a handler may lengthen the piece
        self[code] = found if isinstance(found, str | bytes | int | None) else ...
        return self[code]


def _by_table(handle: Handle, function: Any, mapping: Any) -> steps.Step:
    if mapping is None or (type(mapping) is str and function is codecs.charmap_decode):
        return steps.stateless(function, mapping)
    return lambda piece, errors, final, state: (
        *function(piece, errors, _Characters(handle, mapping, len(piece))),
        state,
    )


@TABLE.function(METERED)
def charmap_encode(handle: Handle, text: Any, errors: Any = None, mapping: Any = None, /) -> Any:
    return _encoded(handle, _by_table(handle, codecs.charmap_encode, mapping), text, errors)


@TABLE.function(METERED)
def charmap_decode(handle: Handle, data: Any, errors: Any = None, mapping: Any = None, /) -> Any:
    return _decoded(handle, _by_table(handle, codecs.charmap_decode, mapping), data, errors)[:2]


@TABLE.function(METERED, calls=False)
def charmap_build(handle: Handle, table: Any, /) -> dict[int, int]:
    if not isinstance(table, str) or not table:
        raise TypeError("charmap_build() argument must be a str that is not empty")
    handle.charge(32)
    handle.reserve(20_000)
    return {ord(character): code for code, character in enumerate(table[:256]) if character != "\ufffe"}


# The standard handlers of errors, for scripts to call


def _kind_of(exception: Any) -> Any:
    for kind in (UnicodeEncodeError, UnicodeDecodeError, UnicodeTranslateError):
        if EXCEPTIONS[kind] in type_of(exception).mro:
            return kind
    raise TypeError(f"don't know how to handle {type_name(exception)} in error callback")


def _handler(name: str) -> Any:
    standard = codecs.lookup_error(name)

    @TABLE.hidden(METERED, f"{name}_errors")
    def handle_error(handle: Handle, exception: Any, /) -> tuple[Text, int]:
        if name == "strict":
            if not isinstance(exception, ExceptionValue):
                raise TypeError("codec must pass exception instance")
            raise failure(exception)
        kind = _kind_of(exception)
        decodes, translates = kind is UnicodeDecodeError, kind is UnicodeTranslateError
        encoding, text, start, end = (
            perform(handle, "get_attribute", exception, field)
            for field in ("encoding", "object", "start", "end")
        )
        if not isinstance(text, bytes if decodes else str):
            raise TypeError(f"object attribute must be {'bytes' if decodes else 'unicode'}")
        start = max(min(index_of(handle, start), len(text) - 1), 0)
        end = min(max(index_of(handle, end), 1), len(text))
        leading = [] if translates else [codec_name(handle, name, "encoding", encoding)[:100]]

        def parts() -> Iterator[Text]:
            nonlocal end
            if decodes and name != "backslashreplace":  # These look at no more than one character.
                result, used = standard(kind(*leading, text[start : start + 4], 0, end - start, ""))
                end = start + used if name.startswith("surrogate") else end
                yield result
                return
            pay_copy(handle, end - start, text)
            for piece in pieces_of(handle, text[start:end], 64, 8192):
                yield standard(kind(*leading, piece, 0, len(piece), ""))[0]

        try:
            return gathered(handle, parts(), b"" if "surrogate" in name and not decodes else ""), end
        except UnicodeError:
            raise failure(exception) from None

    return handle_error


_HANDLERS = {name: _handler(name) for name in HANDLERS}
TABLE.hidden(FREE, "standard_handlers", calls=False)(lambda handle: _HANDLERS.copy())


def exports() -> Exports:
    return TABLE.exports(read_script(__name__))
