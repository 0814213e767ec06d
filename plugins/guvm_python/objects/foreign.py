"""Other plugins' values. Each of their domains is a class, with what the domain offers as its attributes.

`type_of` knows no machine, so all the machines that have a Python type share its class. Its attributes are
therefore only names, and each use asks the domain of the machine that is running.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from guvm.plugin import Bound, Domain, Handle

from .attributes import bind, required
from .costs import FREE, METERED
from .model import FOREIGN_TYPES, METHOD, MISSING, Accessor, type_name, type_of
from .natives import DeclaredType, Native, Table
from .types import BUILTINS, FOREIGN, ITERATOR

FOREIGN.method(METERED, "__repr__")(lambda handle, self, /: handle.show(self))
#: The same for all, since a domain may have any `==`. A domain's own `__hash__` takes its place.
FOREIGN.method(FREE, "__hash__", calls=False)(lambda handle, self, /: len(type_name(self)))
#: By the operator of a domain: the special methods that it stands for.
_BY_OPERATOR: dict[str, dict[str, Native]] = {}


def _declare(operator: str, name: str, function: Any) -> None:
    declared = BUILTINS.declare(f"foreign.__{name}__", function, METERED, tag=METHOD)
    _BY_OPERATOR.setdefault(operator, {})[f"__{name}__"] = declared


def _binary(sign: str, reflected: bool = False) -> Any:
    def apply(handle: Handle, self: Any, other: Any, /) -> Any:
        return handle.operate(sign, other, self) if reflected else handle.operate(sign, self, other)

    return apply


for _name, _sign in (("add", "+"), ("sub", "-"), ("mul", "*"), ("truediv", "/"), ("mod", "%")):
    _declare(_sign, _name, _binary(_sign))
    _declare(_sign, f"r{_name}", _binary(_sign, reflected=True))
for _name, _sign in (("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">="), ("eq", "==")):
    _declare(_sign, _name, _binary(_sign))


def _required(operator: str, problem: str) -> Any:
    def apply(handle: Handle, self: Any, /, *operands: Any) -> Any:
        result = NotImplemented
        if len(operands) == {"index": 1, "store": 2}.get(operator, 0):
            result = handle.operate(operator, self, *operands)
        if result is NotImplemented:
            raise TypeError(f"{type_name(self)!r} object {problem}")
        return result

    return apply


for _name, _sign, _problem in (
    ("neg", "neg", "cannot be negated"),
    ("getitem", "index", "is not subscriptable"),
    ("setitem", "store", "does not support item assignment"),
    ("len", "len", "has no len()"),
    ("iter", "iter", "is not iterable"),
):
    _declare(_sign, _name, _required(_sign, _problem))


def _is_true(handle: Handle, self: Any, /) -> bool:
    length = handle.operate("len", self)
    return length is NotImplemented or length != 0


_declare("len", "bool", _is_true)
_declare("call", "call", lambda handle, self, /, *rest, **named: handle.tail_call(self, *rest, **named))
_DEFAULTS = {name: method for methods in _BY_OPERATOR.values() for name, method in methods.items()}


@BUILTINS.hidden(METERED)
def domain_member(handle: Handle, name: str, value: Any) -> Any:
    """Bound to a name, this is the getter of a method or a property."""
    found = handle.attribute(value, name, MISSING)
    if found is MISSING and (default := _DEFAULTS.get(name) or FOREIGN.lookup.get(name)):
        return bind(handle, default, value, type_of(value))
    return required(found, value, name)


def _new_class(domain: Domain[Any]) -> DeclaredType:
    kind = DeclaredType(Table(), domain.types[0].__name__, (), (), visible=False)
    # It is not entered among its bases' subclasses, so that it can go when its Python type does.
    kind.bases, kind.solid = (FOREIGN,), FOREIGN
    kind.mro = (kind, *[ITERATOR] * domain.iterator, *FOREIGN.mro)
    for base in reversed(kind.mro):
        kind.lookup |= base.attributes

    constructor = domain.id

    def construct(handle: Handle, /, *arguments: Any, **keywords: Any) -> Any:
        if constructor.startswith(
            "host."
        ):  # An exposed class has a constructor by the same id, which may refuse.
            return handle.tail_call(handle.builtin(constructor), *arguments, **keywords)
        raise TypeError(f"cannot create {kind.name!r} instances")

    kind.construct(FREE, id=f"{domain.id}.<class>")(construct)
    return kind


def learn_domain(domain: Domain[Any]) -> Iterable[Native]:
    """Make the class of a domain, or add to it. Gives its value, which a snapshot may name."""
    if domain.id.startswith("python.") or not domain.types:
        return ()
    kind: Any = FOREIGN_TYPES.get(domain.types[0]) or _new_class(domain)
    for operator in [*domain.operators, *["call"] * bool(domain.call)]:
        for name in _BY_OPERATOR.get(operator, {}).keys() - kind.attributes.keys():
            kind.define(name, _BY_OPERATOR[operator][name])
    for name in [*domain.methods, *domain.properties]:
        kind.define(name, Accessor(kind, name, Bound(domain_member, name)))
    for python_type in domain.types:
        FOREIGN_TYPES.setdefault(python_type, kind)
    return (kind.value,)
