"""The attributes and methods of the built-in exceptions."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

from guvm.plugin import Handle

from .costs import FREE, METERED, pay_items
from .errors import EXCEPTIONS
from .fields import DICT, dict_of
from .model import MISSING, ExceptionValue, Type, as_type, type_name
from .natives import DeclaredType
from .printing import repr_of, str_of
from .protocols import index_of, is_native, items_of
from .types import BASE_EXCEPTION, BUILTINS

_SCRIPTS = BUILTINS.scripts(__name__)


def _declared(kind: type, *members: str) -> DeclaredType:
    found = EXCEPTIONS[kind]
    assert isinstance(found, DeclaredType)
    found.python_types = (ExceptionValue,)  # Its methods check `self` against these.
    for name in members:
        found.member(name, None)
    return found


def _joined(handle: Handle, *texts: str) -> str:
    text: str = handle.call(handle.builtin("python.concatenate"), *texts)
    return text


# BaseException


@BUILTINS.hidden(FREE)
def construct_exception(handle: Handle, cls: Any, /, *arguments: Any, **keywords: Any) -> Any:
    kind = as_type(cls)
    if kind is None or BASE_EXCEPTION not in kind.mro:
        raise TypeError("expected an exception class")
    init = kind.lookup["__init__"]
    if init is __init__ and not keywords:
        return ExceptionValue(kind, arguments)
    exception = ExceptionValue(_for_errno(kind, arguments), arguments)
    if not is_native(init):
        return handle.tail_call(_SCRIPTS["initialize"], exception, arguments, keywords)
    init.function(handle, exception, *arguments, **keywords)
    return exception


BASE_EXCEPTION.define("<construct>", construct_exception)


@BASE_EXCEPTION.method(FREE, calls=False)
def __init__(handle: Handle, self: ExceptionValue, /, *arguments: Any, **keywords: Any) -> None:
    if keywords:
        raise TypeError(f"{self.cls.name}() takes no keyword arguments")
    self.args, self.text = arguments, None


@BASE_EXCEPTION.method(METERED)
def __str__(handle: Handle, self: ExceptionValue, /) -> str:
    if self.text is not None:
        return self.text
    if len(self.args) == 1:
        return str_of(handle, self.args[0])
    return repr_of(handle, self.args) if self.args else ""


@BASE_EXCEPTION.method(METERED)
def __repr__(handle: Handle, self: ExceptionValue, /) -> str:
    if len(self.args) == 1:
        return _joined(handle, self.cls.name, "(", repr_of(handle, self.args[0]), ")")
    return _joined(handle, self.cls.name, repr_of(handle, self.args))


def _reduced(handle: Handle, self: ExceptionValue, args: tuple[Any, ...], *members: str) -> tuple[Any, ...]:
    had_dict, state = DICT in self.fields, dict_of(self.fields, self.cls)
    if named := {name: self.fields[name] for name in members if self.fields.get(name) is not None}:
        pay_items(handle, len(state), 100)
        state = dict.copy(state) | named
    if had_dict or dict.__len__(state):
        return self.cls.value, args, state
    del self.fields[DICT]
    return self.cls.value, args


BASE_EXCEPTION.method(METERED, "__reduce__")(lambda handle, self, /: _reduced(handle, self, self.args))
BASE_EXCEPTION.getter(FREE, "args")(lambda handle, self: self.args)
BASE_EXCEPTION.getter(FREE, "__cause__")(lambda handle, self: self.cause)
BASE_EXCEPTION.getter(FREE, "__context__")(lambda handle, self: self.context)
BASE_EXCEPTION.getter(FREE, "__suppress_context__")(lambda handle, self: self.suppress_context)


@BASE_EXCEPTION.setter(METERED, "args", deletes=True)
def _set_args(handle: Handle, self: ExceptionValue, args: Any) -> None:
    if args is MISSING:
        raise TypeError("args may not be deleted")
    self.args, self.text = tuple(items_of(handle, args)), None


@BASE_EXCEPTION.setter(FREE, "__cause__", deletes=True)
def _set_cause(handle: Handle, self: ExceptionValue, cause: Any) -> None:
    self.cause, self.suppress_context = _exception_or_none(cause, "cause"), True


@BASE_EXCEPTION.setter(FREE, "__context__", deletes=True)
def _set_context(handle: Handle, self: ExceptionValue, context: Any) -> None:
    self.context = _exception_or_none(context, "context")


@BASE_EXCEPTION.setter(FREE, "__suppress_context__", deletes=True)
def _set_suppress_context(handle: Handle, self: ExceptionValue, value: Any) -> None:
    if type(value) is not bool:
        raise TypeError("attribute value type must be bool")
    self.suppress_context = value


def _exception_or_none(value: Any, role: str) -> ExceptionValue | None:
    if value is MISSING:
        raise TypeError(f"__{role}__ may not be deleted")
    if value is None or type(value) is ExceptionValue:
        return value
    raise TypeError(f"exception {role} must be None or derive from BaseException")


# Those that keep some of their arguments as attributes too


def _initializer(
    kind: DeclaredType, *named: str
) -> Callable[[Callable[[Handle, ExceptionValue, tuple[Any, ...]], None]], None]:
    """Declare an `__init__` that takes these keywords. The function does the rest with the arguments."""

    def declare(fill: Callable[[Handle, ExceptionValue, tuple[Any, ...]], None]) -> None:
        def init(handle: Handle, self: ExceptionValue, /, *arguments: Any, **keywords: Any) -> None:
            if keywords and not named:
                raise TypeError(f"{self.cls.name}() takes no keyword arguments")
            for name in keywords.keys() - named:
                raise TypeError(f"{name[:200]!r} is an invalid keyword argument for {kind.name}()")
            self.args, self.text = arguments, None
            for name in named:
                self.fields[name] = keywords.get(name)
            fill(handle, self, arguments)

        kind.method(METERED, "__init__")(init)

    return declare


@_initializer(_declared(StopIteration, "value"))
def _(handle: Handle, self: ExceptionValue, arguments: tuple[Any, ...]) -> None:
    self.fields["value"] = arguments[0] if arguments else None


@_initializer(_declared(SystemExit, "code"))
def _(handle: Handle, self: ExceptionValue, arguments: tuple[Any, ...]) -> None:
    if arguments:
        self.fields["code"] = arguments[0] if len(arguments) == 1 else arguments


_initializer(_declared(NameError, "name"), "name")(lambda handle, self, arguments: None)
_initializer(_declared(AttributeError, "name", "obj"), "name", "obj")(lambda handle, self, arguments: None)


@_declared(KeyError).method(METERED, "__str__")
def _key_text(handle: Handle, self: ExceptionValue, /) -> Any:
    is_key = len(self.args) == 1 and self.text is None
    return repr_of(handle, self.args[0]) if is_key else __str__.function(handle, self)


_IMPORT_NAMES = ("name", "path", *["name_from"] * (sys.version_info >= (3, 12)))
_IMPORT_ERROR = _declared(ImportError, "msg", *_IMPORT_NAMES)
_IMPORT_ERROR.method(METERED, "__reduce__")(
    lambda handle, self, /: _reduced(handle, self, self.args, *_IMPORT_NAMES)
)


@_initializer(_IMPORT_ERROR, *_IMPORT_NAMES)
def _(handle: Handle, self: ExceptionValue, arguments: tuple[Any, ...]) -> None:
    self.fields["msg"] = arguments[0] if len(arguments) == 1 else None


@_IMPORT_ERROR.method(METERED, "__str__")
def _import_text(handle: Handle, self: ExceptionValue, /) -> Any:
    return message if type(message := self.fields.get("msg")) is str else __str__.function(handle, self)


# OSError

_OS_ERROR = _declared(OSError, "errno", "strerror", "filename", "filename2")
_OS_ERROR.member("characters_written")


def _for_errno(kind: Type, arguments: tuple[Any, ...]) -> Type:
    if kind is _OS_ERROR and 2 <= len(arguments) <= 5 and isinstance(arguments[0], int):
        return EXCEPTIONS.get(type(OSError(int.__int__(arguments[0]), "")), kind)
    return kind


@_initializer(_OS_ERROR)
def _(handle: Handle, self: ExceptionValue, arguments: tuple[Any, ...]) -> None:
    if not 2 <= len(arguments) <= 5:
        return
    number, reason, file, _, other = (*arguments, None, None, None)[:5]
    self.fields.update(errno=number, strerror=reason)
    if self.cls is EXCEPTIONS[BlockingIOError] and isinstance(file, int):
        self.fields["characters_written"] = file
    elif file is not None:
        self.args = arguments[:2]
        self.fields.update(filename=file, filename2=other)


@_OS_ERROR.method(METERED, "__str__")
def _os_text(handle: Handle, self: ExceptionValue, /) -> Any:
    fields = self.fields
    file, other = fields.get("filename"), fields.get("filename2")
    if self.text is not None or (file is None and not ("errno" in fields and "strerror" in fields)):
        return __str__.function(handle, self)
    texts = ["[Errno ", str_of(handle, fields.get("errno")), "] ", str_of(handle, fields.get("strerror"))]
    for mark, name in ((": ", file), (" -> ", other)) if file is not None else ():
        texts += () if name is None else (mark, repr_of(handle, name))
    return _joined(handle, *texts)


@_OS_ERROR.method(METERED, "__reduce__")
def _reduce_os_error(handle: Handle, self: ExceptionValue, /) -> Any:
    file, other = self.fields.get("filename"), self.fields.get("filename2")
    files = () if file is None or len(self.args) != 2 else (file,) if other is None else (file, None, other)
    return _reduced(handle, self, self.args + files)


# SyntaxError

_PLACE = ("filename", "lineno", "offset", "text", "end_lineno", "end_offset")
_SYNTAX_ERROR = _declared(SyntaxError, "msg", "print_file_and_line", *_PLACE)
if sys.version_info >= (3, 14):
    _SYNTAX_ERROR.member("_metadata", None)


@_initializer(_SYNTAX_ERROR)
def _(handle: Handle, self: ExceptionValue, arguments: tuple[Any, ...]) -> None:
    if arguments:
        self.fields["msg"] = arguments[0]
    if len(arguments) == 2:
        details = items_of(handle, arguments[1])
        if not 4 <= len(details) <= 6 + (sys.version_info >= (3, 14)):
            bound = "least 4" if len(details) < 4 else "most 6"
            raise TypeError(f"function takes at {bound} arguments ({len(details)} given)")
        if len(details) == 5:
            raise TypeError("end_offset must be provided when end_lineno is provided")
        self.fields.update(zip(_PLACE, [*details, None, None], strict=False))


@_SYNTAX_ERROR.method(METERED, "__str__")
def _syntax_text(handle: Handle, self: ExceptionValue, /) -> Any:
    if self.text is not None:
        return self.text
    file, line = self.fields.get("filename"), self.fields.get("lineno")
    parts = [str.rpartition(file, "/")[2]] if isinstance(file, str) else []
    parts += [f"line {str_of(handle, line)}"] if type(line) is int else []
    place = (" (", parts[0], *(f", {part}" for part in parts[1:]), ")") if parts else ()
    return _joined(handle, str_of(handle, self.fields.get("msg")), *place)


# UnicodeError


def _declare_unicode(python: type, verb: str, kinds: tuple[Any, ...]) -> None:
    """`kinds` has the type of each of its arguments."""
    names = ("encoding", "object", "start", "end", "reason")
    kind = _declared(python, *names)
    kind.member("start", 0)
    kind.member("end", 0)

    @_initializer(kind)
    def _(handle: Handle, self: ExceptionValue, arguments: tuple[Any, ...]) -> None:
        if len(arguments) != len(kinds):
            raise TypeError(f"function takes exactly {len(kinds)} arguments ({len(arguments)} given)")
        for index, (name, wanted, value) in enumerate(
            zip(names[-len(kinds) :], kinds, arguments, strict=True), 1
        ):
            if wanted is str and not isinstance(value, str):
                raise TypeError(f"argument {index} must be str, not {type_name(value)}")
            if wanted is bytes and not isinstance(value, bytes):
                value = handle.call(_SCRIPTS["copy_buffer"], value)
            self.fields[name] = index_of(handle, value) if wanted is int else value

    @kind.method(METERED, "__str__")
    def _text(handle: Handle, self: ExceptionValue, /) -> Any:
        subject, start, end = (self.fields.get(name) for name in names[1:4])
        if not (isinstance(subject, kinds[-4]) and type(start) is type(end) is int) or self.text is not None:
            return __str__.function(handle, self)
        assert isinstance(start, int) and isinstance(end, int)
        codec = () if verb == "translate" else ("'", str_of(handle, self.fields.get("encoding")), "' codec ")
        span = f"{str_of(handle, start)}-{str_of(handle, end - 1)}"
        what = f"{'bytes' if verb == 'decode' else 'characters'} in position {span}"
        if end == start + 1 and 0 <= start < kinds[-4].__len__(subject):
            what = f"{_unit(kinds[-4].__getitem__(subject, start))} in position {start}"
        return _joined(handle, *codec, f"can't {verb} {what}: ", str_of(handle, self.fields.get("reason")))


def _unit(found: int | str) -> str:
    if isinstance(found, int):
        return f"byte 0x{found:02x}"
    point = ord(found)
    escape = f"x{point:02x}" if point <= 0xFF else f"u{point:04x}" if point <= 0xFFFF else f"U{point:08x}"
    return f"character '\\{escape}'"


_declare_unicode(UnicodeEncodeError, "encode", (str, str, int, int, str))
_declare_unicode(UnicodeDecodeError, "decode", (str, bytes, int, int, str))
_declare_unicode(UnicodeTranslateError, "translate", (str, int, int, str))
