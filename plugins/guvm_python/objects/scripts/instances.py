"""The script code of `instances.py`."""

from __hidden__ import _adopt, _check_initialized, _initializer, _new_instance


def instantiate_0(new, cls):
    made = new(cls)
    if (init := _initializer(made, cls)) is not None:
        _check_initialized(init())
    return made


def instantiate_1(new, cls, a):
    made = new(cls, a)
    if (init := _initializer(made, cls)) is not None:
        _check_initialized(init(a))
    return made


def instantiate_2(new, cls, a, b):
    made = new(cls, a, b)
    if (init := _initializer(made, cls)) is not None:
        _check_initialized(init(a, b))
    return made


def instantiate_3(new, cls, a, b, c):
    made = new(cls, a, b, c)
    if (init := _initializer(made, cls)) is not None:
        _check_initialized(init(a, b, c))
    return made


def instantiate_any(cls, arguments, keywords):
    made = cls.__new__(cls, *arguments, **keywords)
    if (init := _initializer(made, cls)) is not None:
        _check_initialized(init(*arguments, **keywords))
    return made


def new_of_subclass(plain, cls, arguments, keywords):
    return _adopt(cls, plain(*arguments, **keywords))


def construct_0(init, cls):
    made = _new_instance(cls)
    if (result := init(made)) is not None:
        _check_initialized(result)
    return made


def construct_1(init, cls, a):
    made = _new_instance(cls)
    if (result := init(made, a)) is not None:
        _check_initialized(result)
    return made


def construct_2(init, cls, a, b):
    made = _new_instance(cls)
    if (result := init(made, a, b)) is not None:
        _check_initialized(result)
    return made


def construct_3(init, cls, a, b, c):
    made = _new_instance(cls)
    if (result := init(made, a, b, c)) is not None:
        _check_initialized(result)
    return made


def construct_4(init, cls, a, b, c, d):
    made = _new_instance(cls)
    if (result := init(made, a, b, c, d)) is not None:
        _check_initialized(result)
    return made
