"""Types and instances. A script's attribute name is only ever a key in one of the tables here.

A class may also have private entries, which no script can read. Their keys are in angle brackets:

<construct>    on a built-in type: one call that does the work of its `__new__` and then of `__init__`
<constructor>  the same, written by the lowering for one `__init__`, and much faster
<slots>        the names of its `__slots__`, as a tuple
<pattern>      "sequence" or "mapping", if such patterns of `match` fit its instances
<mro>          the order that its metaclass gave it, if that is not the usual one
"""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable, Container, Iterable
from typing import Any

from guvm.plugin import Bound, Builtin, Coroutine, Function, Handle, Shaped, Shapes, Trace
from guvm.plugin import Member as Meaning


class Marker:
    """A value with no use but its identity."""

    __slots__ = ()


#: Fills a variable that has no value, and stands for an argument or an attribute that is absent.
MISSING: Any = Marker()

#: The `tag` of a built-in that becomes a method when it is found on a type.
METHOD = object()


class _Quiet(threading.local):
    #: While this is set, an instance gives the hash that it gave last, and equals only itself, so that one of
    #: CPython's tables can be filled or searched with no script code running.
    active = False


quiet = _Quiet()


class Type:
    """What built-in types and scripts' classes have in common."""

    __slots__ = (
        *("__weakref__", "assign", "attributes", "bases", "bind", "by_identity", "constants", "constructor"),
        *(
            "guarded",
            "handle",
            "has_dict",
            "inherited",
            "lookup",
            "maker",
            "meta",
            "methods",
            "module",
            "mro",
        ),
        *("name", "own", "own_attributes", "properties", "put", "qualified", "serial", "solid", "subclasses"),
        *("always_true", "equals_itself"),
    )
    #: What a script sees of it.
    value: Any
    #: The built-in type that its instances are values of. For most classes that is `object`.
    solid: NativeType
    #: A script's class is numbered with the instances, as it is made.
    serial: int

    def __init__(self, name: str, qualified: str, module: str, mro: Iterable[Type], bases: tuple[Type, ...]):
        self.name, self.qualified, self.module, self.bases = name, qualified, module, bases
        self.mro: tuple[Type, ...] = (self, *mro)
        #: Its metaclass, unless that is `type`.
        self.meta: Type | None = None
        #: Its own attributes, and those merged with all that it inherits.
        self.attributes: dict[str, Any] = {}
        self.lookup: dict[str, Any] = {}
        #: Whether its instances take any attribute.
        self.has_dict = False
        #: All that inherit from it, directly or not. A built-in type knows only other built-in ones.
        self.subclasses: list[weakref.ref[Type]] = []
        #: For a script's class: its context's handle, for when CPython hashes or compares an instance.
        self.handle: Handle | None = None

        #: `own(handle, value, name)` reads an attribute of the value itself, or gives `MISSING`.
        self.own: Callable[[Handle, Any, str], Any] | None = None
        #: `put(handle, value, name, new)` changes such an attribute. With `MISSING` it deletes it.
        self.put: Callable[[Handle, Any, str, Any], None] | None = None
        #: For values that take attributes and are not `Classed`: the dict that serves as their `fields`.
        self.own_attributes: Callable[[Any], dict[str, Any]] | None = None
        #: For a built-in descriptor, `bind(handle, value, instance, type)` is its `__get__`, and
        #: `assign(handle, value, instance, new)` its `__set__`. `MISSING` is no instance, or a deletion.
        self.bind: Callable[[Handle, Any, Any, Type], Any] | None = None
        self.assign: Callable[[Handle, Any, Any, Any], Any] | None = None

        # The rest is worked out from `lookup`, by `tables`, for the sake of speed.
        #: Script functions, plain data, and the getters of properties.
        self.methods: dict[str, Function] = {}
        self.constants: dict[str, Any] = {}
        self.properties: dict[str, Function] = {}
        #: The names that a descriptor or a hook answers for, whatever fields an instance has.
        self.guarded: Container[str] = ()
        #: Whether it is a script's class that has the `__eq__` and the `__hash__` of `object`.
        self.by_identity = False
        #: Whether it is one with the `__eq__` and `__ne__` of `object`; and one with no test of truth.
        self.equals_itself = self.always_true = False
        #: By a class of the `mro`, then by name: the methods that `super` has found after it.
        self.inherited: dict[Type, dict[str, Any]] = {}
        #: Each is called with the class first: what calling the class does, and what `type.__call__` does.
        self.constructor: Any = None
        self.maker: Any = None

    def __repr__(self) -> str:
        return f"<class '{self.title}'>"

    @property
    def title(self) -> str:
        return self.qualified if self.module == "builtins" else f"{self.module}.{self.qualified}"


