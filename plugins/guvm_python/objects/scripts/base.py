"""The script code of `base.py`."""

from __hidden__ import _holds_more, _new_arguments, _ordinary_attributes, _slot_names, _special, _type_name


def new_arguments(value):
    """What its class's `__new__` is given to make another, or `None` if it does not say."""
    if (method := _special(value, "__getnewargs_ex__")) is not None:
        given = method()
        if not isinstance(given, tuple):
            raise TypeError(f"__getnewargs_ex__ should return a tuple, not {_type_name(given)!r}")
        if len(given) != 2:
            raise ValueError(f"__getnewargs_ex__ should return a tuple of len 2, not {len(given)}")
        if not isinstance(given[0], tuple) or not isinstance(given[1], dict):
            raise TypeError("__getnewargs_ex__ should return a tuple and a dict")
        return given
    if (method := _special(value, "__getnewargs__")) is None:
        return None
    given = method()
    if not isinstance(given, tuple):
        raise TypeError(f"__getnewargs__ should return a tuple, not {_type_name(given)!r}")
    return given, {}


class object:
    def __ne__(self, other):
        method = _special(self, "__eq__")
        result = method(other)
        return result if result is NotImplemented else not result

    def __dir__(self):
        own, cls = getattr(self, "__dict__", None), getattr(self, "__class__", None)
        names = dict.fromkeys(own if isinstance(own, dict) else ())
        return list(names | dict.fromkeys(type.__dir__(cls) if isinstance(cls, type) else ()))

    def __getstate__(self):
        state, absent, slots = _ordinary_attributes(self) or None, [], {}
        for name in _slot_names(self):
            if (value := getattr(self, name, absent)) is not absent:
                slots[name] = value
        return (state, slots) if slots else state

    def __reduce__(self):
        import copyreg

        return copyreg._reduce_ex(self, 0)

    def __reduce_ex__(self, protocol, /):
        cls = type(self)
        if cls.__reduce__ is not object.__reduce__:
            return self.__reduce__()
        import copyreg

        if protocol < 2:
            return copyreg._reduce_ex(self, protocol)
        given = _new_arguments(self)
        if given is None and cls.__getstate__ is object.__getstate__ and _holds_more(self):
            raise TypeError(f"cannot pickle {_type_name(self)!r} object")
        arguments, keywords = given or ((), {})
        return (
            copyreg.__newobj_ex__ if keywords else copyreg.__newobj__,
            (cls, arguments, keywords) if keywords else (cls, *arguments),
            self.__getstate__(),
            iter(self) if issubclass(cls, list) else None,
            iter(self.items()) if issubclass(cls, dict) else None,
        )
