"""What a worker's context gives its host: statuses, errors, instances and plugins' values.

A worker takes them apart. The host checks each part, and makes only what its machine knows.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

from ..core import errors
from ..core.crossing import Copy, EnumMember, HostClass, Raised
from ..core.domains import Domain
from ..core.errors import Error, LimitError, Location
from ..host.classes.recognize import full_name
from ..host.conversion import Rules
from ..host.conversion.rules import Shape
from ..host.status import Done, Paused, Waiting
from .entering import Held
from .wire import Blank, Made

T = TypeVar("T")

_ERRORS = {
    name: kind for name, kind in vars(errors).items() if isinstance(kind, type) and issubclass(kind, Error)
}
_RECORDS = ("dataclass", "attrs", "model")


def expect(value: Any, kind: type[T], optional: bool = False) -> T:
    if type(value) is not kind and not (optional and value is None):
        raise TypeError(f"expected a {kind.__name__}, not a {type(value).__name__}")
    return cast(T, value)


def by_name(value: Any) -> dict[str, Any]:
    for name in expect(value, dict):
        expect(name, str)
    return expect(value, dict)


def reduce(rules: Rules, value: Any) -> Made:
    """Raises `ValueError` for a value that cannot leave."""
    kind = type(value)
    if kind is Location:
        return Made("location", (value.file, value.line, value.column, value.text, value.function))
    if kind is Done or kind is Paused:
        return Made("done", (value.value,)) if kind is Done else Made("paused", ())
    if kind is Waiting:
        return Made("waiting", (value.name, value.arguments, value.keywords, value.id))
    if kind is Copy:
        return Made(
            "copy", (value.cls.known, value.rest), [part for pair in value.fields.items() for part in pair]
        )
    if kind is EnumMember:
        return Made("member", (value.cls.known, value.value))
    if kind is Raised:
        classes = [(each.known, each.full_name) for each in value.classes]
        return Made("exception", (classes, value.arguments, value.attributes, value.text))
    for domain in [*rules.inward.parts.domains.values()]:
        if kind in domain.host_types and _is_encoded(domain):
            own = domain.from_host(value) if domain.from_host else value
            return Made("encoded", (domain.id, domain.encode and domain.encode(own)))
        if kind in domain.host_types and (layout := rules.inward.classes.layout(kind)):
            return Made("constructed", (domain.id, domain.host_types.index(kind), layout.read(value)))
    raise ValueError(f"a {full_name(kind)} cannot leave a worker, since no value domain can encode it")


def _is_encoded(domain: Domain[Any]) -> bool:
    return bool(domain.encode and domain.decode and not (domain.needs or domain.contents or domain.entries))


def error_parts(error: Error) -> tuple[Any, ...]:
    name = next(kind.__name__ for kind in type(error).__mro__ if kind in _ERRORS.values())
    return (
        name,
        error.message,
        error.location,
        tuple(error.frames),
        getattr(error, "limit", ""),
        error.report(),
    )


def make_error(name: str, message: str, location: Any, frames: Any, limit: str, report: str) -> Error:
    error = _ERRORS[expect(name, str)](expect(message, str))
    error.location = expect(location, Location, optional=True)
    error.frames = tuple(expect(frame, Location) for frame in expect(frames, tuple))
    if isinstance(error, LimitError):
        error.limit = expect(limit, str)
    error._report = expect(report, str)
    return error


def _location(_: Rules, *parts: Any) -> Location:
    if [*map(type, parts)] != [str, int, int, str, str] or not all(
        0 <= each < 1 << 24 for each in parts[1:3]
    ):
        raise TypeError("these are not the parts of a location")
    return Location(*parts)


def _waiting(_: Rules, name: str, arguments: Any, keywords: Any, id: int) -> Waiting:
    return Waiting(expect(name, str), expect(arguments, tuple), by_name(keywords), id=expect(id, int))


def _known(rules: Rules, name: str, kinds: tuple[str, ...]) -> HostClass:
    description = rules.inward.classes.known[expect(name, str)].description
    if description.kind not in kinds:
        raise TypeError("a class is of another kind")
    return description


def _copy(rules: Rules, name: str, rest: Held | None) -> Blank:
    classes, description = rules.inward.classes, _known(rules, name, _RECORDS)
    if rest is not None and not issubclass(expect(rest, Held).kind or object, classes.known[name].kind):
        raise TypeError("these are the hidden fields of another class")
    copy = Copy(description, {}, rest and rest.value)
    blank = classes.blank(copy)
    return Blank(blank, copy.fields, lambda: classes.fill(blank, copy, by_name(copy.fields)))


def _member(rules: Rules, name: str, value: Any) -> Any:
    if type(value) not in (str, int, float):
        raise TypeError("this is the value of no member")
    return rules.inward.classes.put_together(EnumMember(_known(rules, name, ("enum",)), "", value))


def _exception(rules: Rules, classes: list[Any], arguments: Any, attributes: Any, text: str | None) -> Any:
    described = tuple(
        _known(rules, known, ("exception",)) if known else HostClass("", "exception", expect(name, str))
        for known, name in expect(classes, list)
    )
    raised = Raised(
        described, expect(arguments, tuple), by_name(attributes), expect(text, str, optional=True)
    )
    return rules.inward.classes.put_together(raised)


def _domain(rules: Rules, id: str) -> Domain[Any]:
    parts = rules.inward.parts
    parts.load_owner(expect(id, str))
    for domain in [*parts.domains.values()]:
        if domain.id == id and domain.host_types and not id.startswith("host."):
            return domain
    raise ValueError("the machine has no such value domain")


def _encoded(rules: Rules, id: str, data: Any) -> Any:
    if not _is_encoded(domain := _domain(rules, id)) or not domain.decode:
        raise ValueError("this domain's values are not encoded whole")
    value = domain.decode(data)  # It is written for the data of forged snapshots.
    shape, apply = rules.outward.rules.get(type(value)) or rules.outward.learn(type(value))
    if shape is not Shape.SCALAR and shape is not Shape.BUFFER:
        raise ValueError("this domain's values do not leave whole")
    return apply(value)


def _constructed(rules: Rules, id: str, index: int, fields: Any) -> Any:
    kind = _domain(rules, id).host_types[expect(index, int)]
    if kind in (Copy, EnumMember, Raised) or not rules.inward.classes.layout(kind):
        raise ValueError("this domain's values are not made of fields")
    return kind(**by_name(fields))


#: Each takes the machine's rules, and then the parts.
MAKERS: dict[str, Callable[..., Any]] = {
    "constructed": _constructed,
    "copy": _copy,
    "done": lambda _, value: Done(value),
    "encoded": _encoded,
    "exception": _exception,
    "location": _location,
    "member": _member,
    "paused": lambda _: Paused(),
    "waiting": _waiting,
}
