"""The names of `typing` that only describe values: `List`, `Optional`, type variables and the like."""

from __future__ import annotations

from typing import Any

from guvm import PluginError
from guvm.plugin import Handle

from ...objects.costs import FREE, METERED
from ...objects.model import as_type
from ...objects.natives import Table
from ...objects.printing import repr_of
from ...objects.records import offer_attributes, record_type, require
from ...objects.types import NONE
from .. import aliases
from ..aliases import Alias, Annotation, Variable, alias, allow_unions, arguments_of, as_alias

TABLE = Table("typing")


class Form(Annotation):
    """There is one for each name, which every context shares."""

    __slots__ = ("count", "name", "origin")

    def __init__(self, name: str, origin: str, count: int | None) -> None:
        self.name = name
        #: The id of the class that it stands for, or "". That class's module is loaded only on need.
        self.origin = origin
        #: How many arguments it takes, or `None` for any number.
        self.count = count


FORMS: dict[str, Form] = {}


def _declare(names: str, count: int | None, module: str | None = None, **renamed: str) -> None:
    for name, origin in ({name: name for name in names.split()} | renamed).items():
        FORMS[name] = Form(name, "" if module is None else f"python.{module}{origin}", count)


_ABC = "collections.abc."
_declare("Any NoReturn Never Self LiteralString TypeAlias TextIO BinaryIO", 0)
_declare("Optional ClassVar Final TypeGuard Required NotRequired Unpack IO Pattern Match", 1)
_declare("Union Literal Annotated Concatenate ContextManager AsyncContextManager ChainMap", None)
_declare("", 1, "", List="list", Set="set", FrozenSet="frozenset", Type="type")
_declare("", 2, "", Dict="dict")
_declare("", None, "", Tuple="tuple")
_declare("Counter", 1, "collections.", Deque="deque")
_declare("OrderedDict", 2, "collections.", DefaultDict="defaultdict")
_declare("Hashable Sized", 0, _ABC)
_declare("Iterable Iterator Reversible Container Collection Sequence MutableSequence MutableSet", 1, _ABC)
_declare("MappingView KeysView ValuesView Awaitable AsyncIterable AsyncIterator", 1, _ABC, AbstractSet="Set")
_declare("Mapping MutableMapping ItemsView Callable", 2, _ABC)
_declare("Generator Coroutine AsyncGenerator", None, _ABC)
TABLE.members |= FORMS


def origin_of(handle: Handle, form: Any) -> Any:
    """The class that a form stands for. Any other value stands for itself."""
    if type(form) is not Form or not form.origin:
        return form
    try:
        return handle.builtin(form.origin)
    except PluginError:
        raise ModuleNotFoundError(
            f"typing.{form.name} needs a module that is denied on this machine"
        ) from None


FORM = TABLE.type("_SpecialForm", Form, visible=False)
FORM.method(FREE, "__repr__", calls=False)(lambda handle, self, /: f"typing.{self.name}")
FORM.getter(FREE, "__origin__")(origin_of)
FORM.define("__iter__", None)
offer_attributes(FORM, __name__="name", _name="name")


def _class_of(handle: Handle, form: Form, problem: str) -> Any:
    if not form.origin:
        raise TypeError(problem.format(f"typing.{form.name}"))
    return origin_of(handle, form)


@FORM.method(FREE)
def __call__(handle: Handle, self: Form, /, *arguments: Any, **keywords: Any) -> Any:
    if self.name in ("List", "Dict", "Set", "FrozenSet", "Tuple", "Type"):
        raise TypeError(f"Type {self.name} cannot be instantiated; use {self.name.lower()}() instead")
    return handle.tail_call(_class_of(handle, self, "Cannot instantiate {}"), *arguments, **keywords)


def _check(function: str) -> Any:
    return lambda handle, self, subject, /: handle.tail_call(
        handle.builtin(f"python.library.{function}"),
        subject,
        _class_of(handle, self, "{} cannot be used with isinstance()"),
    )


FORM.method(FREE, "__instancecheck__")(_check("isinstance"))
FORM.method(FREE, "__subclasscheck__")(_check("issubclass"))
FORM.method(FREE, "__mro_entries__")(
    lambda handle, self, bases, /: (_class_of(handle, self, "Cannot subclass {}"),)
)
FORM.describe(
    call=lambda self: (__call__, self), encode=lambda self: self.name, decode=lambda name: FORMS[name]
)


class ForwardReference(Annotation):
    __slots__ = parts = ("text",)

    def __init__(self, text: str) -> None:
        self.text = require(text, str)[:200]

    def identity(self) -> Any:
        return self.text


