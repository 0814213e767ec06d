"""The part of `pyexpat` that scripts hold: the parser."""

from __hidden__ import (
    _FINISHED,
    _NO_ELEMENTS,
    _PARTIAL,
    _UNCLOSED_SECTION,
    ErrorString,
    ExpatError,
    _Document,
    _Fault,
    _Input,
    _type_name,
)


class XMLParserType:
    AttlistDeclHandler = CharacterDataHandler = CommentHandler = DefaultHandler = DefaultHandlerExpand = None
    ElementDeclHandler = EndCdataSectionHandler = EndDoctypeDeclHandler = EndElementHandler = None
    EndNamespaceDeclHandler = EntityDeclHandler = ExternalEntityRefHandler = NotStandaloneHandler = None
    NotationDeclHandler = ProcessingInstructionHandler = SkippedEntityHandler = None
    StartCdataSectionHandler = StartDoctypeDeclHandler = StartElementHandler = None
    StartNamespaceDeclHandler = UnparsedEntityDeclHandler = XmlDeclHandler = None
    buffer_text = namespace_prefixes = ordered_attributes = specified_attributes = False
    buffer_size, ErrorCode = 8192, 0

    ErrorLineNumber = CurrentLineNumber = property(lambda self: self._source.count().line)
    ErrorColumnNumber = CurrentColumnNumber = property(lambda self: self._source.count().column)
    ErrorByteIndex = CurrentByteIndex = property(lambda self: self._source.count().offset)

    def __init__(self, encoding, separator, intern):
        self._source, self._stopped, self.intern = _Input(encoding), 0, intern
        self._document = _Document(self, self._source, separator)

    def Parse(self, data, isfinal=False, /):
        source, document = self._source, self._document
        try:
            if self._stopped:
                raise _Fault(self._stopped)
            source.add(data, isfinal)
            self._stopped = _FINISHED  # as it stays if a handler fails
            document.run(source.text, source.at, isfinal)
            if isfinal and (source.undecoded or document.state != "epilog"):
                unclosed = _UNCLOSED_SECTION if document.state == "section" else _NO_ELEMENTS
                raise _Fault(_PARTIAL if source.undecoded else unclosed)
        except _Fault as fault:
            self._stopped = self.ErrorCode = code = fault.args[0]
            if len(fault.args) > 1 and not document.expanding:
                source.at = fault.args[1]
        else:
            document.flush()
            self._stopped = _FINISHED if isfinal else 0
            return 1
        problem = ExpatError(f"{ErrorString(code)}: line {source.count().line}, column {source.column}")
        problem.code, problem.lineno, problem.offset = code, source.line, source.column
        raise problem

    def ParseFile(self, file, /):
        while data := file.read(1 << 16):
            if not isinstance(data, (bytes, bytearray)):
                raise TypeError(f"read() did not return a bytes object (type={_type_name(data)})")
            self.Parse(data)
        return self.Parse(b"", True)

    def SetBase(self, base, /):
        self._document.base = base

    def GetBase(self):
        return self._document.base

    def GetInputContext(self):
        return self._source.text[self._source.at :].encode(self._source.encoding or "utf-8", "replace")

    def SetParamEntityParsing(self, flag, /):
        """False tells that parameter entities are never read."""
        return int(not flag)

    def SetReparseDeferralEnabled(self, flag, /):
        """It always parses all that it has been given."""

    def GetReparseDeferralEnabled(self):
        return False

    def ExternalEntityParserCreate(self, *arguments):
        raise NotImplementedError("guvm leaves out the reading of external entities")

    UseForeignDTD = ExternalEntityParserCreate


def ParserCreate(encoding=None, namespace_separator=None, intern=...):
    for name, value in ("encoding", encoding), ("namespace_separator", namespace_separator):
        if not (value is None or isinstance(value, str)):
            raise TypeError(f"ParserCreate() argument {name!r} must be str or None, not {_type_name(value)}")
    if len(namespace_separator or "") > 1:
        raise ValueError("namespace_separator must be at most one character, omitted, or None")
    return XMLParserType(encoding, namespace_separator, {} if intern is ... else intern)
