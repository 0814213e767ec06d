"""`_typing`: the classes of type parameters and aliases, from Python 3.12 on. `typing` does the rest."""

from __hidden__ import _caller_module, _python_version, _subscripted


def _typing():
    import typing

    return typing


@staticmethod  # as a built-in function would, it stays unbound
def _idfunc(value, /):
    return value


class NoDefaultType:
    __module__ = "builtins"
    __slots__ = ()

    def __new__(cls):
        return NoDefault

    def __repr__(self):
        return "typing.NoDefault"

    def __reduce__(self):
        return "NoDefault"


NoDefault = object.__new__(NoDefaultType)
Union = type(int | str)


class _Known:
    """Stands for the function that evaluates something, where there is only its value."""

    def __init__(self, value):
        self.value = value

    def __call__(self, format=1, /):
        if format != 4:
            return self.value
        from annotationlib import type_repr

        if type(self.value) is tuple:
            return f"({', '.join(map(type_repr, self.value))})"
        return type_repr(self.value)


def _lazy(name, absent):
    def read(self):
        if name not in self._values:
            evaluate = self._evaluators.get(name)
            self._values[name] = absent if evaluate is None else evaluate()
        return self._values[name]

    return property(read)


def _evaluator(name):
    return property(lambda self: self._evaluators.get(name))


def _named(cls, name, **evaluators):
    if not isinstance(name, str):
        raise TypeError(f"{cls.__name__.lower()}() argument 'name' must be str, not {type(name).__name__}")
    self = object.__new__(cls)
    self._name, self._evaluators, self._values, self._variance = name, evaluators, {}, (False, False, False)
    return self


def _variable(cls, name, default, bound=None, variance=(False, False, False)):
    covariant, contravariant, inferred = variance = tuple(map(bool, variance))
    if covariant and contravariant:
        raise ValueError("Bivariant types are not supported.")
    if inferred and (covariant or contravariant):
        raise ValueError("Variance cannot be specified with infer_variance.")
    if default is not NoDefault and _python_version() < (3, 13):
        raise TypeError(f"{cls.__name__.lower()}() got an unexpected keyword argument 'default'")
    self = _named(cls, name, default=None if default is NoDefault else _Known(default))
    if bound is not None:
        self._evaluators["bound"] = _Known(_typing()._type_check(bound, "Bound must be a type."))
    self._variance, self.__module__ = variance, _caller_module()
    return self


def _either(left, right):
    return _typing().Union[left, right]


def _variable_text(self):
    covariant, contravariant, inferred = self._variance
    return ("" if inferred else "+" if covariant else "-" if contravariant else "~") + self._name


def _final(cls):
    def refuse(subclass, **keywords):
        raise TypeError(f"type 'typing.{cls.__name__}' is not an acceptable base type")

    cls.__module__, cls.__init_subclass__ = "typing", classmethod(refuse)
    return cls


def _no_entries(self, bases):
    raise TypeError(f"Cannot subclass an instance of {type(self).__name__}")


def _parameter_class(name, own, has_variance=True):
    """These classes have no base but `object`, so each gets what they have in common."""
    common = {
        "__slots__": ("__dict__", "__weakref__", "_evaluators", "_name", "_values", "_variance"),
        "__name__": property(lambda self: self._name),
        "__reduce__": lambda self: self._name,
        "__mro_entries__": _no_entries,
    }
    if has_variance:
        common |= {
            "__covariant__": property(lambda self: self._variance[0]),
            "__contravariant__": property(lambda self: self._variance[1]),
            "__infer_variance__": property(lambda self: self._variance[2]),
            "__bound__": _lazy("bound", None),
            "__repr__": _variable_text,
            "__or__": _either,
            "__ror__": lambda self, other: _either(other, self),
        }
    if _python_version() >= (3, 13):
        common["__default__"] = _lazy("default", NoDefault)
        common["has_default"] = lambda self: self._evaluators.get("default") is not None
    if _python_version() >= (3, 14):
        common |= {f"evaluate_{part}": _evaluator(part) for part in ("bound", "constraints", "default")}
    members = {key: value for key, value in vars(own).items() if key not in ("__dict__", "__weakref__")}
    return _final(type(name, (), common | members))


class TypeVar:
    def __new__(
        cls,
        name,
        *constraints,
        bound=None,
        default=NoDefault,
        covariant=False,
        contravariant=False,
        infer_variance=False,
    ):
        self = _variable(cls, name, default, bound, (covariant, contravariant, infer_variance))
        if len(constraints) == 1:
            raise TypeError("A single constraint is not allowed")
        if constraints and bound is not None:
            raise TypeError("Constraints cannot be combined with bound=...")
        if constraints:
            self._evaluators["constraints"] = _Known(constraints)
        return self

    __constraints__ = _lazy("constraints", ())

    def __typing_subst__(self, argument):
        return _typing()._typevar_subst(self, argument)

    if _python_version() >= (3, 13):

        def __typing_prepare_subst__(self, alias, arguments):
            index = alias.__parameters__.index(self)
            if index < len(arguments):
                return arguments
            if index == len(arguments) and self.has_default():
                return (*arguments, self.__default__)
            counts = f"actual {len(arguments)}, expected at least {index + 1}"
            raise TypeError(f"Too few arguments for {alias!r}; {counts}")


