"""From a machine to its `Description`."""

from __future__ import annotations

import inspect
import typing
from collections.abc import Iterator, Mapping
from contextlib import suppress
from enum import Enum
from inspect import Parameter
from types import MethodType
from typing import Any

from attrs import evolve

from ...core.descriptions import Description, Entry, Group
from ...core.errors import Error, Failure
from ...core.source import Source
from ..blueprint import Blueprint
from ..classes.annotations import field_hints, hints_of
from ..exposure import Exposure, is_method
from ..functions import HostFunction, declare, wraps_async
from .types import Types

_ANYTHING = (
    Parameter("arguments", Parameter.VAR_POSITIONAL, annotation="Any"),
    Parameter("keywords", Parameter.VAR_KEYWORD, annotation="Any"),
)


class Gatherer:
    """`wide` is as for `Types`."""

    def __init__(self, machine: Blueprint[Any, Any, Any], wide: bool) -> None:
        self._machine, self._parts, self._recipe = machine, machine._parts, machine._recipe
        self._types = Types(machine._classes, wide, bool(self._recipe.get("typed")), self._is_taken)
        self._kinds = [each.kind for each in machine._classes.known.values() if each.kind]
        self._listed = [each.kind for name, each in machine._classes.known.items() if "." not in name]
        self._exposed = {
            each.kind: each for each in self._recipe.get("types", ()) if isinstance(each, Exposure)
        }

    def _is_taken(self, kind: type) -> bool:
        name, domains = f"{kind.__module__}.{kind.__name__}", [*self._parts.domains.values()]
        if any(name in module.host_types for module in self._parts.modules.values()):
            return True
        return any(kind in each.host_types and not each.id.startswith("host.") for each in domains)

    def describe(self, inputs: Mapping[str, Any], functions: Mapping[str, Any]) -> Description:
        """Each of `inputs` is a type, or a value to take the type from."""
        machine, parts, types = self._machine, self._parts, self._types
        for kind in self._listed:
            types.name_of(kind)
        own = {
            name: each for name, each in self._recipe.get("functions", {}).items() if name in parts.prelude
        }
        entries = [self._function(name, declare(name, each)) for name, each in {**own, **functions}.items()]
        for name, value in {**machine._globals, **inputs}.items():
            is_type = name in inputs and (isinstance(value, type) or typing.get_origin(value))
            entries.append(Entry(name, types.text(value) if is_type else types.of_value(value)))
        modules = [*self._modules()]
        classes: list[Group] = []
        while len(classes) < len(types.named):  # Each may name more.
            classes.append(self._class([*types.named][len(classes)]))
        ruled_out = (each for each in parts.builtins.values() if each.denied and not each.hidden)
        return Description(
            machine=machine.name,
            globals=entries,
            classes=classes,
            host_modules=modules,
            modules=parts.finder.names(),
            builtins=sorted(name for name, each in parts.prelude.items() if not each.id.startswith("host.")),
            ruled_out=sorted({each.name for each in ruled_out if not each.id.startswith("host.")}),
            files=sorted(self._recipe.get("files", ())),
            limits=machine.limits,
            imports={module: sorted(names) for module, names in sorted(types.imports.items())},
        )

    def _function(self, name: str, declared: HostFunction) -> Entry:
        function = declared.function
        if declared.arity is not None or function is None:
            count = declared.arity
            fixed = [
                Parameter(f"argument{n + 1}", Parameter.POSITIONAL_ONLY, annotation="Any")
                for n in range(count or 0)
            ]
            listed = _ANYTHING if count is None else (*fixed, *_ANYTHING[1:] * (function is None))
            return Entry(name, "Any", listed, _doc(function), wraps_async(function))
        try:
            signature, hints = hints_of(function, self._kinds)
        except Exception:  # An annotation may name what only a type checker imports, or may be no type.
            signature, hints = inspect.signature(function), {}
        listed = (
            _ANYTHING
            if signature is None
            else tuple(self._parameter(p, hints) for p in signature.parameters.values())
        )
        notes = [f"{name}: {text}" for name, hint in hints.items() if (text := _said_of(hint))]
        doc = "\n\n".join(filter(None, (_doc(function), "\n".join(notes))))
        return Entry(name, self._types.text(hints.get("return", Any)), listed, doc, wraps_async(function))

    def _parameter(self, parameter: Parameter, hints: Mapping[str, Any]) -> Parameter:
        default = parameter.default
        if type(default).__name__ == "FieldInfo" and self._recipe.get("typed"):  # pydantic's `Field(...)`
            default = ... if default.is_required() or default.default_factory else default.default
        default = default.value if isinstance(default, Enum) else default
        is_simple = default is None or (type(default) in (bool, int, str, float) and len(repr(default)) <= 60)
        text = repr(default) if is_simple and repr(default) not in ("inf", "-inf", "nan") else "..."
        return parameter.replace(
            annotation=self._types.text(hints.get(parameter.name, Any), given=True),
            default=parameter.empty if default is parameter.empty else text,
        )

    def _modules(self) -> Iterator[Group]:
        finder = self._parts.finder
        for name, declared in self._recipe.get("modules", {}).items():
            if not finder.is_open(name):
                continue
            if isinstance(declared, Mapping):
                members = finder.members(name) or declared
                yield Group(name, [*self._members(name, {k: v for k, v in declared.items() if k in members})])
            elif finder.members(name) is None:
                with suppress(Failure, Error):  # A run reports what is wrong with it.
                    module: Any = finder.find(name)
                    yield Group(name, source=Source.read(module.load().source).text)

    def _members(self, module: str, members: Mapping[str, Any]) -> Iterator[Entry]:
        for name, each in members.items():
            if not isinstance(each, HostFunction):
                yield Entry(name, self._types.of_value(each))
            elif not self._parts.finder.denies(f"host.{module}.{name}"):
                yield self._function(name, each)

    def _class(self, kind: Any) -> Group:
        name, types, hints = self._types.named[kind], self._types, field_hints(kind, self._kinds)
        if issubclass(kind, dict | tuple) and kind not in self._kinds and not issubclass(kind, Enum):
            sort = "dict" if issubclass(kind, dict) else "tuple"
            fields = hints if sort == "dict" else {each: hints.get(each, Any) for each in kind._fields}
            return Group(name, [Entry(k, types.text(v)) for k, v in fields.items()], _doc(kind), kind=sort)
        description = self._machine._classes.describe(kind)
        if description.known not in self._parts.prelude and description.known not in self._machine._globals:
            description = evolve(description, known="")
        if description.kind == "enum":
            members = tuple((key, each.value) for key, each in kind.__members__.items())
            return Group(name, (), _doc(kind), evolve(description, members=members), "enum")
        names = [each.name for each in description.fields] if description.kind != "exception" else [*hints]
        said = {k: v.description or "" for k, v in getattr(kind, "model_fields", {}).items()}
        entries = [Entry(each, types.text(hints.get(each, Any)), doc=said.get(each, "")) for each in names]
        if kind in self._exposed:
            entries = [*self._exposed_members(kind, hints)]
        elif description.kind == "exception" or getattr(kind, "model_config", {}).get("extra") == "allow":
            name_given = Parameter("name", Parameter.POSITIONAL_OR_KEYWORD, annotation="str")
            entries.append(Entry("__getattr__", "Any", [name_given]))  # Its class does not list them all.
        known = self._machine._classes.known.get(description.known)
        if known and known.constructor:
            made = self._function("__init__", declare(name, kind))
            shown = {each.name for each in description.fields if each.shown}
            listed = [  # The default of a field that scripts do not see may be a secret too.
                each if each.name in shown or each.default is each.empty else each.replace(default="...")
                for each in made.parameters or ()
            ]
            entries.append(Entry(made.name, "None", listed))
        return Group(name, entries, _doc(kind), description, description.kind)

    def _exposed_members(self, kind: type, hints: Mapping[str, Any]) -> Iterator[Entry]:
        for name in self._exposed[kind].members:
            found = getattr(kind, name, None)
            if name == "__init__" or self._parts.finder.denies(f"host.{kind.__name__}.{name}"):
                continue
            if isinstance(found, property) and found.fget:
                yield self._function(name, declare(name, found.fget))._replace(parameters=None)
            elif not is_method(kind, name):
                yield Entry(name, self._types.text(hints.get(name, Any)))
            else:
                is_bound = isinstance(inspect.getattr_static(kind, name), classmethod | staticmethod)
                method: Any = found if is_bound or not inspect.isfunction(found) else MethodType(found, kind)
                yield (
                    self._function(name, declare(name, method))
                    if is_bound or method is not found
                    else Entry(name, "Any", _ANYTHING)
                )


def _doc(owner: Any) -> str:
    """Only what its author wrote: not what it inherits from a library, nor what a decorator made up."""
    while not isinstance(owner, type) and (
        inner := getattr(owner, "__wrapped__", None) or getattr(owner, "func", None)
    ):
        if inspect.isroutine(owner) and owner.__doc__:
            break
        owner = inner
    text = vars(owner).get("__doc__") if isinstance(owner, type) else owner is not None and owner.__doc__
    is_made_up = isinstance(owner, type) and str(text).startswith((f"{owner.__name__}(", "An enumeration."))
    return inspect.cleandoc(text) if isinstance(text, str) and not is_made_up else ""


def _said_of(hint: Any) -> str:
    """What `Annotated` says of a parameter."""
    extras = getattr(hint, "__metadata__", ())
    return " ".join(
        filter(None, (each if isinstance(each, str) else getattr(each, "description", "") for each in extras))
    )
