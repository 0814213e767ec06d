"""The script code of `aliases.py`."""

from __hidden__ import (
    _alias_parameters,
    _alias_text,
    _alias_types,
    _define_alias,
    _define_union,
    _is_type,
    _join_types,
    _known_aliases,
    _minor_version,
    _substitute,
    _union_of,
)


def alias_types():
    """`GenericAlias` and `UnionType`."""
    known = _known_aliases()
    if not known:
        known += _define_alias(), _define_union()
    return known


def class_getitem(cls, key, /):
    return _alias_types()[0](cls, key)


class type:
    def __or__(self, other):
        return _union_of(self, other)

    def __ror__(self, other):
        return _union_of(other, self)


def union_of(left, right):
    classes = tuple(_alias_types())
    for each in (left, right):
        if not (each is None or _is_type(each) or isinstance(each, classes)):
            if type(each).__name__ != "TypeAliasType":
                return NotImplemented
    return _join_types((left, right))


def join_types(members):
    union, distinct = _alias_types()[1], []
    for member in members:
        for each in member.__args__ if type(member) is union else (member,):
            each = type(None) if each is None else each
            if each not in distinct:
                distinct.append(each)
    if len(distinct) == 1:
        return distinct[0]
    made = object.__new__(union)
    made.__args__ = tuple(distinct)
    return made


def alias_text(value):
    if value is ...:
        return "..."
    if type(value) is list:
        return f"[{', '.join([_alias_text(item) for item in value])}]"
    if hasattr(value, "__origin__") and hasattr(value, "__args__"):
        return repr(value)
    name, module = getattr(value, "__qualname__", None), getattr(value, "__module__", None)
    if name is None or module is None:
        return repr(value)
    return name if module == "builtins" else f"{module}.{name}"


def alias_parameters(arguments):
    found = []
    for argument in arguments:
        if _is_type(argument):
            continue
        if hasattr(argument, "__typing_subst__"):
            inner = (argument,)
        elif type(argument) in (list, tuple):
            inner = _alias_parameters(argument)
        else:
            inner = getattr(argument, "__parameters__", ())
        for each in inner if isinstance(inner, tuple) else ():
            if not any(each is other for other in found):
                found.append(each)
    return tuple(found)


def substitute(alias, key):
    """The arguments of an alias, with these values for its type variables."""
    parameters, given = alias.__parameters__, []
    if not parameters:
        raise TypeError(f"{alias!r} is not a generic class")
    for item in key if isinstance(key, tuple) else (key,):
        inner = None if _is_type(item) else getattr(item, "__typing_unpacked_tuple_args__", None)
        given += inner if isinstance(inner, tuple) and inner[-1:] != (...,) else (item,)
    given = tuple(given)
    for parameter in parameters:
        if prepare := getattr(parameter, "__typing_prepare_subst__", None):
            given = prepare(alias, given)
    if len(given) != len(parameters):
        amount = "many" if len(given) > len(parameters) else "few"
        counts = f"actual {len(given)}, expected {len(parameters)}"
        raise TypeError(f"Too {amount} arguments for {alias!r}; {counts}")
    values = dict(zip(parameters, given))

    def replaced(arguments):
        results = []
        for argument in arguments:
            if _is_type(argument):
                result = argument
            elif type(argument) in (list, tuple):
                result = type(argument)(replaced(argument))
            elif hasattr(argument, "__typing_subst__"):
                result = argument.__typing_subst__(values[argument])
            elif inner := getattr(argument, "__parameters__", ()):
                keys = []
                for each in inner:
                    keys += values[each] if hasattr(each, "__iter__") else (values[each],)
                result = argument[tuple(keys)]
            else:
                result = argument
            spread = not _is_type(argument) and getattr(
                argument, "__typing_is_unpacked_typevartuple__", False
            )
            results += result if spread else (result,)
        return tuple(results)

    return replaced(alias.__args__)