class ParamSpec:
    def __new__(
        cls,
        name,
        *,
        bound=None,
        default=NoDefault,
        covariant=False,
        contravariant=False,
        infer_variance=False,
    ):
        return _variable(cls, name, default, bound, (covariant, contravariant, infer_variance))

    args = property(lambda self: ParamSpecArgs(self))
    kwargs = property(lambda self: ParamSpecKwargs(self))

    def __typing_subst__(self, argument):
        return _typing()._paramspec_subst(self, argument)

    def __typing_prepare_subst__(self, alias, arguments):
        return _typing()._paramspec_prepare_subst(self, alias, arguments)


class TypeVarTuple:
    def __new__(cls, name, *, default=NoDefault):
        return _variable(cls, name, default)

    def __repr__(self):
        return self._name

    def __iter__(self):
        return iter([_typing().Unpack[self]])

    def __typing_subst__(self, argument):
        raise TypeError("Substitution of bare TypeVarTuple is not supported")

    def __typing_prepare_subst__(self, alias, arguments):
        return _typing()._typevartuple_prepare_subst(self, alias, arguments)


TypeVar = _parameter_class("TypeVar", TypeVar)
ParamSpec = _parameter_class("ParamSpec", ParamSpec)
TypeVarTuple = _parameter_class("TypeVarTuple", TypeVarTuple, has_variance=False)


def _part_class(name, word):
    def __init__(self, origin):
        self.__origin__ = origin

    def __repr__(self):
        origin = self.__origin__
        return f"{origin._name if type(origin) is ParamSpec else repr(origin)}.{word}"

    def __eq__(self, other):
        return self.__origin__ == other.__origin__ if type(other) is type(self) else NotImplemented

    members = {"__init__": __init__, "__repr__": __repr__, "__eq__": __eq__, "__mro_entries__": _no_entries}
    return _final(type(name, (), members))


ParamSpecArgs, ParamSpecKwargs = (
    _part_class("ParamSpecArgs", "args"),
    _part_class("ParamSpecKwargs", "kwargs"),
)


def _unpacked(parameters):
    return tuple(_typing().Unpack[each] if type(each) is TypeVarTuple else each for each in parameters)


@_final
class TypeAliasType:
    __slots__ = ("__dict__", "_evaluators", "_name", "_parameters", "_values", "_variance")

    def __new__(cls, name, value, *, type_params=()):
        if type(type_params) is not tuple:
            raise TypeError("type_params must be a tuple")
        return __alias__(name, _caller_module(), type_params, _Known(value))

    __name__ = property(lambda self: self._name)
    __value__ = _lazy("value", None)
    __type_params__ = property(lambda self: self._parameters)
    __parameters__ = property(lambda self: _unpacked(self._parameters))
    if _python_version() >= (3, 14):
        evaluate_value = _evaluator("value")

        def __iter__(self):
            return iter([_typing().Unpack[self]])

    def __setattr__(self, name, value):
        if name[:2] == "__" or name[:1] != "_":
            raise AttributeError(f"attribute {name!r} of 'typing.TypeAliasType' objects is not writable")
        object.__setattr__(self, name, value)

    def __repr__(self):
        return self._name

    def __reduce__(self):
        return self._name

    def __getitem__(self, arguments):
        if not self._parameters:
            raise TypeError("Only generic type aliases are subscriptable")
        return _subscripted(self, arguments)

    def __or__(self, other):
        return _either(self, other)

    def __ror__(self, other):
        return _either(other, self)


class Generic:
    """Abstract base class for generic types."""

    __module__ = "typing"
    __slots__ = ()

    def __class_getitem__(cls, parameters):
        return _typing()._generic_class_getitem(cls, parameters)

    def __init_subclass__(cls, *arguments, **keywords):
        return _typing()._generic_init_subclass(cls, *arguments, **keywords)


# What the syntax calls


def __parameter__(kind, name, bound, default):
    cls = {"ParamSpec": ParamSpec, "TypeVarTuple": TypeVarTuple}.get(kind, TypeVar)
    self = _named(cls, name, default=default, **{"constraints" if kind == "constrained" else "bound": bound})
    self._variance = (False, False, True)
    return self


def __alias__(name, module, parameters, value):
    self = _named(TypeAliasType, name, value=value)
    self._parameters, self.__dict__["__module__"] = parameters, module
    return self


def __generic__(parameters):
    return _typing()._GenericAlias(Generic, _unpacked(parameters))
