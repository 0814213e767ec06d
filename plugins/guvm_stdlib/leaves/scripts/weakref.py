"""`_weakref`. A weak reference stays alive as long as the context does, so no callback is ever called."""

import operator as _operator

_NEVER = (int, float, complex, str, bytes, bytearray, tuple, list, dict, range, slice, type(None))


def _checked(value):
    cls = type(value)
    is_class = cls.__flags__ & 1 << 9
    has_room = hasattr(cls, "__weakref__") or isinstance(value, (type, set, frozenset))
    if not has_room and (is_class or cls is object or isinstance(value, _NEVER)):
        raise TypeError(f"cannot create weak reference to {cls.__name__!r} object")
    return value


class ReferenceType:
    __module__ = "weakref"
    __slots__ = ("__callback__", "__target")
    __class_getitem__ = classmethod(type(list[int]))

    def __new__(cls, target, callback=None, /, *more, **keywords):
        self = object.__new__(cls)
        self.__target, self.__callback__ = _checked(target), callback
        return self

    def __init__(self, target, callback=None, /):
        pass

    def __call__(self):
        return self.__target

    def __eq__(self, other):
        if not isinstance(other, ReferenceType):
            return NotImplemented
        return self.__target is other.__target or self.__target == other.__target

    def __hash__(self):
        return hash(self.__target)

    def __repr__(self):
        return f"<weakref at {id(self):#x}; to {type(self.__target).__name__!r} at {id(self.__target):#x}>"


ref = ReferenceType


class ProxyType:
    __module__ = "weakref"
    __slots__ = ("target",)
    __hash__ = None

    def __getattribute__(self, name):
        return getattr(_target(self), name)

    def __setattr__(self, name, value):
        setattr(_target(self), name, value)

    def __delattr__(self, name):
        delattr(_target(self), name)

    def __repr__(self):
        return f"<weakproxy at {id(self):#x} to {type(_target(self)).__name__} at {id(_target(self)):#x}>"


class CallableProxyType(ProxyType):
    __module__ = "weakref"
    __slots__ = ()

    def __call__(self, /, *arguments, **keywords):
        return _target(self)(*arguments, **keywords)


_target = ProxyType.target.__get__


def _forward(name, function, reflected=False):
    def method(*operands):
        operands = [_target(each) if issubclass(type(each), ProxyType) else each for each in operands]
        return function(*(reversed(operands) if reflected else operands))

    setattr(ProxyType, name, method)


def _complete_proxies():
    for function in (abs, bool, bytes, float, int, iter, len, next, reversed, str):
        _forward(f"__{function.__name__}__", function)
    for name in "eq ne lt le gt ge neg pos invert index contains getitem setitem delitem".split():
        _forward(f"__{name}__", getattr(_operator, name))
    for name in "add sub mul matmul truediv floordiv mod pow lshift rshift and or xor".split():
        _forward(f"__{name}__", getattr(_operator, f"__{name}__"))
        _forward(f"__r{name}__", getattr(_operator, f"__{name}__"), reflected=True)
        _forward(f"__i{name}__", getattr(_operator, f"i{name}"))


def proxy(target, callback=None, /):
    if "__len__" not in ProxyType.__dict__:  # few scripts make one
        _complete_proxies()
    made = object.__new__(CallableProxyType if callable(target) else ProxyType)
    ProxyType.target.__set__(made, _checked(target))
    return made


def getweakrefcount(target, /):
    raise NotImplementedError("guvm leaves out counting weak references")


getweakrefs = getweakrefcount


def _remove_dead_weakref(table, key, /):
    """None is ever dead."""