def define_alias():
    # Every other attribute is the origin's.
    own = {"__class__", "__origin__", "__args__", "__unpacked__", "__parameters__", "__mro_entries__"}
    own |= {"__typing_unpacked_tuple_args__", "__reduce_ex__", "__reduce__", "__copy__", "__deepcopy__"}
    own |= {"__bases__"} if _minor_version() >= 12 else set()

    class GenericAlias:
        __module__, __qualname__ = "types", "GenericAlias"
        __slots__ = ("__args__", "__origin__", "__unpacked__", "__weakref__")

        def __new__(cls, origin, args, /):
            self = object.__new__(cls)
            self.__origin__, self.__unpacked__ = origin, False
            self.__args__ = args if isinstance(args, tuple) else (args,)
            return self

        def __getattribute__(self, name):
            if name in own:
                return object.__getattribute__(self, name)
            return getattr(self.__origin__, name)

        @property
        def __parameters__(self):
            return _alias_parameters(self.__args__)

        @property
        def __typing_unpacked_tuple_args__(self):
            return self.__args__ if self.__unpacked__ and self.__origin__ is tuple else None

        def __repr__(self):
            inside = ", ".join([_alias_text(each) for each in self.__args__]) or "()"
            return f"{'*' * self.__unpacked__}{_alias_text(self.__origin__)}[{inside}]"

        def __eq__(self, other):
            if not isinstance(other, GenericAlias):
                return NotImplemented
            alike = self.__unpacked__ == other.__unpacked__ and self.__origin__ == other.__origin__
            return alike and self.__args__ == other.__args__

        def __hash__(self):
            return hash(self.__origin__) ^ hash(self.__args__)

        def __call__(self, /, *arguments, **keywords):
            made = self.__origin__(*arguments, **keywords)
            try:
                made.__orig_class__ = self
            except (AttributeError, TypeError):
                pass
            return made

        def __getitem__(self, key):
            made = GenericAlias(self.__origin__, _substitute(self, key))
            made.__unpacked__ = self.__unpacked__
            return made

        def __iter__(self):
            starred = GenericAlias(self.__origin__, self.__args__)
            starred.__unpacked__ = True
            return iter((starred,))

        def __mro_entries__(self, bases):
            return (self.__origin__,)

        def __instancecheck__(self, value):
            raise TypeError("isinstance() argument 2 cannot be a parameterized generic")

        def __subclasscheck__(self, value):
            raise TypeError("issubclass() argument 2 cannot be a parameterized generic")

        def __reduce__(self):
            plain = (self.__origin__, self.__args__)
            return (next, (iter(GenericAlias(*plain)),)) if self.__unpacked__ else (type(self), plain)

        def __dir__(self):
            return list({*dir(self.__origin__), *own})

        def __or__(self, other):
            return _union_of(self, other)

        def __ror__(self, other):
            return _union_of(other, self)

    return GenericAlias


def define_union():
    # From Python 3.14 this class is `typing.Union` too, and takes whatever that does.
    unified = _minor_version() >= 14

    def checked(members):
        import typing

        problem = "Union[arg, ...]: each arg must be a type."
        return [each if _is_type(each) else typing._type_check(each, problem) for each in members]

    def joined(left, right):
        return _join_types(checked((left, right))) if unified else _union_of(left, right)

    class UnionType:
        __module__, __qualname__ = ("typing", "Union") if unified else ("types", "UnionType")
        __slots__ = ("__args__", "__weakref__")

        def __new__(cls, *arguments):
            raise TypeError(f"cannot create '{cls.__module__}.{cls.__name__}' instances")

        def __init_subclass__(cls):
            raise TypeError("type 'types.UnionType' is not an acceptable base type")

        @property
        def __parameters__(self):
            return _alias_parameters(self.__args__)

        def __repr__(self):
            return " | ".join(["None" if each is type(None) else _alias_text(each) for each in self.__args__])

        def __eq__(self, other):
            if type(other) is not UnionType:
                return NotImplemented
            ours, theirs = self.__args__, other.__args__
            return len(ours) == len(theirs) and all(each in theirs for each in ours)

        def __hash__(self):
            return hash(frozenset(self.__args__))

        def __getitem__(self, key):
            result, *others = _substitute(self, key)
            for other in others:
                result = _join_types(checked((result, other))) if unified else result | other
            return result

        def __instancecheck__(self, value):
            return isinstance(value, self.__args__)

        def __subclasscheck__(self, cls):
            if not _is_type(cls):
                raise TypeError("issubclass() arg 1 must be a class")
            return issubclass(cls, self.__args__)

        def __or__(self, other):
            return joined(self, other)

        def __ror__(self, other):
            return joined(other, self)

    def subscript(cls, key):
        if isinstance(key, tuple) and not key:
            raise TypeError("Cannot take a Union of no types.")
        return _join_types(checked(key if isinstance(key, tuple) else (key,)))

    if unified:
        UnionType.__name__, UnionType.__origin__ = "Union", UnionType
        UnionType.__class_getitem__ = classmethod(subscript)
        UnionType.__getattr__ = lambda self, name: (
            "Union" if name == "__name__" else object.__getattribute__(self, name)
        )
    return UnionType
