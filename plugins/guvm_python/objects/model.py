"""Types and instances. A script's attribute name is only ever a key in one of the tables here.

Keys in angle brackets are hooks, which `getattr` refuses:

<construct>    called with the class and the arguments, to make an instance
<constructor>  the same, written by the lowering for one `__init__`, and much faster
<initializer>  if the <constructor> is a built-in: the `__init__` that it stands for
<mixins>       on a built-in type: the built-in types that its subclasses may inherit from as well
<includes>     on a <meta>: a method that takes a class and its instance, and decides `isinstance`
<finish>       called with each new subclass; its result takes the class's place
<meta>         the built-in type of the class itself, for `len(Colour)` and the like
<setattr>      called with the instance, the name and the value; <delattr> has no value
<annotations>  a class's annotated names, each with its annotation as text
<slots>        the names of its `__slots__`, as a tuple
<pattern>      "sequence" or "mapping", if such patterns of `match` fit its instances
<types>        on the type of a union: a method that gives its members as a tuple, for `isinstance`
"""

from __future__ import annotations

import sys
import threading
import weakref
from collections.abc import Callable, Iterable
from typing import Any

from guvm.plugin import Builtin, Coroutine, Function, Handle, Trace


class Marker:
    """A value with no use but its identity."""

    __slots__ = ()


#: Fills a variable that has no value, and stands for an argument or an attribute that is absent.
MISSING: Any = Marker()

#: The `tag` of a built-in that becomes a method when it is found on a type.
METHOD = object()

#: `restoring.active` is set while a snapshot fills a dict or a set, when no script code may run.
restoring = threading.local()


class Type:
    """What built-in types and scripts' classes have in common."""

    __slots__ = (
        *("__weakref__", "attributes", "bases", "constants", "constructor", "handle", "inherited", "lookup"),
        *("meta", "methods", "module", "mro", "name", "open", "properties", "qualified", "subclasses"),
        *("by_identity", "writable"),
    )
    #: What a script sees of it.
    value: Any

    def __init__(self, name: str, qualified: str, module: str, mro: Iterable[Type], bases: tuple[Type, ...]):
        self.name, self.qualified, self.module, self.bases = name, qualified, module, bases
        self.mro: tuple[Type, ...] = (self, *mro)
        #: Its own attributes, and those merged with all that it inherits.
        self.attributes: dict[str, Any] = {}
        self.lookup: dict[str, Any] = {}
        #: Parts of `lookup`, for fast paths: script functions, plain data, and the getters of properties.
        self.methods: dict[str, Function] = {}
        self.constants: dict[str, Any] = {}
        self.properties: dict[str, Function] = {}
        #: Whether an instance stores any attribute as a field; and if not, names known to be stored so.
        self.open = False
        self.writable: set[str] = set()
        #: Whether it is a script's class that has the `__eq__` and the `__hash__` of `object`.
        self.by_identity = False
        #: By a class of the `mro`, then by name: the methods that `super` has found after it.
        self.inherited: dict[Type, dict[str, Function]] = {}
        self.subclasses: list[weakref.ref[Type]] = []
        self.constructor: Any = None
        self.meta: Type | None = None
        #: For a script's class: its context's handle, for when CPython hashes or compares an instance.
        self.handle: Handle | None = None

    def __repr__(self) -> str:
        return f"<class '{self.title}'>"

    @property
    def title(self) -> str:
        return self.qualified if self.module == "builtins" else f"{self.module}.{self.qualified}"


class Class(Type):
    """A class that a script made."""

    __slots__ = ()

    @property
    def value(self) -> Class:
        return self


class NativeType(Type):
    """A built-in type. Every context shares it, so nothing changes it once its module is imported."""

    __slots__ = ("bind", "cycle", "own", "own_attributes", "pieces", "python_types", "subclassable", "test")

    def __init__(self, name: str, module: str, python_types: tuple[type, ...], bases: tuple[NativeType, ...]):
        inherited = [kind for base in bases for kind in base.mro]
        super().__init__(name, name, module, reversed(dict.fromkeys(reversed(inherited))), bases)
        self.python_types = python_types
        self.subclassable = False
        #: `own(handle, value, name)` reads an attribute of the value itself, or gives `MISSING`.
        self.own: Callable[[Handle, Any, str], Any] | None = None
        #: For values that take attributes: the dict that holds them.
        self.own_attributes: Callable[[Any], dict[str, Any]] | None = None
        #: `bind(handle, value, instance, type)`: what one of its values gives when it is found on a class.
        #: The instance is `MISSING` if it is read from the class.
        self.bind: Callable[[Handle, Any, Any, Type], Any] | None = None
        #: For a container: its `repr` as texts and, each in a 1-tuple, the values to show between them.
        self.pieces: Callable[[Any], Iterable[str | tuple[Any]]] | None = None
        #: Its text where it is met inside itself.
        self.cycle = "..."
        #: For an abstract type: whether another type counts as its subclass.
        self.test: Callable[[Type], bool] | None = None
        for base in reversed(self.mro[1:]):
            self.lookup.update(base.attributes)
            base.subclasses.append(weakref.ref(self))

    def define(self, name: str, value: Any) -> None:
        """Add an attribute, which its subtypes inherit."""
        self.attributes[name] = self.lookup[name] = value
        for kind in filter(None, (reference() for reference in self.subclasses)):
            kind.lookup[name] = next(base.attributes[name] for base in kind.mro if name in base.attributes)


class Classed:
    """A value that names its own class. Mixed into `tuple`, `int` or `str`, it makes a subclass of that."""

    __slots__ = ()
    cls: Type
    fields: dict[str, Any]


