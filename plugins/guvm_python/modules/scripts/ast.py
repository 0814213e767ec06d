"""The script code of `ast.py`."""

from __hidden__ import _own, _python_version

_classes, _lists = {}, {}


class AST:
    __module__ = "ast"
    _fields = _attributes = __match_args__ = ()

    def __init__(self, /, *values, **named):
        fields, title = type(self)._fields, type(self).__name__
        if len(values) > len(fields):
            most = f"{len(fields)} positional argument{'s' * (len(fields) != 1)}"
            raise TypeError(f"{title} constructor takes {'at most ' * bool(fields)}{most}")
        given = dict(zip(fields, values))
        for name in named:
            if name in given:
                raise TypeError(f"{title} got multiple values for argument {name!r}")
        if _python_version() >= (3, 13):
            for name in fields:
                if (
                    name not in given
                    and name not in named
                    and (name == "ctx" or name in _lists.get(title, ()))
                ):
                    given[name] = _classes["Load"]() if name == "ctx" else []
        for name, value in (given | named).items():
            setattr(self, name, value)

    def __reduce__(self):
        return type(self), (), self.__dict__


def _make_classes():
    _classes["AST"] = AST
    for name, base, attributes, lists in _own.node_classes():
        _lists[name] = lists
        if _python_version() >= (3, 13) and attributes.get("_fields"):  # `ast.dump` asks which are lists
            attributes["_field_types"] = {
                each: list[AST] if each in lists else object for each in attributes["_fields"]
            }
        _classes[name] = type(name, (_classes[base],), {**attributes, "__module__": "ast"})
    globals().update(_classes)


def __parse__(text, file, mode):
    return _own.read_tree(_classes, text, file, mode)


_make_classes()
