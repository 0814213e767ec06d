"""The part of `pyexpat` that reads declarations. Each reader gives a handler's name and its arguments."""

from __hidden__ import (
    _BAD_DECLARATION,
    _INVALID,
    _PARAMETER,
    _PUBLIC_ID,
    _SPACE,
    _SYNTAX,
    _character,
    _Fault,
    _lines,
    _own,
    _prolog_token,
    _reference_end,
)

_TYPES = ("CDATA", "ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS")
_EMPTY, _ANY, _MIXED, _NAMED, _CHOICE, _SEQUENCE = range(1, 7)
_REPEATS = {"?": 1, "*": 2, "+": 3}


class _Tokens:
    """The tokens of one declaration. It never looks past the last, whose successor may not have come."""

    def __init__(self, text, at, spaced, final):
        self.source, self.end, self.spaced, self.final, self.seen = text, at, spaced, final, []
        self.next()

    def next(self):
        self.kind = "space"
        while self.kind == "space":
            self.at = self.end
            self.kind, self.end = _prolog_token(self.source, self.at, self.spaced, self.final)[:2]
            self.text = self.source[self.at : self.end]
            self.seen.append(self.text)

    def require(self, holds):
        if not holds:
            raise _Fault(_PARAMETER if self.kind == "parameter" else _SYNTAX, self.at)

    def take(self, *wanted):
        """The token's text, which must be one of these, or of one of these kinds."""
        text = self.text
        self.require(self.kind in wanted or (text in wanted and not text.islower()))
        self.next()
        return text

    def skip(self, text):
        return self.text == text and self.take(text)


def _external(tokens, optional=False):
    """The system's id and the public one."""
    public = None
    if tokens.take("SYSTEM", "PUBLIC") == "PUBLIC":
        for at, char in enumerate(tokens.text[1:-1] if tokens.kind == "literal" else "", tokens.at + 1):
            if not (char.isascii() and char.isalnum()) and char not in " \r\n-'()+,./:=?;!*#@$_%":
                raise _Fault(_PUBLIC_ID, at)
        public = " ".join(tokens.take("literal")[1:-1].split())
        if optional and tokens.kind != "literal":
            return None, public
    return tokens.take("literal")[1:-1], public


def _doctype(tokens):
    name = tokens.take("name")
    system, public = (None, None) if tokens.text in ("[", ">") else _external(tokens)
    return "StartDoctypeDeclHandler", name, system, public, int(tokens.text == "[")


def _entity_value(tokens):
    """Characters are put in now, and entities when it is used."""
    text, at, end, parts = tokens.source, tokens.at + 1, tokens.end - 1, []
    value = text[at:end]
    start, at = at, 0
    try:
        while (end := _own.skip("entity", value, at)) < len(value):
            parts.append(_lines(value[at:end]))
            at = _reference_end(value, end, tokens.spaced)
            if value[end] == "%":
                raise _Fault(_PARAMETER, end)
            parts.append(_character(value[end + 1 : at - 1], end) if value[end + 1] == "#" else value[end:at])
    except IndexError:
        raise _Fault(_INVALID, start + end) from None
    except _Fault as fault:
        raise _Fault(fault.args[0], start + fault.args[1]) from None
    tokens.next()
    return "".join(parts) + _lines(value[at:])


def _entity(tokens):
    is_parameter = int(bool(tokens.skip("%")))
    tokens.require(not tokens.spaced or ":" not in tokens.text)
    name = tokens.take("name")
    if tokens.kind == "literal":
        return "EntityDeclHandler", name, is_parameter, _entity_value(tokens), None, None, None
    system, public = _external(tokens)
    notation = tokens.take("name") if not is_parameter and tokens.skip("NDATA") else None
    return "EntityDeclHandler", name, is_parameter, None, system, public, notation


def _notation(tokens):
    return "NotationDeclHandler", tokens.take("name"), *_external(tokens, True)


