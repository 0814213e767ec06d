"""The script code of `abc.py`."""

from __hidden__ import _own

__all__ = ["_abc_register", "_get_dump"]


def finish(cls, abstract, doubtful):
    abstract += [name for name, value in doubtful if getattr(value, "__isabstractmethod__", False)]
    cls.__abstractmethods__ = frozenset(abstract)


def _abc_register(cls, subclass, /):
    if not isinstance(subclass, type):
        raise TypeError("Can only register classes")
    if not issubclass(subclass, cls):
        if issubclass(cls, subclass):
            raise RuntimeError("Refusing to create an inheritance cycle")
        _own.enter(cls, subclass)
    return subclass


def check_instance(cls, instance):
    claimed = instance.__class__
    return cls.__subclasscheck__(claimed) or (
        claimed is not type(instance) and cls.__subclasscheck__(type(instance))
    )


def check_subclass(cls, subclass):
    answer = cls.__subclasshook__(subclass)
    if answer is NotImplemented:
        answer = type.__subclasscheck__(cls, subclass) or issubclass(subclass, tuple(_own.registered(cls)))
        if not answer:
            known = cls.__subclasses__()
            if not isinstance(known, list):
                raise TypeError("__subclasses__() must return a list")
            answer = issubclass(subclass, tuple(known))
    elif type(answer) is not bool:
        raise AssertionError("__subclasshook__ must return either False, True, or NotImplemented")
    return _own.remember(cls, subclass, answer)


def _get_dump(cls, /):
    return set(_own.registered(cls)), set(), set(), _own.get_cache_token()
