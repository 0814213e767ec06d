"""Declaring what scripts can call. Every entry states its cost, and `Table.entries` lists them all.

A native function takes the handle and then the script's arguments, which may be anything. It may raise
Python's own exceptions, and it may return a tail call. Script code may use the built-ins by their names, a
hidden one as `_name`, a module's or a type's as `_module.name`, and an entry of its own table as `_own.name`.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from types import MappingProxyType
from typing import Any, TypeAlias

from attrs import evolve

from guvm.plugin import (
    Builtin,
    Builtins,
    Coroutine,
    Domain,
    Exports,
    FastPath,
    Handle,
    TailCall,
    builtin,
    script_builtin,
)

from .costs import FREE, METERED, Cost
from .errors import CATCHABLE, EXCEPTIONS, converted
from .model import (
    METHOD,
    MISSING,
    NAMED_TYPES,
    TYPES,
    Accessor,
    Class,
    Classed,
    ClassMethod,
    Member,
    NativeType,
    StaticMethod,
    type_name,
)
from .script_files import definitions, read_script
from .subtypes import Subtypes

Native: TypeAlias = Builtin[Any, Any, Any]
Declare: TypeAlias = Callable[[Callable[..., Any]], Native]

_DRAINS = ("python.drain_first", "python.drain_second")
_DEFINED = re.compile(r"def (\w+)")
_OWN = re.compile(r"(?<![\w.])_own\.")
_DECORATORS: dict[str, Any] = {"classmethod": ClassMethod, "staticmethod": StaticMethod}


class Table:
    """The built-ins, or one module. `plugin` is the name of the plugin that offers it."""

    def __init__(self, module: str = "builtins", plugin: str = "python") -> None:
        self.module = module
        self.prefix = plugin if module == "builtins" else f"{plugin}.{module}"
        #: By id: each entry, with its cost.
        self.entries: dict[str, tuple[Native, Cost]] = {}
        #: What scripts can name, apart from the types.
        self.members: dict[str, Any] = {}
        self.types: list[DeclaredType] = []
        self.domains: list[Domain[Any]] = []
        self.states: list[Builtins[Any, Any, Any]] = []

    def function(self, cost: Cost, name: str = "", **options: Any) -> Declare:
        """Declare a function that scripts can name. `options` are those of `declare`."""

        def add(function: Callable[..., Any]) -> Native:
            title = name or _name_of(function)
            self.members[title] = declared = self.declare(title, function, cost, visible=True, **options)
            return declared

        return add

    def hidden(self, cost: Cost, name: str = "", **options: Any) -> Declare:
        """Declare a function for the lowering and for script source.

        A forged snapshot can call it with anything, so parameters annotated as `str` or `int` are checked.
        """
        return lambda function: self.declare(name or _name_of(function), function, cost, **options)

    def script(self, source: str, visible: bool = False, name: str = "", tag: Any = None) -> Native:
        """Declare a function that is written in Python source, so that a run can pause inside it."""
        name, source = name or _defined(source), self._resolved(source)
        declared = script_builtin(name, source, hidden=not visible, id=f"{self.prefix}.{name}", tag=tag)
        if visible:
            self.members[name] = declared
        return self._add(declared, METERED)

    def scripts(self, module: str, name: str = "") -> dict[str, Native]:
        """Declare the functions of a script file, which `read_script` finds. Gives them by name.

        They are hidden unless `__all__` lists them. One that is named for a type of this table is what
        calling that type does, and a class of such a name holds its methods. Declare those types first.
        """
        declared = {}
        for found in definitions(read_script(module, name)):
            kind = next((each for each in self.types if each.name == (found.owner or found.name)), None)
            if kind is None and found.owner:
                raise ValueError(f"the script file of {module} has methods of no known type: {found.owner}")
            if kind is None:
                declared[found.name] = self.script(found.source, found.offered, found.name)
            elif found.owner:
                declared[f"{found.owner}.{found.name}"] = kind.script(
                    found.source, found.name, found.decorator
                )
            else:
                declared[found.name] = kind.construct_script(found.source)
        return declared

    def _resolved(self, source: str) -> str:
        return _OWN.sub(f"_{self.prefix}.", source) if "_own." in source else source

    def declare(
        self,
        name: str,
        function: Callable[..., Any],
        cost: Cost,
        *,
        consumes: slice | int | None = None,
        fast: Sequence[FastPath] = (),
        calls: bool = True,
        operator: str = "",
        visible: bool = False,
        owner: NativeType | None = None,
        tag: Any = None,
        id: str = "",
    ) -> Native:
        """The general form.

        consumes  the positional arguments, `self` counted, that it reads to their end. One that runs script
                  code is first drained into a list, so that the run can pause meanwhile
        calls     False if it never runs script code, not even `__hash__` or `__index__`
        owner     the type that its first argument must have
        """
        id = id or f"{self.prefix}.{name}"
        options: dict[str, Any] = {"fast": fast, "operator": operator, "id": id, "tag": tag}
        plain = builtin(name, handle=True, calls=calls, hidden=not visible, **options)(function)
        pay = cost if callable(cost) else None if visible or owner else _annotation_check(function)
        if consumes is not None:
            function = _draining(function, id, consumes)
        named = plain.named if visible or "." in name else None
        if named and len(named.positional) <= bool(owner):  # it is only `self`
            named = None
        return self._add(evolve(plain, function=_guarded(function, pay, name, owner), named=named), cost)

    def _add(self, declared: Native, cost: Cost) -> Native:
        if declared.id in self.entries:
            raise ValueError(f"{declared.id} is declared twice")
        self.entries[declared.id] = declared, cost
        return declared

    def type(
        self, name: str, *python_types: type, bases: Sequence[NativeType] = (), visible: bool = True
    ) -> DeclaredType:
        """Declare a type whose values have these exact Python types. Its base is `object` by default."""
        default = () if name == "object" else (NAMED_TYPES["object"],)
        declared = DeclaredType(self, name, python_types, tuple(bases) or default, visible)
        self.types.append(declared)
        TYPES.update({kind: declared for kind in python_types if not issubclass(kind, (Classed, Class))})
        return declared

    def iterator_type(self, name: str, visible: bool = False) -> DeclaredType:
        """Declare the type of the generators of script source that have this name, such as `map`."""
        NAMED_TYPES[name] = declared = self.type(name, bases=[NAMED_TYPES["iterator"]], visible=visible)
        return declared

    def exception(self, name: str, *bases: Any, python: Any = None) -> DeclaredType:
        """Declare an exception. If native functions raise the class `python`, scripts get this one."""
        parents: list[Any] = [EXCEPTIONS[base] if isinstance(base, type) else base for base in bases]
        declared = self.type(name, bases=parents)
        declared.subclassable = True
        if python:
            EXCEPTIONS[python] = declared
        return declared

    def state(self, name: str, initial: Callable[[], Any], **fields: Any) -> str:
        """Declare a state that each context has for itself, and give its id, for `Handle.state`.

        `fields` are `save` and `load`, as for `Builtins`.
        """
        nothing: dict[str, Any] = {"arity": lambda _: 0, "invoke": lambda _, state, __: (state, None)}
        self.states.append(
            Builtins(members={name: name}, initial=lambda _: initial(), hidden=True, **nothing, **fields)
        )
        return f"{self.prefix}.{name}"

    def exports(self, source: str = "") -> Exports:
        """All that has been declared. `source` runs in each context that imports the module."""
        types = {kind.name: kind.value for kind in self.types}
        members = {kind.name: types[kind.name] for kind in self.types if kind.visible} | self.members
        described = [(kind, kind.domain()) for kind in self.types if kind.described is not None]
        domains = [*self.domains, *(domain for _, domain in described)]
        domains += [kind.subtypes.domain(domain) for kind, domain in described if kind.subtypes]
        builtins: list[Any] = [*(declared for declared, _ in self.entries.values()), *self.states]
        domains = [evolve(domain, id=f"{self.prefix}.{domain.name}") for domain in domains]
        return Exports(members, source=self._resolved(source), domains=domains, builtins=builtins)


class DeclaredType(NativeType):
    """A built-in type, with the decorators that fill its table. They take the options of `Table.declare`."""

    __slots__ = ("_table", "_value", "described", "visible")

    def __init__(
        self,
        table: Table,
        name: str,
        python_types: tuple[type, ...],
        bases: tuple[NativeType, ...],
        visible: bool,
    ) -> None:
        super().__init__(name, table.module, python_types, bases)
        self._table, self.visible = table, visible
        self._value: Native | None = None
        self.described: dict[str, Any] | None = None
        is_standard = python_types and python_types[0].__module__ in sys.stdlib_module_names
        self.define("__doc__", python_types[0].__doc__ if is_standard else None)

    @property
    def value(self) -> Native:
        if self._value is None:

            def construct(handle: Handle, /, *arguments: Any, **keywords: Any) -> Any:
                if self.subtypes and self.subtypes.blank:
                    maker = handle.builtin("python.instantiate")
                    return handle.tail_call(maker, self._value, *arguments, **keywords)
                if self.subclassable and not self.subtypes:
                    maker = self.lookup["<construct>"]
                    if maker.source:
                        return handle.tail_call(maker, self._value, *arguments, **keywords)
                    return maker.function.bare(handle, self._value, *arguments, **keywords)
                raise TypeError(f"cannot create {self.name!r} instances")

            return self.construct(FREE)(construct)
        return self._value

    def construct(self, cost: Cost, **options: Any) -> Declare:
        """Declare what calling the type does."""

        def add(function: Callable[..., Any]) -> Native:
            self._value = self._table.declare(
                self.name, function, cost, visible=self.visible, tag=self, **options
            )
            return self._value

        return add

    def construct_script(self, source: str) -> Native:
        self._value = self._table.script(source, self.visible, self.name, tag=self)
        return self._value

    def method(self, cost: Cost, name: str = "", **options: Any) -> Declare:
        """Declare a method or a special method. Its `self` is sure to be of this type or of a subtype."""
        return self._attribute(cost, name, lambda declared: declared, owner=self, tag=METHOD, **options)

    def getter(self, cost: Cost, name: str = "", member: bool = False, **options: Any) -> Declare:
        """Declare a read-only attribute. With `member`, its descriptor is of the type that a slot's is."""

        def wrap(declared: Native) -> Accessor:
            return (Member if member else Accessor)(self, declared.name.rpartition(".")[2], declared)

        return self._attribute(cost, name, wrap, owner=self, **options)

    def setter(self, cost: Cost, name: str, deletes: bool = False) -> Declare:
        """Make an attribute that has a `getter` writable. One that `deletes` is given `MISSING`."""

        def add(function: Callable[..., Any]) -> Native:
            declared = self._table.declare(f"{self.name}.{name}.set", function, cost, owner=self)
            self.attributes[name].fset, self.attributes[name].fdel = declared, declared if deletes else None
            return declared

        return add

    def member(self, name: str, default: Any = MISSING) -> None:
        """Declare an attribute that is kept among a value's fields, and is not in its `__dict__`."""
        self.define(name, Member(self, name, default=default))

    def allow_attributes(self, fields: Callable[[Any], dict[str, Any]] | None = None) -> None:
        """Give its values a `__dict__`. `fields` gives a value's own dict, which its domain must save."""
        self.has_dict, self.own_attributes = True, fields
        self.define("__dict__", Accessor(self, "__dict__"))

    def allow_subclasses(
        self, blank: Callable[[], Any] | None = None, recast: Callable[[type, Any], Any] | None = None
    ) -> None:
        """Let scripts inherit from it. Their instances are of a subclass of its Python type.

        blank   for a type whose `__init__` does the work: makes a value for that to fill
        recast  `recast(subclass, value)` makes a copy of the value that is of a Python subclass. By default,
                the subclass is called on the value; or if no base but `object` is built in, its
                attributes are copied
        """
        self.subclassable, self.subtypes = True, Subtypes(self, blank, recast)

        def new(handle: Handle, cls: Any, /, *arguments: Any, **keywords: Any) -> Any:
            return self.subtypes.new(handle, cls, arguments, keywords)

        self.static_method(METERED, "__new__", fast=self.subtypes.paths())(new)

    def static_method(self, cost: Cost, name: str = "", **options: Any) -> Declare:
        return self._attribute(cost, name, StaticMethod, **options)

    def class_method(self, cost: Cost, name: str = "", **options: Any) -> Declare:
        """Its first argument is the class, as the script holds it."""
        return self._attribute(cost, name, ClassMethod, **options)

    def script(self, source: str, name: str = "", decorator: str = "") -> Native:
        """Declare a method that is written in Python source, or with a `decorator` a property or the like."""
        name = name or _defined(source)
        declared = self._table.script(source, name=f"{self.name}.{name}", tag=None if decorator else METHOD)
        if decorator == "property":
            self.define(name, Accessor(self, name, declared))
        else:
            self.define(name, _DECORATORS[decorator](declared) if decorator else declared)
        return declared

    def borrow(self, cost: Cost, *names: str, **options: Any) -> None:
        """Offer CPython's own methods. They must call nothing, and give only values of this machine."""
        for name in names:
            self.method(cost, name, **options)(_borrowed(getattr(self.python_types[0], name)))

    def _attribute(self, cost: Cost, name: str, wrap: Callable[[Native], Any], **options: Any) -> Declare:
        def add(function: Callable[..., Any]) -> Native:
            title = name or _name_of(function)
            declared = self._table.declare(f"{self.name}.{title}", function, cost, **options)
            self.define(title, wrap(declared))
            return declared

        return add

    def describe(self, **fields: Any) -> None:
        """Give it a value domain, with these fields of `Domain`. By default its values stay in the script."""
        self.described = fields

    def domain(self) -> Domain[Any]:
        methods: Mapping[str, Native] = {}
        if not (self.own or self.own_attributes or issubclass(self.python_types[0], (Classed, Class))):
            methods = {
                name: found
                for name, found in self.lookup.items()
                if type(found) is Builtin and found.tag is METHOD and name.isidentifier()
            }
        fields = {"host_types": (), "show": self._show, "methods": methods, **(self.described or {})}
        if fields.get("iterator"):
            fields["fast"] = {"iter": [FastPath((kind,), "a", kind) for kind in self.python_types]}
        if methods and (getters := self._getters()):
            names, fast = {"TailCall": TailCall, "getters": getters}, fields.get("fast", {})
            paths = [
                FastPath((kind, str), "TailCall(getters[b], (a,))", guard="b in getters", names=names)
                for kind in self.python_types
            ]
            fields["fast"] = {**fast, "attribute": [*fast.get("attribute", ()), *paths]}
        return Domain(self.name, self.python_types, **fields)

    def _getters(self) -> Mapping[str, Native]:
        found = self.lookup.items()
        return MappingProxyType(
            {name: each.fget for name, each in found if isinstance(each, Accessor) and each.fget}
        )

    def _show(self, value: Any) -> str | Iterator[Any]:
        """For traces, where no script code may run."""
        if self.pieces is None:
            return f"<{type_name(value)}>"
        return (piece if type(piece) is str else _quoted(piece[0]) for piece in self.pieces(value))


