"""Primitives of the codecs, and their registry."""

from __hidden__ import _own

_searches, _found, _handlers = _own.registry()


def register(search_function, /):
    if not callable(search_function):
        raise TypeError("argument must be callable")
    _searches.append(search_function)


def unregister(search_function, /):
    if search_function in _searches:
        _searches.remove(search_function)
        _found.clear()


def _check_name(function, name):
    if not isinstance(name, str):
        raise TypeError(f"{function}() argument must be str, not {type(name).__name__}")
    if "\0" in name:
        raise ValueError("embedded null character")


def lookup(encoding, /):
    _check_name("lookup", encoding)
    if encoding in _found:
        return _found[encoding]
    from encodings import normalize_encoding, search_function

    name = normalize_encoding(encoding.lower())
    for search in [search_function] + [each for each in _searches if each is not search_function]:
        if (codec := search(name)) is not None:
            if not isinstance(codec, tuple) or len(codec) != 4:
                raise TypeError("codec search functions must return 4-tuples")
            _found[str.__str__(encoding)] = codec
            return codec
    raise LookupError(f"unknown encoding: {encoding}")


def _converted(result, role):
    if not isinstance(result, tuple) or len(result) != 2:
        raise TypeError(f"{role} must return a tuple (object, integer)")
    return result[0]


def encode(obj, encoding="utf-8", errors="strict"):
    _check_name("encode", errors)
    return _converted(lookup(encoding)[0](obj, errors), "encoder")


def decode(obj, encoding="utf-8", errors="strict"):
    _check_name("decode", errors)
    return _converted(lookup(encoding)[1](obj, errors), "decoder")


# For `str.encode` and `bytes.decode`, with a codec that is not a standard one.
def _recode_text(text, encoding, errors):
    verb, convert, kind = ("encode", encode, bytes) if isinstance(text, str) else ("decode", decode, str)
    advice = f"use codecs.{verb}() to"
    if not getattr(lookup(encoding), "_is_text_encoding", True):
        raise LookupError(f"{encoding!r} is not a text encoding; {advice} handle arbitrary codecs")
    result = convert(text if kind is bytes else memoryview(text), encoding, errors)
    if not isinstance(result, kind):
        problem = f"returned {type(result).__name__!r} instead of {kind.__name__!r}"
        raise TypeError(f"{encoding!r} {verb}r {problem}; {advice} {verb} to arbitrary types")
    return result


def register_error(errors, handler, /):
    _check_name("register_error", errors)
    if not callable(handler):
        raise TypeError("handler must be callable")
    _handlers[str.__str__(errors)] = handler


def lookup_error(name, /):
    _check_name("lookup_error", name)
    if name not in _handlers:
        raise LookupError(f"unknown error handler name {name!r}")
    return _handlers[name]


_handlers.update(_own.standard_handlers())
