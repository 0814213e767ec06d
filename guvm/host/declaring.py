"""From `types` and `typed` to the classes that a machine knows, and to their globals."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from attrs import evolve

from ..core.builtins import Builtin
from ..core.errors import ConfigError, Failure
from ..core.parts import Parts
from .classes import Classes, Known
from .classes.known import can_be_known
from .exposure import Exposure
from .functions import ANYTHING, HostFunction, as_builtin, declare, host_builtin


def _checker(types: list[Any]) -> Callable[[str, Callable[..., Any]], Any]:
    from .classes.typed import Checker

    exposed = [each.kind for each in types if isinstance(each, Exposure)]
    return Checker([*exposed, *(each for each in types if isinstance(each, type))], exposed)


def host_callables(recipe: Mapping[str, Any]) -> Iterator[tuple[str, Callable[..., Any]]]:
    """Each that scripts can call, with its name."""
    tables = [("", recipe.get("functions", {}))]
    tables += [
        (f"{name}.", each) for name, each in recipe.get("modules", {}).items() if isinstance(each, Mapping)
    ]
    for prefix, table in tables:
        for name, each in table.items():
            if isinstance(each, HostFunction) and each.function is not None:
                yield prefix + name, each.function
    for exposure in recipe.get("types", ()):
        for member in exposure.members if isinstance(exposure, Exposure) else ():
            found = getattr(exposure.kind, member, None)
            if callable(found := found.fget if isinstance(found, property) else found):
                yield f"{exposure.kind.__name__}.{member}", found


def with_types_checked(recipe: dict[str, Any]) -> dict[str, Any]:
    """For `typed=True`: the recipe with its functions checked, and the classes that they reach known."""
    from .classes.annotations import field_hints, hints_of, reached

    types = recipe["types"]
    exposed = {each.kind: each.members for each in types if isinstance(each, Exposure)}
    kinds = [*exposed, *(each for each in types if isinstance(each, type))]
    check, hints = _checker(types), list[Any](kinds)
    for name, function in host_callables(recipe):
        try:
            hints += hints_of(function, kinds)[1].values()
        except NameError:
            check(name, function)  # This words it.
    for kind, members in exposed.items():
        hints += (hint for name, hint in field_hints(kind, kinds).items() if name in members)
    found = [each for each in reached(hints, kinds, exposed) if can_be_known(each) and each not in kinds]

    def checked(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
        return {
            name: evolve(each, function=check(prefix + name, each.function))
            if isinstance(each, HostFunction) and each.function
            else each
            for name, each in table.items()
        }

    modules = {k: checked(v, f"{k}.") if isinstance(v, Mapping) else v for k, v in recipe["modules"].items()}
    found = [each for each in found if not issubclass(each, tuple(exposed))]
    return recipe | {"functions": checked(recipe["functions"]), "modules": modules, "types": [*types, *found]}


def classes_of(recipe: Mapping[str, Any]) -> Classes:
    types = recipe.get("types", ())
    for each in types:
        if not (isinstance(each, Exposure | Known) or can_be_known(each) or _is_exception(each)):
            wanted = (
                "a dataclass, an attrs or pydantic class, an enum or an exception, or come from guvm.expose"
            )
            raise ConfigError(f"each of types must be {wanted}, which {each!r:.80} does not")
    return Classes(
        [each for each in types if isinstance(each, Known) or can_be_known(each)],
        {each.kind: each.members for each in types if isinstance(each, Exposure)},
        recipe.get("functions", ()),
        _checker(types) if recipe.get("typed") else None,
    )


def _is_exception(kind: object) -> bool:
    return isinstance(kind, type) and issubclass(kind, BaseException)


def constructors(classes: Classes) -> list[Builtin[Any, Any, Any]]:
    return [_constructor(name, known) for name, known in classes.known.items()]


def _constructor(name: str, known: Known) -> Builtin[Any, Any, Any]:
    def refuse(*_: Any, **__: Any) -> Any:
        raise Failure(f"only the host can make {known.description.name} objects", "type")

    if known.constructor is None:
        return host_builtin(name, refuse, ANYTHING, 0)
    # A model's signature names its fields, but it words a wrong call better itself.
    function = known.constructor
    if known.description.kind in ("model", "exception") and isinstance(function, type):
        return as_builtin(
            name, declare(name, lambda *arguments, **keywords: function(*arguments, **keywords))
        )
    return as_builtin(name, declare(name, function))


def name_classes(parts: Parts[Any, Any, Any], classes: Classes) -> None:
    """So far a class's global is its constructor. A language with classes puts one of its own there."""
    prelude: Any = parts.prelude
    for name, known in classes.known.items():
        if not name.isidentifier():
            prelude.pop(name, None)
        if parts.host_class:
            value = parts.host_class(known.description, next(_domains(parts, known), None))
            parts.builtins[value.id] = value
            if name in prelude:
                prelude[name] = value
        elif known.constructor is None or known.description.kind in ("enum", "exception"):
            prelude.pop(name, None)


def _domains(parts: Parts[Any, Any, Any], known: Known) -> Iterator[Any]:
    return (each for each in parts.domains.values() if each.id == f"host.{known.description.name}")


def enum_tables(parts: Parts[Any, Any, Any], classes: Classes) -> dict[str, Any]:
    """In a language without classes, a known enum is a table of its members' values."""
    enums = {
        name: each.description for name, each in classes.known.items() if each.description.kind == "enum"
    }
    if parts.host_class or not any(dict in each.host_types for each in parts.domains.values()):
        return {}
    return {
        name: dict(each.members) for name, each in enums.items() if not parts.builtins[f"host.{name}"].denied
    }
