"""The script code of `modules.py`."""

from __hidden__ import (
    _globals_of_module,
    _is_built_in_module,
    _is_module,
    _names_put_off,
    _new_module,
    _store_field,
    _type_name,
)


def module(name, doc=None):
    made = _new_module()
    made.__init__(name, doc)
    return made


class module:  # noqa: F811
    def __init__(self, name, doc=None):
        if not isinstance(name, str):
            raise TypeError(f"module() argument 'name' must be str, not {_type_name(name)}")
        for key, value in zip(("name", "doc", "package", "loader", "spec"), (name, doc, None, None, None)):
            _store_field(self, f"__{key}__", value)

    def __repr__(self):
        name, file = getattr(self, "__name__", "?"), getattr(self, "__file__", None)
        if file is not None:
            return f"<module {name!r} from {file!r}>"
        return f"<module {name!r} (built-in)>" if _is_built_in_module(self) else f"<module {name!r}>"

    def __dir__(self):
        variables = _globals_of_module(self) if _is_module(self) else self.__dict__
        if "__dir__" in variables:
            return variables["__dir__"]()
        return [*variables, *(_names_put_off(self) if _is_module(self) else ())]


def module_dict(module):
    for name in _names_put_off(module):
        try:
            getattr(module, name)
        except ImportError:
            pass
    return _globals_of_module(module)


def make_spec(module, name):
    from _imp import spec_of

    if name == "__loader__":
        return module.__spec__.loader
    module.__spec__ = spec = spec_of(module)
    return spec
