"""`dataclasses`."""

from __future__ import annotations

import sys

from guvm.plugin import Exports

from . import decorator  # noqa: F401 (it fills the table)
from .fields import TABLE

TABLE.script("""
def converted(value, factory, named):
    kind = type(value)
    if value is None or kind is int or kind is str or kind is float or kind is bool:
        return value
    convert = _dataclasses.converted
    if _dataclasses.is_dataclass(value) and not isinstance(value, type):
        names = [field.name for field in _dataclasses.fields(value)]
        items = [convert(getattr(value, name), factory, named) for name in names]
        return factory(list(zip(names, items)) if named else items)
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return value._replace(**convert(value._asdict(), factory, named))
    if isinstance(value, (list, tuple)):
        return kind([convert(item, factory, named) for item in value])
    if isinstance(value, dict):
        result = kind(value.default_factory) if hasattr(value, "default_factory") else kind()
        for key, item in value.items():
            result[convert(key, factory, named)] = convert(item, factory, named)
        return result
    return _import_module("copy").deepcopy(value)
""")

for _source in (
    """
def asdict(obj, *, dict_factory=None):
    if isinstance(obj, type) or not _dataclasses.is_dataclass(obj):
        raise TypeError("asdict() should be called on dataclass instances")
    return _dataclasses.converted(obj, dict if dict_factory is None else dict_factory, True)
""",
    """
def astuple(obj, *, tuple_factory=None):
    if isinstance(obj, type) or not _dataclasses.is_dataclass(obj):
        raise TypeError("astuple() should be called on dataclass instances")
    return _dataclasses.converted(obj, tuple if tuple_factory is None else tuple_factory, False)
""",
    """
def replace(obj, /, **changes):
    if isinstance(obj, type) or not _dataclasses.is_dataclass(obj):
        raise TypeError("replace() should be called on dataclass instances")
    for name, field in obj.__dataclass_fields__.items():
        if field._role == "ClassVar":
            continue
        if name in changes:
            if not field.init:
                problem = "it cannot be specified with replace()"
                raise REFUSAL(f"field {name} is declared with init=False, {problem}")
        elif field.init:
            if field._role == "InitVar" and not hasattr(obj, name):
                raise REFUSAL(f"InitVar {name!r} must be specified with replace()")
            changes[name] = getattr(obj, name)
    return type(obj)(**changes)
""".replace("REFUSAL", "ValueError" if sys.version_info < (3, 13) else "TypeError"),
    """
def make_dataclass(cls_name, fields, *, bases=(), namespace=None, **options):
    annotations, body = {}, {} if namespace is None else dict(namespace)
    for item in fields:
        name, *rest = (item,) if isinstance(item, str) else item
        if len(rest) > 2:
            raise TypeError(f"Invalid field: {item!r}")
        if not isinstance(name, str) or not name.isidentifier():
            raise TypeError(f"Field names must be valid identifiers: {name!r}")
        if name in annotations:
            raise TypeError(f"Field name duplicated: {name!r}")
        annotation = rest[0] if rest else "typing.Any"
        if not isinstance(annotation, str):
            annotation = annotation.__name__ if type(annotation) is type else repr(annotation)
        annotations[name] = annotation
        if len(rest) == 2:
            body[name] = rest[1]
    for name in body:
        if name.startswith("<"):
            raise AttributeError(f"no attribute can be named {name!r}")
    body["<annotations>"] = annotations
    cls = _make_class(cls_name, cls_name, "types", tuple(bases), body, None)
    return _dataclasses.dataclass(cls, **options)
""",
):
    TABLE.script(_source, visible=True)


def exports() -> Exports:
    return TABLE.exports()
