"""One machine's view of the host's classes."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from enum import Enum
from functools import partial
from typing import Any

from attrs import evolve, frozen

from ...core.crossing import Copy, EnumMember, HostClass, Raised
from ...core.errors import ConfigError, describe
from ...core.host_signals import is_from_signal_handler
from . import exceptions
from .recognize import full_name, is_root_model
from .records import Layout, kind_of, layout_of

_KEPT = 1000  # layouts; a host may make classes without end


@frozen(eq=False)
class Known:
    """A class that scripts can name, and whose instances come back as themselves."""

    description: HostClass
    #: None where the class is in another process. Its instances then leave as plain data.
    kind: Any
    #: What a script's call of the class does: a callable, or what `functions` takes. None if it is refused.
    constructor: Any


class Refused(ValueError):
    """A class will not have what a script made of one of its instances."""


def can_be_known(kind: object) -> bool:
    if not isinstance(kind, type) or is_root_model(kind):
        return False
    if issubclass(kind, BaseException):
        return not exceptions.is_standard(kind)
    return issubclass(kind, Enum) or kind_of(kind) not in (None, "namespace")


class Classes:
    """Threads share it. At worst two of them work out the same layout."""

    def __init__(
        self,
        kinds: Iterable[Any] = (),
        exposed: Mapping[type, Collection[str]] = {},
        taken: Collection[str] = (),
        checker: Callable[[str, Callable[..., Any]], Any] | None = None,
    ) -> None:
        """`taken` are the names of the host's functions. `checker` wraps a callable for `typed=True`."""
        self._checker = checker
        self._names: dict[type, str] = {}
        self._layouts: dict[type, Layout | None] = {}
        self._checks: dict[str, Callable[..., Any] | None] = {}
        #: By the name of the constructor, which is the class's own unless that is taken.
        self.known: dict[str, Known] = {each.description.known: each for each in kinds if type(each) is Known}
        for kind in dict.fromkeys([*exposed, *(each for each in kinds if type(each) is not Known)]):
            free = (name for name in (kind.__name__, full_name(kind)) if name not in taken)
            if (name := next((each for each in free if each not in self._names.values()), None)) is None:
                raise ConfigError(f"two known classes are named {full_name(kind)}")
            self._names[kind] = name
        heirs = [kind for kind in self._names if kind not in exposed and kind_of(kind)]
        for kind in heirs:  # Their instances must not come back as less than they were. They get no global.
            heir: type
            for heir in type.__subclasses__(kind):
                if heir not in self._names and full_name(heir) not in self._names.values():
                    self._names[heir] = full_name(heir)
                    heirs.append(heir)
        self._exposed = exposed
        for kind, name in self._names.items():
            refused = kind in exposed and "__init__" not in exposed[kind]
            constructor = (
                partial(_member_of, kind) if issubclass(kind, Enum) else self._constructor(name, kind)
            )
            self.known[name] = Known(self.describe(kind), kind, None if refused else constructor)
            self._checks[name] = getattr(constructor, "check", None) if constructor is not kind else None

    def _constructor(self, name: str, kind: type) -> Any:
        try:
            return self.typed(name, kind)
        except ConfigError:
            if name == kind.__name__:
                raise
            return kind  # The host did not ask for this one, so it must not stop the assembly.

    def typed(self, name: str, function: Callable[..., Any]) -> Any:
        """With `typed=True`, the function behind a check of its arguments; otherwise itself."""
        return self._checker(name, function) if self._checker else function

    def layout(self, kind: type) -> Layout | None:
        """For a dataclass or its like."""
        if (found := self._layouts.get(kind)) is None and (found := layout_of(kind, self._is_heir(kind))):
            if len(self._layouts) >= _KEPT:
                self._layouts.clear()
            found = self._layouts[kind] = evolve(found, description=self._placed(kind, found.description))
        return found

    def _is_heir(self, kind: type) -> bool:
        return any(base in self._names for base in kind.__mro__)

    def describe(self, kind: Any) -> HostClass:
        if kind in self._exposed:
            description = HostClass(kind.__name__, "exposed", full_name(kind))
        elif issubclass(kind, BaseException):
            if kind not in self._names:
                return exceptions.standard(kind)
            description = HostClass(kind.__name__, "exception", full_name(kind))
        elif issubclass(kind, Enum):
            listed = kind.__members__.items() if kind in self._names else ()
            members = tuple((name, each.value) for name, each in listed if _is_simple(each.value))
            others = tuple(name for name, each in listed if not _is_simple(each.value))
            description = HostClass(kind.__name__, "enum", full_name(kind), members=members, absent=others)
        else:
            layout: Any = self.layout(kind)
            return layout.description  # type: ignore[no-any-return]
        return self._placed(kind, description)

    def _placed(self, kind: type, description: HostClass) -> HostClass:
        bases = tuple(map(self.describe, self._kept_classes(kind.__mro__[1:])))
        return evolve(description, known=self._names.get(kind, ""), bases=bases)

    def _kept_classes(self, kinds: Iterable[type]) -> list[type]:
        return [
            kind
            for kind in kinds
            if kind in self._names or (issubclass(kind, BaseException) and exceptions.is_standard(kind))
        ]

    # Going in

    def take_apart(self, value: Any) -> Copy | EnumMember | Raised | None:
        """An instance as plain data, with the host's own values inside it; None for any other value."""
        if isinstance(value, Enum):
            name = value.name or ""
            return (
                EnumMember(self.describe(type(value)), name, value.value) if _is_simple(value.value) else None
            )
        if isinstance(value, BaseException):
            kept = self._kept_classes(type(value).__mro__)
            whole = kept[0] is type(value) or kept[0] in self._names
            return exceptions.take_apart(value, tuple(map(self.describe, kept)), whole)
        if is_root_model(type(value)) or (layout := self.layout(type(value))) is None:
            return None
        return Copy(
            layout.description, layout.read(value), layout.keep(value) if layout.description.known else None
        )

    # Coming back

    def put_together(self, data: Copy | EnumMember | Raised) -> Any:
        """The reverse of `take_apart`, for data with the host's values inside it. May raise `ValueError`."""
        if isinstance(data, Copy):
            self.fill(made := self.blank(data), data, data.fields)
            return made
        if isinstance(data, EnumMember):
            kind = self._kind(data.cls)
            return data if kind is None else kind(data.value)
        for description in data.classes:
            if description.known and self._kind(description) is None:
                return data
            if (
                found := self._kind(description)
                if description.known
                else exceptions.find_standard(description)
            ):
                return exceptions.put_together(found, data)
        raise ValueError("an exception has no class that the host knows")

    def _kind(self, description: HostClass) -> Any:
        known = self.known.get(description.known)
        if known is None or known.description.kind != description.kind:
            raise ValueError(f"this machine does not know the class {description.name[:200]}")
        return known.kind

    def blank(self, copy: Copy) -> Any:
        """What `fill` makes into the instance. Others can hold it meanwhile, which is how cycles close."""
        kind = self._kind(copy.cls)
        return Copy(copy.cls, {}, copy.rest) if kind is None else object.__new__(kind)

    def fill(self, blank: Any, copy: Copy, fields: dict[str, Any]) -> None:
        if type(blank) is Copy:
            blank.fields.update(fields)
            return
        layout: Any = self.layout(type(blank))
        try:
            layout.fill(blank, fields, copy.rest or {}, self._checks[copy.cls.known])
        except Exception as error:
            if is_from_signal_handler(error):
                raise
            raise Refused(f"this is no valid {copy.cls.name}: {problems_of(error)}") from error


def problems_of(error: Exception) -> str:
    """What an error says. Pydantic's own text is long, and has a web address and the host's hidden values."""
    if type(error).__name__ != "ValidationError" or not hasattr(error, "errors"):
        return describe(error)
    found = (
        f"{'.'.join(map(str, each['loc']))}: {each['msg']}".removeprefix(": ") for each in error.errors()[:5]
    )
    return "; ".join(found)


def _is_simple(value: object) -> bool:
    return type(value) in (str, float) or (type(value) is int and value.bit_length() <= 1024)


def _member_of(kind: Any, value: Any, *, by_name: bool = False) -> Any:
    return kind[value] if by_name else kind(value)