class Probe:
    """Looking one up finds the keys with its hash, since CPython asks it about each."""

    __slots__ = ("hashed", "met")

    def __init__(self, hashed: int) -> None:
        self.hashed = hashed
        self.met: dict[int, Any] = {}  # by `id`, since a look-up may come to one key twice

    def __hash__(self) -> int:
        return self.hashed

    def __eq__(self, other: object) -> bool:
        self.met[id(other)] = other
        return False


class Instance(Classed):
    """An instance of a script's class. CPython's dicts and sets can hold one as a key."""

    __slots__ = ("cls", "fields", "hashed", "serial")
    #: Its latest hash, with which a snapshot can fill a dict. Unset until it has been hashed.
    hashed: int
    #: Stands for its address in `repr` and `hash`. Unset until one of those needs it.
    serial: int

    def __init__(self, cls: Type, fields: dict[str, Any]) -> None:
        self.cls = cls
        self.fields = fields

    def __hash__(self) -> int:
        cls = self.cls
        if cls.by_identity and (hashed := getattr(self, "serial", None)):
            self.hashed = hashed
        elif getattr(restoring, "active", False):
            return self.hashed if type(cls) is Class else id(self) >> 4
        elif cls.handle is None:
            return id(self) >> 4
        elif type(hashed := _natively(cls, "__hash__", self)) is int:
            self.hashed = hashed
        elif "__hash__" in cls.methods:
            self.hashed = checked_hash(_call_for_key(cls.handle, cls.methods["__hash__"], self))
        else:
            self.hashed = _call_for_key(cls.handle, cls.handle.builtin("python.library.hash"), self)
        return self.hashed

    def __eq__(self, other: object) -> bool:
        cls = self.cls
        if (
            cls.by_identity
            or type(other) is Probe
            or cls.handle is None
            or getattr(restoring, "active", False)
        ):
            return self is other or NotImplemented
        if "__name__" not in sys._getframe(1).f_globals:
            # Only a fast path runs outside any module. It may be tried again, so it must run no script code.
            raise LookupError("a plain key has the hash of an instance")
        if getattr(other, "cls", None) is cls:
            equal = _natively(cls, "__eq__", self, other)
            if type(equal) is bool:
                return equal
        return _call_for_key(cls.handle, cls.handle.builtin("python.equal"), self, other) is True

    def __repr__(self) -> str:
        return f"<{self.cls.title} object>"


def _natively(cls: Type, name: str, *arguments: Any) -> Any:
    """What a special method gives if it is native, as a dataclass's are. That may be a tail call."""
    method = cls.lookup.get(name)
    if type(method) is Builtin and method.tag is METHOD and method.arity == len(arguments):
        return method.function(cls.handle, *arguments)
    return None


def checked_hash(result: Any) -> int:
    """What `hash` makes of the result of a `__hash__`."""
    if not isinstance(result, int):
        raise TypeError("__hash__ method should return an integer")
    result = int.__int__(result)
    return result if -(1 << 63) <= result < 1 << 63 and result != -1 else hash(result)


def _call_for_key(handle: Handle, callee: Any, *arguments: Any) -> Any:
    state = handle.state("python.runtime")
    state.key_calls += 1
    try:
        return handle.call(callee, *arguments)
    finally:
        state.key_calls -= 1


class ExceptionValue(Instance):
    """An instance of `BaseException` or of a subclass."""

    __slots__ = ("args", "cause", "context", "hint", "suppress_context", "text", "trace")

    def __init__(self, cls: Type, args: tuple[Any, ...] = ()) -> None:
        self.cls, self.fields, self.args = cls, {}, args
        self.cause: ExceptionValue | None = None
        self.context: ExceptionValue | None = None
        self.suppress_context = False
        self.trace: Trace | None = None
        #: Its `str`, where CPython or the host worded that.
        self.text: str | None = None
        #: For a suggestion: the name that was not found, and the value or the names that it was sought in.
        self.hint: tuple[Any, ...] = ()


class Property:
    __slots__ = ("doc", "fdel", "fget", "fset")

    def __init__(self, fget: Any = None, fset: Any = None, fdel: Any = None, doc: Any = None) -> None:
        self.fget, self.fset, self.fdel, self.doc = fget, fset, fdel, doc


class StaticMethod:
    __slots__ = ("function",)

    def __init__(self, function: Any) -> None:
        self.function = function


class ClassMethod:
    __slots__ = ("function",)

    def __init__(self, function: Any) -> None:
        self.function = function


#: By Python type. Modules add to it when they are imported.
TYPES: dict[type, NativeType] = {}
#: The types that the Python type does not tell apart: each kind of coroutine, `type` and `foreign`.
NAMED_TYPES: dict[str, NativeType] = {}


def type_of(value: Any) -> Type:
    kind = type(value)
    if kind in TYPES:
        return TYPES[kind]
    if isinstance(value, Classed):
        return value.cls
    if kind is Class:
        return value.meta or NAMED_TYPES["type"]
    if kind is Builtin:
        return NAMED_TYPES["type" if isinstance(value.tag, Type) else "builtin_function_or_method"]
    if kind is Coroutine:
        return NAMED_TYPES.get(value.kind) or NAMED_TYPES["iterator"]
    return NAMED_TYPES["foreign"]


def type_name(value: Any) -> str:
    """For messages."""
    kind = type_of(value)
    return type(value).__name__ if kind is NAMED_TYPES["foreign"] else kind.name


def as_type(value: Any) -> Type | None:
    """The type that a value is, if it is one. A script holds a built-in type as a `Builtin`."""
    if type(value) is Class:
        return value
    return value.tag if type(value) is Builtin and isinstance(value.tag, Type) else None


def is_subtype(kind: Type, of: Type) -> bool:
    return of in kind.mro or (isinstance(of, NativeType) and of.test is not None and of.test(kind))
