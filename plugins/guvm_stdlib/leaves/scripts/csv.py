"""The reader, the writer and the named dialects of `_csv`."""

from __hidden__ import (
    _ESCAPE_STARTS_NUMBER,
    _QUOTES_GAPS,
    _QUOTES_LINE_ENDS,
    _READS_NULLS,
    _STRAY_LINE_END,
    Error,
    _own,
    _type_name,
)

_MINIMAL, _ALL, _NONNUMERIC, _NONE, _STRINGS, _NOTNULL = range(6)
_dialects = {}
_limit = 128 * 1024


def register_dialect(name, dialect=None, /, **options):
    if not isinstance(name, str):
        raise TypeError("dialect name must be a string")
    _dialects[name] = _own.Dialect(dialect, **options)


def get_dialect(name):
    if name not in _dialects:
        raise Error("unknown dialect")
    return _dialects[name]


def unregister_dialect(name):
    get_dialect(name)
    del _dialects[name]


def list_dialects():
    return list(_dialects)


def field_size_limit(new_limit=...):
    global _limit
    old = _limit
    if new_limit is not ...:
        if type(new_limit) is not int:
            raise TypeError("limit must be an integer")
        _limit = new_limit
    return old


def _unquoted(text, quoting):
    if not text:
        return None if _READS_NULLS and quoting in (_STRINGS, _NOTNULL) else text
    return float(text) if quoting == _NONNUMERIC or (_READS_NULLS and quoting == _STRINGS) else text


class Reader:
    __slots__ = ("_dialect", "_lines", "line_num")

    def __init__(self, lines, dialect):
        self._lines, self._dialect, self.line_num = lines, dialect, 0

    @property
    def dialect(self):
        return self._dialect

    def __iter__(self):
        return self

    def __next__(self):
        line = next(self._lines)
        fields = _own.split(self._dialect, line, _limit)
        if fields is None:
            return self._record(line)
        self.line_num += 1
        return fields

    def _characters(self, line):
        """Those of this line and of the later ones, with "" after each line."""
        while line is not self:
            if not isinstance(line, str):
                advice = "the file should be opened in text mode"
                raise Error(f"iterator should return strings, not {_type_name(line)} ({advice})")
            self.line_num += 1
            yield from str.__str__(line)
            yield ""
            line = next(self._lines, self)

    def _record(self, line):
        dialect = self._dialect
        delimiter, escape, quoting = dialect.delimiter, dialect.escapechar, dialect.quoting
        quote = None if quoting == _NONE else dialect.quotechar
        fields, field, quoted, state = [], [], False, "record"
        for char in self._characters(line):
            ends = char in "\r\n"
            if state == "record":
                state = "ended" if ends else "start"
            if state == "quoted":
                if char == escape or char == quote:
                    state = "quoted escape" if char == escape else "quote" if dialect.doublequote else "plain"
                    continue
            elif state == "ended":
                if not char:
                    return fields
                if not ends:
                    raise Error(_STRAY_LINE_END)
                continue
            elif state == "quoted escape":
                state, char = "quoted", char or "\n"
            elif state == "escape":
                state, char = "escaped end" if char and ends else "plain", char or "\n"
            elif state == "escaped end" and not char:
                continue
            elif state == "quote" and char == quote:
                state = "quoted"
            elif state == "start" and char == quote and not ends:
                state, quoted = "quoted", True
                continue
            elif state != "quote" and char == escape and not ends:
                state, quoted = "escape", quoted or (state == "start" and not _ESCAPE_STARTS_NUMBER)
                continue
            elif state == "start" and char == " " and dialect.skipinitialspace:
                continue
            elif ends or char == delimiter:
                fields.append("".join(field) if quoted else _unquoted("".join(field), quoting))
                if not char:
                    return fields
                field, quoted, state = [], False, "ended" if ends else "start"
                continue
            elif state == "quote" and dialect.strict:
                raise Error(f"'{delimiter}' expected after '{quote}'")
            elif state != "escaped end":
                state = "plain"
            if char:
                if len(field) >= _limit:
                    raise Error(f"field larger than field limit ({_limit})")
                field.append(char)
        if not field and state != "quoted":
            raise StopIteration
        if dialect.strict:
            raise Error("unexpected end of data")
        return [*fields, "".join(field) if quoted else _unquoted("".join(field), quoting)]


def _is_number(value):
    kind = type(value)
    return (
        kind is complex
        or hasattr(kind, "__float__")
        or hasattr(kind, "__int__")
        or hasattr(kind, "__index__")
    )


def _written(value, dialect, alone):
    quoting, quote, escape = dialect.quoting, dialect.quotechar, dialect.escapechar
    quoted = (
        quoting == _ALL
        or (quoting == _NONNUMERIC and not _is_number(value))
        or (quoting == _STRINGS and isinstance(value, str))
        or (quoting == _NOTNULL and value is not None)
    )
    text = "" if value is None else str.__str__(value if isinstance(value, str) else str(value))
    is_gap = _QUOTES_GAPS and dialect.delimiter == " " and dialect.skipinitialspace
    if not text and not quoted and (alone or is_gap):
        if quoting == _NONE or (value is None and quoting in (_STRINGS, _NOTNULL)):
            what = "empty field must be quoted if delimiter is a space and skipinitialspace is true"
            raise Error(what if is_gap else "single empty field record must be quoted")
        quoted = True
    changes = {}
    for char in (dialect.delimiter, escape, quote, *dialect.lineterminator, *"\r\n" * _QUOTES_LINE_ENDS):
        if char is None or char not in text:
            continue
        if quoting == _NONE or (not dialect.doublequote if char == quote else char == escape):
            if escape is None:
                raise Error("need to escape, but no escapechar set")
            changes[ord(char)] = escape + char
        else:
            quoted = True
            if char == quote:
                changes[ord(char)] = char * 2
    text = text.translate(changes) if changes else text
    return quote + text + quote if quoted else text


class Writer:
    __slots__ = ("_dialect", "_write")

    def __init__(self, write, dialect):
        self._write, self._dialect = write, dialect

    @property
    def dialect(self):
        return self._dialect

    def writerow(self, row, /):
        line = _own.join(self._dialect, row)
        return self._write(self._line(row) if line is None else line)

    def writerows(self, rows, /):
        for row in rows:
            self.writerow(row)

    def _line(self, row):
        dialect = self._dialect
        try:
            values = iter(row)
        except TypeError:
            raise Error(f"iterable expected, not {_type_name(row)}") from None
        values = list(values)
        line = _own.join(dialect, values)
        if line is None:
            fields = [_written(value, dialect, len(values) == 1) for value in values]
            return dialect.delimiter.join(fields) + dialect.lineterminator
        return line


def reader(lines, /, *dialect, **options):
    return Reader(iter(lines), _own.Dialect(*dialect, **options))


def writer(file, /, *dialect, **options):
    write = getattr(file, "write", None)
    if not callable(write):
        raise TypeError('argument 1 must have a "write" method')
    return Writer(write, _own.Dialect(*dialect, **options))