FORWARD = record_type(TABLE, "ForwardRef", ForwardReference)
FORWARD.construct(FREE, calls=False)(lambda handle, arg: ForwardReference(arg))
FORWARD.method(METERED, "__repr__")(lambda handle, self, /: f"ForwardRef({repr_of(handle, self.text)})")
offer_attributes(FORWARD, __forward_arg__="text")


def _as_annotation(value: Any) -> Any:
    return NONE.value if value is None else ForwardReference(value) if type(value) is str else value


@TABLE.hidden(METERED)
def union(handle: Handle, /, *members: Any) -> Any:
    return aliases.union(handle, FORMS["Union"], map(_as_annotation, members))


@FORM.method(METERED)
def __getitem__(handle: Handle, self: Form, key: Any, /) -> Any:
    name, args = self.name, arguments_of(handle, key)
    if self.count == 0:
        raise TypeError(f"typing.{name} is not subscriptable")
    if self.count is not None and len(args) != self.count:
        amount = "many" if len(args) > self.count else "few"
        raise TypeError(
            f"Too {amount} arguments for typing.{name}; actual {len(args)}, expected {self.count}"
        )
    if name == "Union" and not args:
        raise TypeError("Cannot take a Union of no types.")
    if name in ("Union", "Optional"):
        return union.function(handle, *args, *[None] * (name == "Optional"))
    annotations = {"Literal": 0, "Annotated": 1}.get(name, len(args))  # the rest are plain values
    return alias(handle, self, [*map(_as_annotation, args[:annotations]), *args[annotations:]])


class TypeVariable(Variable):
    __slots__ = parts = ("name", "constraints", "bound", "covariant", "contravariant")

    def __init__(self, name: str, constraints: Any, bound: Any, covariant: Any, contravariant: Any) -> None:
        self.name, self.constraints, self.bound = require(name, str)[:1000], constraints, bound
        self.covariant, self.contravariant = covariant is True, contravariant is True


VARIABLE = record_type(TABLE, "TypeVar", TypeVariable)
offer_attributes(VARIABLE, **{f"__{part}__": part for part in TypeVariable.parts})


def _variable(
    handle: Handle,
    name: Any,
    *constraints: Any,
    bound: Any = None,
    covariant: Any = False,
    contravariant: Any = False,
) -> TypeVariable:
    if len(constraints) == 1:
        raise TypeError("A single constraint is not allowed")
    if constraints and bound is not None:
        raise TypeError("Constraints cannot be combined with bound=...")
    if covariant is True and contravariant is True:
        raise ValueError("Bivariant types are not supported.")
    bound = ForwardReference(bound) if type(bound) is str else bound
    return TypeVariable(name, constraints, bound, covariant, contravariant)


VARIABLE.construct(FREE, calls=False)(_variable)
for _name in ("ParamSpec", "TypeVarTuple"):
    TABLE.function(FREE, _name, calls=False)(_variable)


@VARIABLE.method(FREE, calls=False)
def __repr__(handle: Handle, self: TypeVariable, /) -> str:
    return f"{'+' if self.covariant else '-' if self.contravariant else '~'}{self.name}"


class NewType(Annotation):
    __slots__ = parts = ("name", "supertype")

    def __init__(self, name: str, supertype: Any) -> None:
        self.name, self.supertype = require(name, str)[:1000], supertype


_SAME = TABLE.hidden(FREE, "same", calls=False)(lambda handle, value, /: value)
NEW_TYPE = record_type(TABLE, "NewType", NewType, call=lambda self: (_SAME,))
NEW_TYPE.construct(FREE, calls=False)(lambda handle, name, tp: NewType(name, tp))
NEW_TYPE.method(FREE, "__repr__", calls=False)(lambda handle, self, /: f"__main__.{self.name}")
offer_attributes(NEW_TYPE, __name__="name", __supertype__="supertype")

for _kind in (FORM, FORWARD, VARIABLE, NEW_TYPE):
    allow_unions(_kind)


@TABLE.function(FREE)
def get_origin(handle: Handle, tp: Any) -> Any:
    if type(tp := as_alias(tp)) is Alias:
        return aliases.ALIAS.value if tp.origin is None else origin_of(handle, tp.origin)
    if (kind := as_type(tp)) and kind.title == "typing.Generic":
        return tp
    return origin_of(handle, tp) if type(tp) is Form and tp.origin else None


@TABLE.function(METERED, calls=False)
def get_args(handle: Handle, tp: Any) -> tuple[Any, ...]:
    if type(tp := as_alias(tp)) is not Alias:
        return ()
    handle.charge(tp.weight >> 3)
    return tuple(list(arg.args) if type(arg) is Alias and arg.style == "list" else arg for arg in tp.args)
