"""The standard codecs by name. They are a fixed list, since a host may register any code as a codec."""

from __future__ import annotations

import codecs
from encodings import aliases, normalize_encoding
from functools import cache
from importlib import import_module
from typing import Any

from guvm.plugin import Handle, holds_signals

from ..text.pieces import Text, pay_copy
from . import steps
from .registry import registry
from .running import HANDLERS, Conversion, unicode_failure
from .steps import Step

_UNICODE = ("utf_8", *(f"utf_{bits}_{order}" for bits in (16, 32) for order in ("le", "be")))

#: The encoder and the decoder of each codec that `_codecs` has functions for.
BUILT_IN: dict[str, tuple[Step, Step]] = {
    **{
        name: (
            steps.stateless(getattr(codecs, f"{name}_encode")),
            steps.partial(getattr(codecs, f"{name}_decode")),
        )
        for name in (*_UNICODE, "raw_unicode_escape")
    },
    "ascii": (steps.stateless(codecs.ascii_encode), steps.stateless(codecs.ascii_decode)),
    "latin_1": (steps.stateless(codecs.latin_1_encode), steps.stateless(codecs.latin_1_decode)),
    "unicode_escape": (steps.stateless(codecs.unicode_escape_encode), steps.escapes(binary=False)),
    "utf_7": (steps.encode_utf_7, steps.partial(codecs.utf_7_decode)),
    "utf_16": (steps.marking(codecs.utf_16_encode), steps.ordered(codecs.utf_16_ex_decode)),
    "utf_32": (steps.marking(codecs.utf_32_encode), steps.ordered(codecs.utf_32_ex_decode)),
}

#: These are Python code of quadratic time. Longer text goes to that code as a script.
_IN_PYTHON, _SHORT = ("idna", "punycode", "undefined"), 256
_NOT_FOR_TEXT = {"rot_13", *(f"{name}_codec" for name in ("base64", "bz2", "hex", "quopri", "uu", "zlib"))}
#: Those that have no alias.
_OTHERS = """charmap cp720 cp737 cp856 cp874 cp875 cp1006 iso8859_1 koi8_t koi8_u mac_arabic mac_croatian
    mac_farsi mac_romanian palmos utf_8_sig"""
_NAMES = {*aliases.aliases.values(), *_OTHERS.split(), *BUILT_IN, *_IN_PYTHON} - {"mbcs", "oem"}


def standard_name(encoding: str) -> str:
    """Its module in `encodings`; or "" if it has none."""
    name = normalize_encoding(encoding[:100].lower())
    name = aliases.aliases.get(name) or aliases.aliases.get(name.replace(".", "_")) or name
    return name if name in _NAMES else ""


@cache
@holds_signals
def _module(name: str) -> Any:
    try:
        if name == "idna":
            import_module("encodings.punycode")
        return import_module(f"encodings.{name}")
    except ImportError:
        raise LookupError(f"unknown encoding: {name}") from None


@cache
def steps_of(name: str) -> tuple[Step, Step]:
    if name in BUILT_IN:
        return BUILT_IN[name]
    module = _module(name)
    if name == "utf_8_sig":
        return steps.marking(module.encode), BUILT_IN["utf_8"][1]
    if hasattr(module, "codec"):
        return steps.multibyte_encoder(module.IncrementalEncoder), steps.multibyte_decoder(
            module.IncrementalDecoder
        )
    codec = module.Codec()
    return steps.stateless(codec.encode), steps.stateless(codec.decode)


def multibyte_steps(encoding: str) -> tuple[Step, Step]:
    name = standard_name(encoding)
    if not name or name in _NOT_FOR_TEXT or not hasattr(_module(name), "codec"):
        raise LookupError("no such codec is supported.")
    return steps_of(name)


def recode(handle: Handle, text: Text, encoding: str, errors: str) -> Any:
    """A `str` encoded, or a `bytes` decoded; or a tail call that gives it."""
    name, encodes = standard_name(encoding), isinstance(text, str)
    if name in _NOT_FOR_TEXT:
        function = f"codecs.{'encode' if encodes else 'decode'}()"
        raise LookupError(
            f"{encoding[:200]!r} is not a text encoding; use {function} to handle arbitrary codecs"
        )
    if name in _IN_PYTHON and len(text) <= _SHORT and errors in HANDLERS:
        return _in_python(handle, name, text, errors)
    if not name and not registry(handle).searches:
        raise LookupError(f"unknown encoding: {encoding[:200]}")
    if not name or name in _IN_PYTHON:
        return handle.tail_call(handle.builtin("python.recode_by_registry"), text, encoding, errors)
    if name == "utf_8_sig" and not encodes:
        pay_copy(handle, len(text))
        text = text.removeprefix(codecs.BOM_UTF8)
    return Conversion(handle, steps_of(name)[not encodes], text, errors).run()


def _in_python(handle: Handle, name: str, text: Text, errors: str) -> Text:
    _module(name)
    handle.charge(20 + len(text) * (32 + len(text)) // 4)
    try:
        return text.encode(name, errors) if isinstance(text, str) else text.decode(name, errors)
    except (UnicodeEncodeError, UnicodeDecodeError) as error:
        raise unicode_failure(error) from None