def _quoted(value: Any) -> Any:
    return repr(value[:1000]) if type(value) is str else value


def _name_of(function: Callable[..., Any]) -> str:
    name = function.__name__
    return name if name.startswith("__") else name.strip("_")


def _defined(source: str) -> str:
    found: Any = _DEFINED.search(source)
    return str(found[1])


def _borrowed(method: Callable[..., Any]) -> Callable[..., Any]:
    def borrowed(handle: Handle, self: Any, /, *arguments: Any, **keywords: Any) -> Any:
        return method(self, *arguments, **keywords)

    return borrowed


def runs_script(value: Any) -> bool:
    """Whether iterating over a value may run script code."""
    if type(value) is Coroutine or type(value) is Class:
        return True
    if not isinstance(value, Classed):
        return False
    method = value.cls.lookup.get("__iter__") or value.cls.lookup.get("__getitem__")
    return method is not None and (type(method) is not Builtin or bool(method.source))


def _draining(function: Callable[..., Any], id: str, consumes: slice | int) -> Callable[..., Any]:
    chosen = consumes if isinstance(consumes, slice) else slice(consumes, consumes + 1)

    def drain(handle: Handle, /, *arguments: Any, **keywords: Any) -> Any:
        for index in range(len(arguments))[chosen]:
            if type(arguments[index]) is not list and runs_script(arguments[index]):
                if len(arguments) == index + 1 <= 2 and not keywords:
                    return handle.tail_call(handle.builtin(_DRAINS[index]), handle.builtin(id), *arguments)
                again = (handle.builtin(id), index, list(arguments), keywords)
                return handle.tail_call(handle.builtin("python.drain"), *again)
        return function(handle, *arguments, **keywords)

    return drain


