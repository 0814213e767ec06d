"""The built-in types, declared in one place so that any file can name them. Other files fill their tables."""

from __future__ import annotations

import builtins
from types import EllipsisType, NoneType, NotImplementedType

from guvm.plugin import Bound, Function, Namespace

from .errors import EXCEPTIONS
from .model import (
    NAMED_TYPES,
    Accessor,
    ClassMethod,
    ExceptionValue,
    Instance,
    Member,
    Property,
    StaticMethod,
)
from .natives import DeclaredType, Table

#: The built-in functions and types, and the hidden functions that the lowering calls.
BUILTINS = Table()


class MadeModule(Instance):
    """A module that a script has made by calling the type, or a subclass of it."""

    __slots__ = ()


def _named(name: str, *python_types: type, visible: bool = False) -> DeclaredType:
    NAMED_TYPES[name] = declared = BUILTINS.type(name, *python_types, visible=visible)
    return declared


OBJECT = _named("object", visible=True)
OBJECT.subclassable = True
TYPE = _named("type", visible=True)
TYPE.subclassable = TYPE.has_dict = True
TYPE.solid = TYPE
#: Stands for the type of a value that has no domain of a plugin's.
FOREIGN = _named("foreign")
BUILTIN_FUNCTION = _named("builtin_function_or_method")
METHOD_DESCRIPTOR = _named("method_descriptor")
#: The base of every built-in iterator.
ITERATOR = _named("iterator")
GENERATOR = BUILTINS.iterator_type("generator")
COROUTINE = _named("coroutine")

FUNCTION = BUILTINS.type("function", Function, visible=False)
BOUND_METHOD = _named("method")
BOUND_METHOD.python_types = (Bound,)
MODULE = BUILTINS.type("module", Namespace, MadeModule, visible=False)
PROPERTY = BUILTINS.type("property", Property)
STATIC_METHOD = BUILTINS.type("staticmethod", StaticMethod)
CLASS_METHOD = BUILTINS.type("classmethod", ClassMethod)
ACCESSOR = BUILTINS.type("getset_descriptor", Accessor, visible=False)
MEMBER = BUILTINS.type("member_descriptor", Member, visible=False)

NONE = BUILTINS.type("NoneType", NoneType, visible=False)
ELLIPSIS = BUILTINS.type("ellipsis", EllipsisType, visible=False)
NOT_IMPLEMENTED = BUILTINS.type("NotImplementedType", NotImplementedType, visible=False)
INT = BUILTINS.type("int", int)
BOOL = BUILTINS.type("bool", bool, bases=[INT])
FLOAT = BUILTINS.type("float", float)
STR = BUILTINS.type("str", str)
BYTES = BUILTINS.type("bytes", bytes)
LIST = BUILTINS.type("list", list)
TUPLE = BUILTINS.type("tuple", tuple)
DICT = BUILTINS.type("dict", dict)
SET = BUILTINS.type("set", set)
FROZENSET = BUILTINS.type("frozenset", frozenset)
RANGE = BUILTINS.type("range", range)
SLICE = BUILTINS.type("slice", slice)

BASE_EXCEPTION = BUILTINS.type("BaseException", ExceptionValue)
BASE_EXCEPTION.subclassable = True
BASE_EXCEPTION.allow_attributes()
EXCEPTIONS[BaseException] = BASE_EXCEPTION

#: Each comes after its base. The list is fixed, so that it is the same on every version of Python.
_EXCEPTION_NAMES = """
    GeneratorExit KeyboardInterrupt SystemExit Exception ArithmeticError FloatingPointError OverflowError
    ZeroDivisionError AssertionError AttributeError BufferError EOFError ImportError ModuleNotFoundError
    LookupError IndexError KeyError MemoryError NameError UnboundLocalError OSError BlockingIOError
    ChildProcessError ConnectionError BrokenPipeError ConnectionAbortedError ConnectionRefusedError
    ConnectionResetError FileExistsError FileNotFoundError InterruptedError IsADirectoryError
    NotADirectoryError PermissionError ProcessLookupError TimeoutError ReferenceError RuntimeError
    NotImplementedError RecursionError StopAsyncIteration StopIteration SyntaxError IndentationError TabError
    SystemError TypeError ValueError UnicodeError UnicodeDecodeError UnicodeEncodeError UnicodeTranslateError
    Warning BytesWarning DeprecationWarning EncodingWarning FutureWarning ImportWarning
    PendingDeprecationWarning ResourceWarning RuntimeWarning SyntaxWarning UnicodeWarning UserWarning
"""
for _name in _EXCEPTION_NAMES.split():
    _python = getattr(builtins, _name)
    BUILTINS.exception(_name, _python.__base__, python=_python)
