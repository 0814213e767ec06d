"""The part of `pyexpat` that checks the document's structure and calls the handlers."""

from __hidden__ import (
    _AMPLIFIED,
    _ASYNCHRONOUS,
    _BINARY,
    _DUPLICATE,
    _EXTERNAL,
    _INVALID,
    _JUNK,
    _MISMATCH,
    _MISPLACED,
    _NOT_STANDALONE,
    _PARTIAL,
    _PREDEFINED,
    _RECURSIVE,
    _RESERVED_URI,
    _RESERVED_XML,
    _RESERVED_XMLNS,
    _SYNTAX,
    _UNBOUND,
    _UNCLOSED,
    _UNDECLARING,
    _UNDEFINED,
    _UNHANDLED,
    _character,
    _content_token,
    _declaration,
    _Fault,
    _lines,
    _prolog_token,
    _reference_end,
    _text_token,
    _xml_declaration,
)

_XML, _XMLNS = "http://www.w3.org/XML/1998/namespace", "http://www.w3.org/2000/xmlns/"


class _Document:
    """It is in one of these states: start, prolog, subset, subset end, declared, content, section, epilog."""

    def __init__(self, parser, source, separator):
        self.parser, self.source, self.separator, self.spaced = (
            parser,
            source,
            separator,
            separator is not None,
        )
        self.state, self.waiting, self.base = "start", [], None
        #: For each open element: its name as written and as reported, and the bindings that it hid.
        self.open, self.bindings = [], {"xml": _XML}
        self.entities, self.attributes, self.expanding, self.expanded = {}, {}, {}, 0
        #: Whether declarations may be missing, since no other file is ever read; and whether more count.
        self.standalone, self.partial, self.declaring = False, False, True

    def flush(self):
        if self.waiting:
            text, self.waiting = "".join(self.waiting), []
            if self.parser.CharacterDataHandler is not None:
                self.parser.CharacterDataHandler(text)

    def tell(self, handler, written, *arguments):
        """Call the handler, or else the default one with what was written."""
        if handler is None:
            parser, arguments = self.parser, (written,)
            if not written or (handler := parser.DefaultHandlerExpand or parser.DefaultHandler) is None:
                return None
        if self.waiting:
            self.flush()
        return handler(*arguments)

    def characters(self, text, written):
        handler = self.parser.CharacterDataHandler
        if handler is None:
            self.tell(None, written)
        elif self.parser.buffer_text:
            self.waiting.append(text)
        else:
            for line in text.replace("\n", "\0\n\0").split("\0"):
                if line:
                    self.tell(handler, "", line)

    def run(self, text, at, final, depth=0):
        """Parse the document's text, or that of an entity which was met at this depth of elements."""
        spaced, source = self.spaced, self.source
        while at < len(text):
            state = self.state
            try:
                if state == "content":
                    token = _content_token(text, at, spaced, final)
                elif state == "section":
                    is_end = text.startswith("]]>", at)
                    token = ("section", at + 3) if is_end else _text_token(text, at, "section", final)
                else:
                    token = _prolog_token(text, at, spaced, final)
                    if token[0] == "declaration" and state != "epilog":
                        if state in ("declared", "subset end"):
                            raise _Fault(_SYNTAX)
                        token = _declaration(text, at, token[1], spaced, final, state == "subset")
            except IndexError:
                if final:
                    raise _Fault(_PARTIAL if source.undecoded else _UNCLOSED) from None
                return
            kind, written = token[0], text[at : token[1]]
            if kind == "text":
                self.characters(written if depth else _lines(written), written)
            elif kind == "start":
                self.start(written, token[2], token[3], token[5], token[4])
                if token[4]:
                    source.at = source.at if depth else token[1]
                    self.end("")
            elif kind == "end":
                if len(self.open) == depth:
                    raise _Fault(_ASYNCHRONOUS)
                if token[2] != self.open[-1][0]:
                    raise _Fault(_MISMATCH, at + 2)
                self.end(written)
            else:
                self.other(kind, written, token[2:])
            at = token[1]
            if not depth:
                source.at = at

    def other(self, kind, written, parts):
        parser, state = self.parser, self.state
        if state == "start":
            self.state = "prolog"
        if kind == "space":
            self.tell(None, written)
        elif kind == "reference":
            self.reference(written, *parts)
        elif kind == "section":
            self.state = "content" if state == "section" else "section"
            self.tell(
                parser.EndCdataSectionHandler if state == "section" else parser.StartCdataSectionHandler,
                written,
            )
        elif state == "subset end":
            if written != ">":
                raise _Fault(_SYNTAX)
            self.end_doctype()
        elif kind in ("comment", "instruction"):
            self.tell(
                parser.CommentHandler if kind == "comment" else parser.ProcessingInstructionHandler,
                written,
                *parts,
            )
        elif state == "epilog":
            raise _Fault(_JUNK)
        elif kind == "xml":
            if state != "start":
                raise _Fault(_MISPLACED)
            declared = _xml_declaration(parts[1])
            self.standalone = declared[2] == 1
            self.tell(parser.XmlDeclHandler, written, *declared)
        elif kind == "declaration":
            self.declare(written, *parts)
        elif kind == "element" and state != "subset":
            self.state = "content"
        elif state == "subset" and kind == "parameter":
            self.declaring = self.standalone
            self.lack_declarations()
            self.tell(None, written)
        elif state == "subset" and written == "]":
            self.state = "subset end"
            self.tell(None, "]" * (parser.StartDoctypeDeclHandler is None))
        else:
            raise _Fault(_SYNTAX)

    def lack_declarations(self):
        self.partial = not self.standalone
        if self.partial and self.parser.NotStandaloneHandler and not self.parser.NotStandaloneHandler():
            raise _Fault(_NOT_STANDALONE)

    def end_doctype(self):
        self.state = "declared"
        self.tell(self.parser.EndDoctypeDeclHandler, ">" * (self.parser.StartDoctypeDeclHandler is None))

    def declare(self, written, tokens, name, *arguments):
        handler = getattr(self.parser, name)
        if name == "StartDoctypeDeclHandler":
            self.state = "subset"
            if arguments[1] is not None:
                self.lack_declarations()
            for token in [""] if handler else tokens[: None if arguments[3] else -1]:
                self.tell(handler, token, *arguments)
            if not arguments[3]:
                self.end_doctype()
        elif name == "NotationDeclHandler":
            self.tell(handler, written, arguments[0], self.base, *arguments[1:])
        elif name == "ElementDeclHandler":
            self.tell(handler, written, *arguments)
        elif name == "EntityDeclHandler":
            key = "%" * arguments[1] + arguments[0]
            if self.declaring and key not in self.entities and key not in _PREDEFINED:
                self.entities[key] = arguments[2:]
                if arguments[5] and self.parser.UnparsedEntityDeclHandler:
                    self.tell(self.parser.UnparsedEntityDeclHandler, "", key, self.base, *arguments[3:])
                else:
                    self.tell(handler, written, *arguments[:3], self.base, *arguments[3:])
        elif self.declaring:
            for element, key, kind, default, is_required in arguments:
                default = default and self.value(_lines(default), kind)
                self.attributes.setdefault(element, {}).setdefault(key, (kind, default))
                self.tell(handler, "", element, key, kind, default, is_required)

    def entity(self, name):
        """Its text, its two ids and its notation; `None` if it may be declared elsewhere."""
        if name in self.expanding:
            raise _Fault(_RECURSIVE)
        if name not in self.entities:
            if self.partial:
                return None
            raise _Fault(_UNDEFINED)
        entity = self.entities[name]
        self.expanded += len(entity[0] or "")
        if entity[3]:
            raise _Fault(_BINARY)
        if self.expanded > max(8 << 20, 100 * self.source.length):
            raise _Fault(_AMPLIFIED)
        return entity

    def reference(self, written, name):
        parser = self.parser
        if name[0] == "#" or name in _PREDEFINED:
            return self.characters(_PREDEFINED.get(name) or _character(name), written)
        entity = self.entity(name)
        if entity is None or (entity[0] is not None and parser.DefaultHandler):
            return self.tell(parser.SkippedEntityHandler, written, name, 0)
        if entity[0] is None:
            handler = parser.ExternalEntityRefHandler
            if not self.tell(handler, written, name, self.base, *entity[1:3]) and handler:
                raise _Fault(_UNHANDLED)
            return None
        self.expanding[name] = depth = len(self.open)
        self.run(entity[0], 0, True, depth)
        if len(self.open) != depth or self.state != "content":
            raise _Fault(_ASYNCHRONOUS)
        del self.expanding[name]
        return None

    def value(self, text, kind="CDATA"):
        parts, at = [], 0
        text = text.replace("\n", " ").replace("\t", " ").replace("\r", " ")
        if "<" in text:
            raise _Fault(_INVALID)
        while (start := text.find("&", at)) >= 0:
            parts.append(text[at:start])
            try:
                at = _reference_end(text, start, self.spaced)
            except (IndexError, _Fault):
                raise _Fault(_INVALID) from None
            name = text[start + 1 : at - 1]
            if name[0] == "#" or name in _PREDEFINED:
                parts.append(_PREDEFINED.get(name) or _character(name))
            elif entity := self.entity(name):
                if entity[0] is None:
                    raise _Fault(_EXTERNAL)
                self.expanding[name] = 0
                parts.append(self.value(entity[0]))
                del self.expanding[name]
        text = "".join(parts) + text[at:]
        return text if kind == "CDATA" else " ".join(filter(None, text.split(" ")))

    def start(self, written, name, attributes, raw, empty):
        parser, declared = self.parser, self.attributes.get(name)
        for key, at, value in raw or ():
            if key in attributes:
                raise _Fault(_DUPLICATE, at)
            attributes[key] = self.value(_lines(value))
        for key, (kind, default) in declared.items() if declared else ():
            if key in attributes and kind != "CDATA":
                attributes[key] = " ".join(filter(None, attributes[key].split(" ")))
            elif default is not None and (not parser.specified_attributes or key.startswith("xmlns")):
                attributes.setdefault(key, default)
        reported, hidden = name, ()
        if self.spaced:
            if attributes:
                attributes, hidden = self.qualify(attributes)
            reported = self.expand(name)
        self.open.append((name, reported, hidden))
        if parser.ordered_attributes:
            attributes = [part for pair in attributes.items() for part in pair]
        self.tell(
            parser.StartElementHandler,
            "" if empty and parser.EndElementHandler else written,
            reported,
            attributes,
        )

    def end(self, written):
        _, reported, hidden = self.open.pop()
        self.tell(self.parser.EndElementHandler, written, reported)
        for prefix, uri in hidden:
            self.bindings[prefix] = uri
            self.tell(self.parser.EndNamespaceDeclHandler, "", prefix)
        if not self.open:
            self.state = "epilog"

    def qualify(self, attributes):
        """The attributes by their full names, and the bindings that they hide."""
        hidden, others = [], []
        for key, value in attributes.items():
            if key == "xmlns" or key.startswith("xmlns:"):
                hidden.append((key[6:] or None, self.bind(key[6:] or None, value)))
            else:
                others.append((key, value))
        named, seen = {}, set()
        for key, value in others:
            if ":" in key:
                prefix, _, local = key.partition(":")
                key, full = self.expand(key), (self.bindings[prefix], local)
                if full in seen:
                    raise _Fault(_DUPLICATE)
                seen.add(full)
            named[key] = value
        return named, hidden[::-1]

    def bind(self, prefix, uri):
        if prefix and not uri:
            raise _Fault(_UNDECLARING)
        if prefix == "xmlns":
            raise _Fault(_RESERVED_XMLNS)
        if self.separator and self.separator in uri and self.separator in ' "<>\\^`{|}':
            raise _Fault(_SYNTAX)
        if (prefix == "xml") != (uri == _XML) or uri == _XMLNS:
            raise _Fault(_RESERVED_XML if prefix == "xml" else _RESERVED_URI)
        old, self.bindings[prefix] = self.bindings.get(prefix), uri or None
        self.tell(self.parser.StartNamespaceDeclHandler, "", prefix, uri or None)
        return old

    def expand(self, name):
        if ":" not in name:
            uri = self.bindings.get(None)
            return uri + self.separator + name if uri else name
        prefix, _, local = name.partition(":")
        if not (uri := self.bindings.get(prefix)):
            raise _Fault(_UNBOUND)
        return self.separator.join((uri, local, prefix) if self.parser.namespace_prefixes else (uri, local))