def _annotation_check(function: Callable[..., Any]) -> Callable[..., None] | None:
    kinds, code = {"str": str, "int": int}, function.__code__
    named = enumerate(code.co_varnames[1 : code.co_argcount])
    annotations = function.__annotations__
    wanted = [(at, name, kinds[annotations[name]]) for at, name in named if annotations.get(name) in kinds]

    def check(handle: Handle, /, *arguments: Any, **keywords: Any) -> None:
        for at, name, kind in wanted:
            value = arguments[at] if at < len(arguments) else keywords.get(name, kind())
            if not isinstance(value, kind):
                raise TypeError(f"argument {at + 1} must be {kind.__name__}, not {type_name(value)}")

    return check if wanted else None


def _guarded(
    function: Callable[..., Any],
    pay: Callable[..., None] | None,
    name: str,
    owner: NativeType | None,
) -> Callable[..., Any]:
    accepted = (owner.python_types if owner else ()) or object

    def misapplied(value: Any) -> TypeError:
        problem = f"doesn't apply to a {type_name(value)!r} object"
        return TypeError(
            f"descriptor {name.partition('.')[2]!r} for {owner and owner.name!r} objects {problem}"
        )

    code, arity = getattr(function, "__code__", None), None
    if code and not (code.co_kwonlyargcount or code.co_flags & _GATHERS or hasattr(function, "__self__")):
        # `pay` has defaults of its own, and may have other names for its parameters.
        fixed = not function.__defaults__ or not pay
        arity = code.co_argcount - 1 if fixed and bool(owner) < code.co_argcount <= 7 else None
    wrapper: Any = _wrapper(arity, bool(owner), bool(pay))(function, accepted, pay, misapplied)
    if code and arity is not None:
        own, wrapper.__defaults__ = wrapper.__code__, function.__defaults__
        if code.co_posonlyargcount <= arity:  # it takes keywords
            names = ("<handle>", *code.co_varnames[1 : arity + 1], "<error>")
            wrapper.__code__ = own.replace(co_varnames=names)
    wrapper.bare = wrapper if pay else function
    return wrapper  # type: ignore[no-any-return]


_GATHERS = 4 | 8  # the flags of code that has `*arguments` or `**keywords`
# Written out for each number of arguments, because passing on `*arguments` would double the cost of a call.
_WRAPPER = """
def wrap(function, accepted, pay, misapplied):
    def guarded(handle, /, {parameters}):
        try:
            if {checks} and not isinstance({first}, accepted):
                raise misapplied({first})
            if {pays}:
                pay(handle, {parameters})
            return function(handle, {parameters})
        except CATCHABLE as error:
            raise converted(error, {arguments}) from None
    return guarded
"""


@cache
def _wrapper(arity: int | None, checks: bool, pays: bool) -> Any:
    """With no `arity`, it takes any arguments."""
    names = "".join(f"a{index}, " for index in range(arity or 0))
    fields = {"parameters": names, "first": "a0", "arguments": f"({names})"}
    if arity is None:
        fields = {"parameters": "*arguments, **keywords", "first": "arguments[0]", "arguments": "arguments"}
    namespace: dict[str, Any] = {"__name__": __name__, "CATCHABLE": CATCHABLE, "converted": converted}
    exec(compile(_WRAPPER.format(checks=checks, pays=pays, **fields), "<native>", "exec"), namespace)
    return namespace["wrap"]
