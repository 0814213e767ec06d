"""Making the class of a named tuple, for `collections.namedtuple` and `typing.NamedTuple`."""

from __future__ import annotations

from keyword import iskeyword
from typing import Any

from guvm.plugin import Bound, Handle

from ..objects.classes import complete_class
from ..objects.errors import left_out
from ..objects.hierarchy import new_class
from ..objects.model import Class, Property, Type
from ..objects.printing import repr_of, str_of
from ..objects.protocols import items_of, perform, truth
from ..objects.records import require
from ..values.named_tuples import NAMED_TUPLE, named_item, set_named_item
from ..values.parameters import MAX_FIELDS, Parameters


def namedtuple(
    handle: Handle,
    typename: Any,
    field_names: Any,
    *,
    rename: Any = False,
    defaults: Any = None,
    module: Any = None,
) -> Class:
    """The function of `collections`. It is `METERED`, and consumes its second argument."""
    if isinstance(field_names, str):
        field_names = field_names[: 100 * MAX_FIELDS].replace(",", " ").split()
    items = items_of(handle, field_names)
    _check_count(items)
    title, names = str_of(handle, typename), [str_of(handle, item) for item in items]
    if truth(handle, rename):
        seen: set[str] = set()
        for index, name in enumerate(names):
            if _problem(name) or name.startswith("_") or name in seen:
                names[index] = f"_{index}"
            seen.add(name)
    else:
        _check_public(names)
    if problem := _problem(title):
        raise ValueError(problem)
    given = () if defaults is None else tuple(items_of(handle, defaults))
    cls = new_class(
        title, title, "__main__" if module is None else str_of(handle, module), [NAMED_TUPLE.value]
    )
    attributes = {"__doc__": f"{title}({', '.join(names)}{',' * (len(names) == 1)})"}
    return complete_class(handle, cls, attributes | field_attributes(handle, title, names, given))


def _check_count(names: list[Any]) -> None:
    if len(names) > MAX_FIELDS:
        raise ValueError(left_out(f"named tuples with more than {MAX_FIELDS:,} fields"))


def _problem(name: str) -> str:
    if len(name) > 1000 or not name.isidentifier():
        return f"Type names and field names must be valid identifiers: {name[:200]!r}"
    return f"Type names and field names cannot be a keyword: {name!r}" if iskeyword(name) else ""


def _check_public(names: list[str]) -> None:
    for problem in filter(None, map(_problem, names)):
        raise ValueError(problem)
    seen = set()
    for name in names:
        if name.startswith("_"):
            raise ValueError(f"Field names cannot start with an underscore: {name!r}")
        if name in seen:
            raise ValueError(f"Encountered duplicate field name: {name!r}")
        seen.add(name)


def annotated_attributes(handle: Handle, cls: Class, names: list[str]) -> dict[str, Any]:
    """What a class gains whose body annotates these names, and may give the last of them values."""
    _check_count(names)
    _check_public(names)
    defaulted = [name for name in names if name in cls.attributes]
    for name in names[names.index(defaulted[0]) :] if defaulted else ():
        if name not in cls.attributes:
            raise TypeError(f"Non-default namedtuple field {name} cannot follow default field {defaulted[0]}")
    for name in ("__init__", "__slots__", "_fields", "_field_defaults", "_make", "_replace", "_asdict"):
        if name in cls.attributes:
            raise AttributeError(f"Cannot overwrite NamedTuple attribute {name}")
    return field_attributes(handle, cls.name, names, tuple(cls.attributes[name] for name in defaulted))


def field_attributes(
    handle: Handle, title: str, names: list[str], defaults: tuple[Any, ...]
) -> dict[str, Any]:
    if len(defaults) > len(names):
        raise TypeError("Got more default values than field names")
    handle.charge(2 * len(names))
    handle.reserve(400 * len(names))
    fields = tuple(names)
    optional = fields[len(fields) - len(defaults) :]
    return {
        "<parameters>": Parameters(f"{title}.__new__", fields, (), optional),
        "<defaults>": defaults,
        "<slots>": (),
        "_fields": fields,
        "_field_defaults": dict(zip(optional, defaults, strict=True)),
        "__match_args__": fields,
        **{
            name: Property(Bound(named_item, index), set_named_item, doc=f"Alias for field number {index}")
            for index, name in enumerate(fields)
        },
    }


def own_annotations(handle: Handle, cls: Type) -> Any:
    """Code in old snapshots keeps them as text, in a private entry."""
    if "<annotations>" in cls.attributes or type(cls) is not Class:
        return require(cls.attributes.get("<annotations>", {}), dict)
    if "__annotate_func__" not in cls.attributes:
        return require(cls.attributes.get("__annotations__", {}), dict)
    return require(perform(handle, "get_attribute", cls, "__annotations__"), dict)


def annotation_text(handle: Handle, value: Any) -> str:
    return value if type(value) is str else repr_of(handle, value)
