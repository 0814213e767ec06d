"""The part of `pyexpat` that finds tokens. Each function raises `IndexError` if its token has no end yet."""

from __hidden__ import _own

# Expat's numbers for errors.
_SYNTAX, _NO_ELEMENTS, _INVALID, _UNCLOSED, _PARTIAL, _MISMATCH, _DUPLICATE, _JUNK = range(2, 10)
_PARAMETER, _UNDEFINED, _RECURSIVE, _ASYNCHRONOUS, _BAD_NUMBER, _BINARY, _EXTERNAL, _MISPLACED = range(10, 18)
_WRONG_ENCODING, _UNCLOSED_SECTION, _UNHANDLED, _NOT_STANDALONE = range(19, 23)
_UNBOUND, _UNDECLARING, _BAD_DECLARATION, _PUBLIC_ID, _FINISHED = 27, 28, 30, 32, 36
_RESERVED_XML, _RESERVED_XMLNS, _RESERVED_URI, _AMPLIFIED = 38, 39, 40, 43

_SPACE = " \t\r\n"
_PREDEFINED = {"lt": "<", "gt": ">", "amp": "&", "quot": '"', "apos": "'"}


class _Fault(Exception):
    """Its arguments are the error's number, and its place unless that is the token's start."""


def _expect(text, at, wanted):
    for char in wanted:
        if text[at] != char:
            raise _Fault(_INVALID, at)
        at += 1
    return at


def _name_end(text, at, spaced, prefixed=False):
    """With namespaces, which `spaced` tells, only a `prefixed` name has a colon."""
    if _own.skip("start", text, at) == at and (text[at] != ":" or spaced):
        raise _Fault(_INVALID, at)
    at = _own.skip("name", text, at)
    while text[at] == ":" and not spaced:
        at = _own.skip("name", text, at + 1)
    return _name_end(text, at + 1, True) if prefixed and text[at] == ":" else at


def _lines(text):
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _reference_end(text, at, spaced):
    if text[at + 1] != "#":
        return _expect(text, _name_end(text, at + 1, spaced), ";")
    digits = "0123456789abcdefABCDEF" if text[at + 2] == "x" else "0123456789"
    start = end = at + 2 + (text[at + 2] == "x")
    while text[end] in digits:
        end += 1
    if end == start:
        raise _Fault(_INVALID, end)
    return _expect(text, end, ";")


def _character(reference, *place):
    """What a name such as `#x41` stands for."""
    digits = reference.lstrip("#x").lstrip("0")[:9]
    code = int(digits or "0", 16 if reference[1] == "x" else 10)
    if code > 0x10FFFF or not (code == 93 or _own.skip("section", chr(code), 0)):
        raise _Fault(_BAD_NUMBER, *place)
    return chr(code)


def _find(text, at, kind, ending):
    """Where the ending is. A run of this kind stops at its first character, and at any invalid one."""
    while not text.startswith(ending, at := _own.skip(kind, text, at)):
        at = _expect(text, at, ending[0])
    return at


def _comment(text, at):
    end = _find(text, _expect(text, at, "<!--"), "comment", "--")
    return "comment", _expect(text, end, "-->"), _lines(text[at + 4 : end])


def _instruction(text, at, spaced):
    end = _name_end(text, at + 2, spaced)
    target = text[at + 2 : end]
    if text[end] not in " \t\r\n?" or (target != "xml" and target.lower() == "xml"):
        raise _Fault(_INVALID, end)
    start = _own.skip("space", text, end)
    end = _find(text, start, "instruction", "?>") if start > end else end
    return (
        "xml" if target == "xml" else "instruction",
        _expect(text, end, "?>"),
        target,
        _lines(text[start:end]),
    )


def _value_end(text, at, spaced):
    quote = text[at]
    if quote not in "'\"":
        raise _Fault(_INVALID, at)
    at += 1
    while (char := text[at := _own.skip("value", text, at)]) != quote:
        if char not in "&'\"":
            raise _Fault(_INVALID, at)
        at = _reference_end(text, at, spaced) if char == "&" else at + 1
    return at + 1