def _attribute_list(tokens):
    element, attributes = tokens.take("name"), []
    while tokens.text != ">":
        name, kind = tokens.take("name"), tokens.take(*_TYPES, "NOTATION", "(")
        if kind not in _TYPES:
            kinds = ("name",) if kind == "NOTATION" else ("name", "word")
            kind += (tokens.take("(") if kind == "NOTATION" else "") + tokens.take(*kinds)
            while tokens.skip("|"):
                kind += "|" + tokens.take(*kinds)
            kind += tokens.take(")")
        rule = tokens.take("#IMPLIED", "#REQUIRED", "#FIXED", "literal")
        default = tokens.take("literal") if rule == "#FIXED" else rule
        is_required = int(rule in ("#REQUIRED", "#FIXED"))
        attributes.append((element, name, kind, None if default[0] == "#" else default[1:-1], is_required))
    return "AttlistDeclHandler", *attributes


def _particle(tokens, is_first=False):
    if not tokens.skip("("):
        name = tokens.take("name", "repeated")
        return _NAMED, _REPEATS.get(name[-1], 0), name.rstrip("?*+"), ()
    if is_first and tokens.skip("#PCDATA"):
        parts = []
        while tokens.skip("|"):
            parts.append((_NAMED, 0, tokens.take("name"), ()))
        return _MIXED, 2 * (tokens.take(")*", *[")"] * (not parts)) == ")*"), None, tuple(parts)
    parts = [_particle(tokens)]
    joint = "|" if tokens.text == "|" else ","
    while tokens.skip(joint):
        parts.append(_particle(tokens))
    repeat = _REPEATS.get(tokens.take(")", ")?", ")*", ")+")[-1], 0)
    return _CHOICE if joint == "|" else _SEQUENCE, repeat, None, tuple(parts)


def _element(tokens):
    name = tokens.take("name")
    if tokens.text == "(":
        return "ElementDeclHandler", name, _particle(tokens, True)
    return "ElementDeclHandler", name, (_ANY if tokens.take("EMPTY", "ANY") == "ANY" else _EMPTY, 0, None, ())


_IN_SUBSET = {
    "<!ENTITY": _entity,
    "<!NOTATION": _notation,
    "<!ATTLIST": _attribute_list,
    "<!ELEMENT": _element,
}


def _declaration(text, at, end, spaced, final, in_subset):
    """Its kind, its end, its tokens, and what its reader gives."""
    reader = _IN_SUBSET.get(text[at:end]) if in_subset else text[at:end] == "<!DOCTYPE" and _doctype
    if not reader:
        raise _Fault(_SYNTAX)
    tokens = _Tokens(text, end, spaced, final)
    found = reader(tokens)
    tokens.require(tokens.text == ">" or (tokens.text == "[" and not in_subset))
    return "declaration", tokens.end, [text[at:end], *tokens.seen], *found


def _xml_declaration(text):
    """The version, the encoding, and 1, 0 or -1 for whether the document stands alone."""
    found, names, text = {}, ["version", "encoding", "standalone"], " " + text.rstrip(_SPACE)
    while text:
        name, _, rest = text.partition("=")
        name, rest = name.strip(_SPACE), rest.lstrip(_SPACE)
        if text[0] not in _SPACE or name not in (names if found else names[:1]) or rest[:1] not in ("'", '"'):
            raise _Fault(_BAD_DECLARATION)
        value, closed, text = rest[1:].partition(rest[0])
        if not (closed and all(char.isascii() and (char.isalnum() or char in "._-") for char in value)):
            raise _Fault(_BAD_DECLARATION)
        found[name], names = value, names[names.index(name) + 1 :]
    standalone = {"yes": 1, "no": 0, None: -1}.get(found.get("standalone"))
    if standalone is None or not found.get("encoding", "a")[:1].isalpha():
        raise _Fault(_BAD_DECLARATION)
    return found["version"], found.get("encoding"), standalone