class Class(Type):
    """A class that a script made."""

    __slots__ = ("shapes",)

    def __init__(self, name: str, qualified: str, module: str, mro: Iterable[Type], bases: tuple[Type, ...]):
        super().__init__(name, qualified, module, mro, bases)
        self.shapes = Shapes(self._describe)

    def _describe(self, name: str) -> Meaning:
        """What `attributes` would do with this name on an instance, as far as the tables tell."""
        found, usual = self.lookup.get(name), NAMED_TYPES["object"].lookup
        if name in self.properties:
            return Meaning(self.properties[name], getter=True, reads=False, writes=False)
        if name == "__class__" and found is usual[name] and isinstance(self.guarded, set):
            return Meaning(self, reads=False, writes=False)
        if name in self.guarded or name[:1] == "<" or name == "__dict__" or not self.lookup:
            return Meaning(reads=False, writes=False)
        writes = (self.has_dict or type(found) is Member) and self.lookup["__setattr__"] is usual[
            "__setattr__"
        ]
        if name in self.methods or (type(found) is Builtin and found.tag is METHOD):
            return Meaning(found, method=True, writes=writes)
        return Meaning(found, writes=writes) if name in self.constants else Meaning(writes=writes)

    @property
    def value(self) -> Class:
        return self


class NativeType(Type):
    """A built-in type. Every context shares it, so nothing changes it once its module is imported."""

    __slots__ = ("cycle", "pieces", "python_types", "subclassable", "subtypes", "test")

    def __init__(self, name: str, module: str, python_types: tuple[type, ...], bases: tuple[NativeType, ...]):
        inherited = [kind for base in bases for kind in base.mro]
        super().__init__(name, name, module, reversed(dict.fromkeys(reversed(inherited))), bases)
        self.python_types = python_types
        self.solid = bases[0].solid if bases and not python_types else self
        self.has_dict = any(base.has_dict for base in bases)
        self.own, self.put = self.solid.own, self.solid.put
        self.subclassable = False
        #: What makes the instances of scripts' subclasses, if they are of a subclass of its Python type.
        self.subtypes: Any = None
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
    """A value that names its own class. Mixed into a type such as `list`, it makes a subclass of that."""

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


