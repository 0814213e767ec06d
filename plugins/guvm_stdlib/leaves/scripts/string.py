"""`_string`: the parts of a format string, for `string.Formatter`."""

from __hidden__ import _type_name


def _field(text, at):
    """The name, the specification and the conversion of the field that starts at `at`, and its end."""
    start = at
    while at < len(text) and text[at] not in "}:!":
        if text[at] == "{":
            raise ValueError("unexpected '{' in field name")
        at = (text.find("]", at) + 1 or len(text)) if text[at] == "[" else at + 1
    if at == len(text):
        raise ValueError("expected '}' before end of string")
    name, conversion = text[start:at], None
    if text[at] == "!":
        conversion, at = text[at + 1 : at + 2], at + 2
        if not conversion:
            raise ValueError("end of string while looking for conversion specifier")
        if text[at : at + 1] not in ("", "}", ":"):
            raise ValueError("expected ':' after conversion specifier")
    start, depth = at + 1, 1
    while at < len(text):
        depth += (text[at] == "{") - (text[at] == "}")
        if not depth:
            return name, text[start:at], conversion, at + 1
        at += 1
    raise ValueError("unmatched '{' in format spec")


def _parts(text):
    at = 0
    while at < len(text):
        brace = at
        while brace < len(text) and text[brace] not in "{}":
            brace += 1
        if brace == len(text) or text[brace + 1 : brace + 2] == text[brace]:
            yield text[at : brace + 1], None, None, None
            at = brace + 2
        elif text[brace] == "}" or brace + 1 == len(text):
            raise ValueError(f"Single {text[brace]!r} encountered in format string")
        else:
            name, specification, conversion, end = _field(text, brace + 1)
            yield text[at:brace], name, specification, conversion
            at = end


def _checked(text):
    if not isinstance(text, str):
        raise TypeError(f"expected str, got {_type_name(text)}")
    return text


def formatter_parser(text, /):
    return _parts(_checked(text))


def _name_end(text, at):
    while at < len(text) and text[at] not in ".[":
        at += 1
    return at


def _steps(text, at):
    while at < len(text):
        if text[at] not in ".[":
            raise ValueError("Only '.' or '[' may follow ']' in format field specifier")
        is_attribute = text[at] == "."
        end = _name_end(text, at + 1) if is_attribute else text.find("]", at)
        if end < 0:
            raise ValueError("Missing ']' in format string")
        name = text[at + 1 : end]
        if not name:
            raise ValueError("Empty attribute in format string")
        yield is_attribute, int(name) if name.isdecimal() and not is_attribute else name
        at = end + (not is_attribute)


def formatter_field_name_split(text, /):
    first = text[: _name_end(_checked(text), 0)]
    return int(first) if first.isdecimal() else first, _steps(text, len(first))
