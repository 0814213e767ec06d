"""Dataclasses, attrs classes, pydantic models and namespaces: what each says of itself, and its fields."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from types import SimpleNamespace
from typing import Any, TypeAlias

from attrs import evolve, frozen

from ...core.crossing import HostClass, HostField, Kind
from .recognize import full_name, inherits, is_secret

Fields: TypeAlias = dict[str, Any]

_MOST_ABSENT = 100
_SET, _PRIVATE = "<set>", "<private>"  # in what is kept back of a model


@frozen
class Layout:
    """How to take the instances of one class apart, and how to put them together."""

    description: HostClass
    #: Reads what scripts may see, into a new dict.
    read: Callable[[Any], Fields]
    #: Reads what they may not see, and what an instance that comes back would lose.
    keep: Callable[[Any], Fields | None]
    #: `fill(blank, fields, kept, check)`. The class gets its say, since a script may have changed anything.
    #: `check` gives the arguments that its constructor is to get, from those that it is given.
    fill: Callable[[Any, Fields, Fields, Callable[..., Any] | None], None]


def kind_of(kind: type) -> Kind | None:
    if hasattr(kind, "__dataclass_fields__"):
        return "dataclass"
    if hasattr(kind, "__attrs_attrs__"):
        return "attrs"
    if inherits(kind, "pydantic.main", "BaseModel") or inherits(kind, "pydantic.v1.main", "BaseModel"):
        return "model"
    return "namespace" if issubclass(kind, SimpleNamespace) else None


def layout_of(kind: Any, known: bool) -> Layout | None:
    match kind_of(kind):
        case "dataclass":
            return _dataclass(kind)
        case "attrs":
            return _attrs(kind)
        case "model" if hasattr(kind, "model_fields"):
            return _model(kind, known)
        case "model" | "namespace" as sort:  # pydantic 1 keeps only fields in its dict, declared or extra
            description = _described(kind, sort, [], kind.__name__)
            return Layout(description, lambda value: _public(vars(value)), lambda _: None, _fill_by_keywords)
    return None


def _described(kind: Any, sort: Kind, fields: list[HostField], title: str, **more: Any) -> HostClass:
    compares = kind.__eq__ is not object.__eq__
    hashing = "" if kind.__hash__ is None else "fields" if compares else "identity"
    hashing = "identity" if kind.__hash__ is object.__hash__ else hashing
    title = "" if kind.__repr__ is object.__repr__ else title
    names = {field.name for field in fields}
    own = (name for base in kind.__mro__ if not base.__module__.startswith("pydantic") for name in vars(base))
    absent = [name for name in dict.fromkeys(own) if name[:1] != "_" and name not in names]
    return HostClass(
        kind.__name__,
        sort,
        full_name(kind),
        fields=tuple(field for field in fields if not field.name.startswith("_")),
        title=title,
        compares=compares,
        ordered=kind.__lt__ is not vars(object)["__lt__"] and sort != "namespace",
        hashing=hashing,
        absent=tuple(absent[:_MOST_ABSENT]),
        **more,
    )


def _public(fields: dict[Any, Any]) -> Fields:
    return {name: value for name, value in fields.items() if type(name) is str and not name.startswith("_")}


def _reader(names: list[str]) -> Callable[[Any], Fields]:
    def read(value: Any) -> Fields:
        fields = {}
        for name in names:
            try:  # noqa: SIM105 (`suppress` would take most of the time)
                fields[name] = getattr(value, name)
            except AttributeError:  # a field that was never set
                pass
        return fields

    return read


def _fill_by_keywords(blank: Any, fields: Fields, kept: Fields, check: object) -> None:
    type(blank).__init__(blank, **_public(fields))


def _plain(description: HostClass, names: list[str], parameters: dict[str, str] | None) -> Layout:
    """`parameters` are the constructor's, by the names of their fields; None if it needs others too."""

    def fill(blank: Any, fields: Fields, kept: Fields, check: Callable[..., Any] | None) -> None:
        values = {name: fields[name] for name in public if name in fields} | kept
        if parameters is not None:
            given = {parameter: values.pop(name) for name, parameter in parameters.items() if name in values}
            arguments, keywords = check(**given) if check else ((), given)
            type(blank).__init__(blank, *arguments, **keywords)
        for name, value in values.items():
            object.__setattr__(blank, name, value)

    public = [field.name for field in description.fields]
    hidden = [name for name in names if name not in public]
    return Layout(description, _reader(public), _reader(hidden) if hidden else lambda _: None, fill)