class Instance(Shaped, Classed):
    """An instance of a script's class. CPython's dicts and sets can hold one as a key."""

    __slots__ = ("cls", "hashed", "serial")
    #: Its latest hash, with which a snapshot can fill a dict. Unset until it has been hashed.
    hashed: int
    #: Stands for its address in `repr` and `hash`. Unset until one of those needs it.
    serial: int

    def __init__(self, cls: Type, fields: dict[str, Any]) -> None:
        self.cls = cls
        if type(cls) is Class and not fields:
            self.shape = cls.shapes.empty
        else:
            self.shape, self.table = self.LOOSE, fields

    def __hash__(self) -> int:
        cls = self.cls
        if cls.by_identity and (hashed := getattr(self, "serial", None)):
            self.hashed = hashed
        elif quiet.active:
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
        if cls.by_identity or type(other) is Probe or cls.handle is None or quiet.active:
            return self is other or NotImplemented
        if not cls.handle.may_call:  # A fast path may be tried again, so it must run no script code.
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

    __slots__ = (
        "args",
        "cause",
        "context",
        "covered",
        "hint",
        "suppress_context",
        "text",
        "trace",
        "traceback",
    )

    def __init__(self, cls: Type, args: tuple[Any, ...] = ()) -> None:
        self.cls, self.shape, self.table, self.args = cls, self.LOOSE, {}, args
        self.cause: ExceptionValue | None = None
        self.context: ExceptionValue | None = None
        self.suppress_context = False
        #: The calls that it has left since it was last raised. Its `traceback` has the innermost few of them.
        self.trace: Trace | None = None
        self.traceback: Any = None
        self.covered = 0
        #: Its `str`, where CPython or the host worded that.
        self.text: str | None = None
        #: For a suggestion: the name that was not found, and the value or the names that it was sought in.
        self.hint: tuple[Any, ...] = ()


class Property:
    __slots__ = ("doc", "fdel", "fget", "fset", "name")

    def __init__(
        self, fget: Any = None, fset: Any = None, fdel: Any = None, doc: Any = None, name: Any = None
    ) -> None:
        self.fget, self.fset, self.fdel, self.doc, self.name = fget, fset, fdel, doc, name


class Wrapper:
    """A static method or a class method. One with no `attributes` is a built-in type's, and is fixed."""

    __slots__ = ("attributes", "function")

    def __init__(self, function: Any, attributes: dict[str, Any] | None = None) -> None:
        self.function, self.attributes = function, attributes


class StaticMethod(Wrapper):
    __slots__ = ()


class ClassMethod(Wrapper):
    __slots__ = ()


class Accessor:
    """An attribute that built-ins read and write. A deletion calls `fdel`, or else `fset` with `MISSING`."""

    __slots__ = ("fdel", "fget", "fset", "name", "owner")

    def __init__(self, owner: Type, name: str, fget: Any = None, fset: Any = None, fdel: Any = None) -> None:
        self.owner, self.name, self.fget, self.fset, self.fdel = owner, name, fget, fset, fdel


class Member(Accessor):
    """An attribute that is kept among an instance's fields, as a slot is; unless it has an `fget`."""

    __slots__ = ("default",)

    def __init__(self, owner: Type, name: str, fget: Any = None, default: Any = MISSING) -> None:
        super().__init__(owner, name, fget)
        self.default = default


#: By Python type. Modules add to it when they are imported.
TYPES: dict[type, NativeType] = {}
#: The types that the Python type does not tell apart: each kind of coroutine and of built-in, and `type`.
NAMED_TYPES: dict[str, NativeType] = {}
#: By Python type: the classes of other plugins' values.
FOREIGN_TYPES: weakref.WeakKeyDictionary[type, NativeType] = weakref.WeakKeyDictionary()


def type_of(value: Any) -> Type:
    kind = type(value)
    if kind in TYPES:
        return TYPES[kind]
    if isinstance(value, Classed):
        return value.cls
    if kind is Class:
        return value.meta or NAMED_TYPES["type"]
    if kind is Builtin:
        if value.tag is METHOD:
            return NAMED_TYPES["method_descriptor"]
        if isinstance(value.tag, Type):
            return value.tag.meta or NAMED_TYPES["type"]
        return NAMED_TYPES["builtin_function_or_method"]
    if kind is Bound:
        is_native = type(value.function) is Builtin and value.function.tag is METHOD
        return NAMED_TYPES["builtin_function_or_method" if is_native else "method"]
    if kind is Coroutine:
        return NAMED_TYPES.get(value.kind) or NAMED_TYPES["iterator"]
    return FOREIGN_TYPES.get(kind) or NAMED_TYPES["foreign"]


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