def _tag(text, at, spaced):
    """A start tag's attributes come last and as they are written, each with its place."""
    if text[at + 1] == "/":
        end = _name_end(text, at + 2, spaced)
        while text[end] == ":":
            end = _own.skip("name", text, end + 1)
        return "end", _expect(text, _own.skip("space", text, end), ">"), text[at + 2 : end]
    end = _name_end(text, at + 1, spaced, True)
    name, written = text[at + 1 : end], []
    while text[at := _own.skip("space", text, end)] not in "/>":
        if at == end:
            raise _Fault(_INVALID, at)
        end = _name_end(text, at, spaced, True)
        key, start = text[at:end], _own.skip("space", text, _expect(text, _own.skip("space", text, end), "="))
        end = _value_end(text, start, spaced)
        written.append((key, at, text[start + 1 : end - 1]))
    empty = text[at] == "/"
    return "start", _expect(text, at + empty, ">"), name, {}, empty, written


def _content_token(text, at, spaced, final):
    """Its kind, its end, and then what it holds."""
    char = text[at]
    if char == "<":
        if found := _own.plain_tag(text, at):
            return found
        if text[at + 1] == "?":
            return _instruction(text, at, spaced)
        if text[at + 1] != "!":
            return _tag(text, at, spaced)
        if text[at + 2] != "[":
            return _comment(text, at)
        if at + 9 > len(text):
            raise IndexError
        return "section", _expect(text, at, "<![CDATA[")
    if char == "&":
        end = _reference_end(text, at, spaced)
        return "reference", end, text[at + 1 : end - 1]
    if text.startswith("]]>", at):
        raise _Fault(_INVALID, at + 2)
    return _text_token(text, at, "text", final)


def _text_token(text, at, kind, final):
    end = _own.skip(kind, text, at + (text[at] == "]"))
    if end == at:
        raise _Fault(_INVALID, at)
    if not final and len(text) - at <= 2 and text[at:] in ("]", "]]", "\r"):
        raise IndexError
    return "text", end - (not final and end == len(text) and text[-1] == "\r")


def _word_end(text, at):
    end = _own.skip("name", text, at)
    while text[end : end + 1] == ":":
        end = _own.skip("name", text, end + 1)
    return end


def _followed(text, end, allowed, final):
    if not (final and end == len(text)) and text[end] not in allowed and text[end] not in _SPACE:
        raise _Fault(_INVALID, end)
    return end


def _prolog_token(text, at, spaced, final):
    char = text[at]
    if char in _SPACE:
        end = _own.skip("space", text, at)
        if not final and text[end - 1 : end + 1] == "\r":
            raise IndexError
        return "space", end
    if char == "<":
        if text[at + 1] == "?":
            return _instruction(text, at, spaced)
        if text[at + 1] != "!":
            if text[at + 1].isascii() and _own.skip("start", text, at + 1) == at + 1:
                _expect(text, at + 1, "\0" if spaced and text[at + 1] == ":" else ":")
            return "element", at
        if text[at + 2] in "-[":
            return _comment(text, at) if text[at + 2] == "-" else ("sign", at + 3)
        end = at + 2
        while text[end].isascii() and (text[end].isalpha() or text[end] == "_"):
            end += 1
        return "declaration", _followed(text, end, "%", False) if end > at + 2 else _expect(text, end, "-")
    if char in "'\"":
        end = at + 1
        while text[end := _own.skip("value", text, end)] != char:
            end = _expect(text, end, text[end] if text[end] in "<&'\"" else char)
        return "literal", _followed(text, end + 1, ">%[", final)
    if char == "%" and text[at + 1] not in " \t\r\n%":
        return "parameter", _expect(text, _name_end(text, at + 1, spaced), ";")
    if char == ")":
        is_repeated = not (final and at + 1 == len(text)) and text[at + 1] in "?*+"
        return "sign", at + 2 if is_repeated else _followed(text, at + 1, ">,|)", final)
    if char in "[](,|>%":
        return "sign", at + 1
    end = _name_end(text, at + 1, spaced) if char == "#" else _word_end(text, at)
    if end == at:
        raise _Fault(_INVALID, at)
    kind = "name" if _own.skip("start", text, at) > at or (char == ":" and not spaced) else "word"
    kind = "keyword" if char == "#" else kind
    if kind == "name" and spaced and ":" in text[at:end]:
        local = text[at:end].partition(":")[2]
        kind = "name" if local and ":" not in local else "word"
    if kind == "name" and text[end : end + 1] in ("?", "*", "+"):
        return "repeated", end + 1
    return kind, _followed(text, end, ">)|%" if char == "#" else ">),|[%", final)