def _dataclass(kind: Any) -> Layout:
    import dataclasses

    own, options = dataclasses.fields(kind), kind.__dataclass_params__
    fields = [
        HostField(
            f.name, f.repr, f.compare, f.compare if f.hash is None else f.hash, f.init, f.kw_only is True
        )
        for f in own
    ]
    description = _described(kind, "dataclass", fields, kind.__qualname__, frozen=options.frozen)
    code = getattr(kind.__init__, "__code__", None)
    taken = set(code.co_varnames[1 : code.co_argcount + code.co_kwonlyargcount]) if code else set()
    parameters = {field.name: field.name for field in own if field.init}
    fits = taken == parameters.keys() or hasattr(kind, "__pydantic_validator__")
    return _plain(description, [field.name for field in own], parameters if fits else None)


def _attrs(kind: Any) -> Layout:
    own = kind.__attrs_attrs__
    fields = [
        HostField(
            f.name, bool(f.repr), bool(f.eq), bool(f.eq if f.hash is None else f.hash), f.init, f.kw_only
        )
        for f in own
    ]
    is_frozen = getattr(kind.__setattr__, "__name__", "") == "_frozen_setattrs"
    description = _described(kind, "attrs", fields, kind.__qualname__.rpartition(">.")[2], frozen=is_frozen)
    parameters = {field.name: field.alias for field in own if field.init}
    return _plain(
        description, [field.name for field in own], None if "__attrs_init__" in vars(kind) else parameters
    )


def _model(kind: Any, known: bool) -> Layout:
    declared, has_extras = kind.model_fields, kind.model_config.get("extra") == "allow"
    fields = [
        HostField(name, info.repr is not False, keyword_only=True, alias=info.serialization_alias or "")
        for name, info in declared.items()
        if not info.exclude
    ]
    computed = kind.model_computed_fields if known else {}
    fields += [
        HostField(name, f.repr, False, False, False, alias=f.alias or "") for name, f in computed.items()
    ]
    description = _described(
        kind, "model", fields, kind.__name__, frozen=bool(kind.model_config.get("frozen"))
    )
    description = evolve(description, absent=tuple(n for n in description.absent if n != "model_config"))
    read_declared = _reader([field.name for field in description.fields])
    # Whether these leave a field out shows only in the dump itself.
    decides = kind.__pydantic_decorators__.model_serializers or any(
        getattr(info, "exclude_if", None) for info in declared.values()
    )

    def read(value: Any) -> Fields:
        found = read_declared(value)
        if has_extras:
            with suppress(AttributeError):
                found |= _public(value.model_extra)
        if decides:
            dump = value.model_dump(by_alias=False)
            found = {name: found[name] for name in found if isinstance(dump, dict) and name in dump}
        return found

    def keep(value: Any) -> Fields:
        shown = read(value) if decides else [field.name for field in description.fields]
        kept = {
            name: each for name, each in vars(value).items() if name not in shown or is_secret(type(each))
        }
        return kept | {_SET: {*value.model_fields_set}, _PRIVATE: dict(value.__pydantic_private__ or ())}

    def fill(blank: Any, fields: Fields, kept: Fields, check: object) -> None:
        data = {
            name: fields[name] for name in fields if name in declared or (has_extras and name not in computed)
        }
        for name in kept.keys() & declared.keys():  # A secret entered as stars.
            if name not in data or declared[name].exclude or data[name] == str(kept[name]):
                data[name] = kept[name]
        options = {"self_instance": blank, "strict": False, "by_name": True, "by_alias": False}
        kind.__pydantic_validator__.validate_python(data, **options)
        if kept:
            unset = declared.keys() - kept[_SET]
            blank.model_fields_set.difference_update(
                n for n in unset if vars(blank)[n] == declared[n].default
            )
            (blank.__pydantic_private__ or {}).update(kept[_PRIVATE])

    return Layout(description, read if has_extras or decides else read_declared, keep, fill)
