"""How each type of value is copied into and out of one machine."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, MappingView
from enum import Enum, auto
from functools import lru_cache, partial
from math import inf
from operator import attrgetter
from types import SimpleNamespace
from typing import Any, NamedTuple

from ...assembly.discovery import takers
from ...core.builtins import Builtin
from ...core.context import Coroutine, Function
from ...core.crossing import Copy, EnumMember, Raised
from ...core.domains import Domain
from ...core.errors import describe
from ...core.host_signals import is_from_signal_handler
from ...core.parts import Parts
from ...core.values import Bound, TailCall
from ..classes import Classes
from ..classes.recognize import full_name, simplifier

_CONTAINERS = (dict, list, set, tuple, frozenset)
_OURS = {"Copy", "EnumMember", "Raised"}
_RULES_KEPT = 1000  # a host may make classes without end
_LONGEST_KEY = 64
_SMALL = (1 << 30) - 1  # CPython compares integers up to this one fastest


class ScriptFunction:
    """A script's function as a Python callable. Calling it is like `Context.call`."""

    __slots__ = ("_context", "_value")

    def __init__(self, context: Any, value: Any) -> None:
        self._context, self._value = context, value

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        try:
            if not hasattr(self._context, "_free"):  # a callback is spared the stack that `*` would take
                return self._context._call_back(self, arguments, keywords)
            return self._context.call(self, *arguments, **keywords)
        finally:
            del self, arguments, keywords  # an exception may keep this frame

    def __eq__(self, other: object) -> bool:
        return type(other) is ScriptFunction and self._value is other._value

    def __hash__(self) -> int:
        return id(self._value)

    def __deepcopy__(self, memo: object) -> ScriptFunction:
        return self  # as for Python's own functions

    def __repr__(self) -> str:
        return repr(self._value) if type(self._value) in (Function, Builtin) else "<a script's callable>"


class Shape(Enum):
    """The ways to copy a value. Each says what its rule's `apply(value)` gives."""

    #: The whole copy.
    SCALAR = auto()
    #: The same, for a value that can change, and so must be copied only once.
    BUFFER = auto()
    #: Another value, to copy in its place.
    ALIAS = auto()
    #: The copy, and a dict inside it whose values have yet to be copied.
    FIELDS = auto()
    #: The same, and a function that makes the copy an instance of its class once those are complete.
    INSTANCE = auto()
    #: An empty copy, the pairs to go in it, and `put(copy, key, value)`. Keys are not copied.
    ENTRIES = auto()
    #: Nothing: it is one of Python's own containers, and so is its copy.
    NATIVE = auto()
    #: The items, and a function that makes the immutable copy from their copies.
    ITEMS = auto()
    #: Nothing: a script's function goes out as a `ScriptFunction`, and comes back as itself.
    FUNCTION = auto()


class Rule(NamedTuple):
    shape: Shape
    apply: Any = None


def _same(value: Any) -> Any:
    return value


def _is_native(kind: type, domain: Domain[Any] | None) -> bool:
    if domain is None or kind not in _CONTAINERS or kind not in domain.host_types:
        return False
    return not (domain.put or domain.from_host or domain.to_host)


def _takes_64_bits(integers: Domain[Any]) -> bool:
    try:
        return all(integers.fit((integers.from_host or _same)(end)) is end for end in (-(1 << 63), 1 << 63))
    except Exception:  # whatever it means, each such integer is then left to the domain
        return False


class Direction:
    """The rules for one direction, by type. A type's rule is found when its first value is met."""

    __slots__ = (
        *("bits", "by_fields", "classes", "dicts", "high", "kept_keys"),
        *("lists", "low", "parts", "plain", "rules"),
    )

    def __init__(
        self, parts: Parts[Any, Any, Any], classes: Classes, plain: Iterable[type], low: int, high: int
    ) -> None:
        self.parts, self.classes = parts, classes
        #: The types whose copies may be hashed by their fields, and so must be complete to be keys.
        self.by_fields: set[type] = {Copy}
        #: The types, and the range of integers, that need no copy and no check.
        self.plain = frozenset(plain)
        self.low, self.high = low, high
        #: Integers shorter than this need none either. Timestamps and keys are often beyond that range.
        self.bits = 64 if low < high and _takes_64_bits(parts.domains[int]) else 0
        #: The types `dict` and `list`, each where the quick copy may copy it whole; or else None.
        self.dicts, self.lists = (kind if self._is_whole(kind) else None for kind in (dict, list))
        #: If dicts have a `put`: the keys that it is known to leave as they are.
        self.kept_keys: set[str] | None = set() if self.dicts and parts.domains[dict].put else None
        self.rules: dict[type, Rule] = {}

    def _is_whole(self, kind: type) -> bool:
        domain = self.parts.domains.get(kind)
        return str in self.plain and domain is not None and (domain.plain or _is_native(kind, domain))

    def keeps(self, key: Any) -> bool:
        """Whether a dict's `put` stores a value under this very key."""
        put: Any = self.parts.domains[dict].put
        if type(key) is not str or self.kept_keys is None:
            return False
        probe: dict[Any, Any] = {}
        try:
            put(probe, key, self.parts.default)
        except ValueError:
            return False
        if key in probe and len(key) <= _LONGEST_KEY and len(self.kept_keys) < _RULES_KEPT:
            self.kept_keys.add(key)
        return key in probe

    def learn(self, kind: type) -> Rule:
        """Find and keep a type's rule, or raise `ValueError` if its values cannot be copied."""
        rule = self._find(kind)
        if len(self.rules) >= _RULES_KEPT:
            self.rules.clear()
            self.by_fields.intersection_update((Copy, kind))
        self.rules[kind] = rule
        return rule

    def _find(self, kind: type) -> Rule:
        raise NotImplementedError


class Inward(Direction):
    __slots__ = ()

    def _find(self, kind: type) -> Rule:
        if kind is ScriptFunction:
            return Rule(Shape.FUNCTION)
        self._load_modules(kind)
        takes = {host: domain for domain in [*self.parts.domains.values()] for host in domain.host_types}
        if kind in (Copy, EnumMember, Raised):
            return self._plain_data(kind, takes)
        if kind in takes and kind is not SimpleNamespace:
            return _entering(kind, takes[kind])
        if EnumMember in takes and issubclass(kind, Enum):
            return Rule(
                Shape.ALIAS, lru_cache(1024)(self._member) if issubclass(kind, Hashable) else self._member
            )
        if simplify := simplifier(kind):
            return Rule(Shape.ALIAS, simplify)
        # A subclass may enter only where the domain can copy it into one of its own types.
        for base in [*kind.__mro__, *takes] if kind is not bool else ():
            if base in takes and base is not SimpleNamespace and issubclass(kind, base):
                if takes[base].from_host:
                    return _entering(kind, takes[base])
                if _is_native(base, takes[base]):
                    return self._plain_container(kind, base)
        if issubclass(kind, Mapping) and _is_native(dict, takes.get(dict)):
            return self._plain_container(kind, dict)
        if Raised in takes and issubclass(kind, BaseException):
            return Rule(Shape.ALIAS, self.classes.take_apart)
        if layout := self.classes.layout(kind):
            if layout.description.hashing == "fields":
                self.by_fields.add(kind)
            keep, constant = _guarded(layout.keep), Copy(layout.description)
            known = layout.description.known
            head = (lambda value: Copy(constant.cls, {}, keep(value))) if known else lambda _: constant
            if rule := _record(takes, head, _guarded(layout.read)):
                return rule
        raise ValueError(self._unclaimed(kind))

    def _member(self, value: Any) -> Any:
        return self.classes.take_apart(value) or value.value

    def _plain_data(self, kind: type, takes: dict[type, Domain[Any]]) -> Rule:
        make: Any = takes[kind].from_host if kind in takes else None
        if kind is EnumMember:
            return Rule(Shape.SCALAR, make) if make else Rule(Shape.ALIAS, attrgetter("value"))
        if kind is Raised and make:
            return Rule(
                Shape.ITEMS, lambda value: (value.parts(), lambda parts: make(value.with_parts(parts)))
            )
        if kind is Copy and (rule := _record(takes, _same, lambda value: dict(value.fields))):
            return rule
        raise ValueError(
            f"this machine has no values for {'an exception' if kind is Raised else 'an object'}"
        )

    def _load_modules(self, kind: type) -> None:
        """A private module is there for the types that no domain of the machine's own takes."""
        names = {full_name(base) for base in kind.__mro__}
        for module in [*self.parts.finder.listed()]:
            if not names.isdisjoint(module.host_types):
                taken = any(issubclass(kind, each.host_types) for each in [*self.parts.domains.values()])
                if not (module.private and taken):
                    self.parts.load_module(self.parts, module)

    def _plain_container(self, kind: type, base: type) -> Rule:
        if base is tuple and hasattr(kind, "_fields"):
            for domain in [*self.parts.domains.values()]:
                if make := domain.from_named_tuple:
                    return Rule(Shape.ITEMS, lambda value: (value, lambda items: make(value, items)))
        return Rule(Shape.ALIAS, _guarded((lambda value: dict(value.items())) if base is dict else base))

    def _unclaimed(self, kind: type) -> str:
        def takes(domain: Domain[Any]) -> bool:
            inherits = domain.from_host and kind is not bool and issubclass(kind, domain.host_types)
            return bool(inherits) or kind in domain.host_types

        present = [*self.parts.domains.values()]
        advice, displaces = takers(takes, present)
        if displaces:  # changing plugins is seldom what its host wants
            kinds = sorted({host.__name__ for domain in present for host in domain.host_types} - _OURS)
            advice = f" (it takes {', '.join(kinds)}){advice}"
        return f"no value domain of this machine takes the type {full_name(kind)}{advice or _remedy(kind)}"


def _remedy(kind: type) -> str:
    """What a host can do with a type that no plugin takes."""
    if any("__call__" in vars(base) for base in kind.__mro__):
        return "; give functions to `assemble`, in `functions`"
    if issubclass(kind, Iterator | MappingView):
        return "; pass a list of its items"
    if kind.__module__ != "builtins":
        return "; convert it to plain data, or share it by reference with `guvm.expose`"
    return ""


def _entering(kind: type, domain: Domain[Any]) -> Rule:
    make, put = domain.from_host or _same, domain.put
    if _is_native(kind, domain):
        return Rule(Shape.NATIVE)
    if domain.buffer:
        return Rule(Shape.BUFFER, make)
    if put is None:
        return Rule(Shape.SCALAR, make if domain.bounds == (None, None) else lambda v: domain.fit(make(v)))
    if kind is dict or kind is list or kind is tuple:
        entries: Any = dict.items if kind is dict else enumerate
    else:
        entries = _guarded(
            lambda value: [*(value.items() if isinstance(value, Mapping) else enumerate(value))]
        )
    return Rule(Shape.ENTRIES, lambda value: (make(value), entries(value), put))


def _record(
    takes: dict[type, Domain[Any]], head: Callable[[Any], Copy], read: Callable[[Any], dict[str, Any]]
) -> Rule | None:
    """For a dataclass or its like. `head` gives what a domain that takes `Copy` makes an empty one from."""
    if (domain := takes.get(Copy)) and domain.from_host and domain.fields:
        make, fields_of = domain.from_host, domain.fields

        def apply(value: Any) -> tuple[Any, dict[str, Any]]:
            fields = fields_of(copy := make(head(value)))
            fields |= read(value)
            return copy, fields

        return Rule(Shape.FIELDS, apply)
    if objects := takes.get(SimpleNamespace):
        return _object(objects, read)
    return Rule(Shape.ALIAS, read) if dict in takes else None


def _object(domain: Domain[Any], read: Callable[[Any], dict[str, Any]]) -> Rule:
    make, fields_of = domain.from_host or _same, domain.fields
    if fields_of is None:
        if domain.put is None:
            return Rule(Shape.SCALAR, make)
        return Rule(Shape.ENTRIES, lambda value: (make(value), read(value).items(), domain.put))

    def apply(value: Any) -> tuple[Any, dict[str, Any]]:
        fields = fields_of(copy := make(value))
        fields |= read(value)
        return copy, fields

    return Rule(Shape.FIELDS, apply)


def _guarded(read: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """The host's own class may fail, which is no plugin's fault."""

    def guarded(value: Any) -> Any:
        try:
            return read(value)
        except Exception as error:
            if is_from_signal_handler(error):
                raise
            raise ValueError(f"reading it raised {describe(error)}") from error

    return guarded


class Outward(Direction):
    __slots__ = ()

    def _find(self, kind: type) -> Rule:
        domain = self.parts.domains.get(kind)
        if kind is Function or kind is Builtin or kind is Bound:
            return Rule(Shape.FUNCTION)
        if kind is Copy:
            return Rule(Shape.INSTANCE, self._instance)
        together = self.classes.put_together
        if kind is EnumMember:
            return Rule(Shape.SCALAR, together)
        if kind is Raised:
            return Rule(
                Shape.ITEMS, lambda value: (value.parts(), lambda parts: together(value.with_parts(parts)))
            )
        if kind is TailCall:
            return Rule(Shape.ITEMS, lambda call: (call.arguments, lambda parts: call.callee(*parts)))
        if kind is Coroutine:
            return Rule(Shape.SCALAR, _unfinished)
        if domain is None or not (domain.to_host or domain.host_types or domain.fields or domain.call):
            raise _cannot_leave(self.parts.kind(kind))
        make, entries, fields = domain.to_host, domain.entries, domain.fields
        if _is_native(kind, domain):
            return Rule(Shape.NATIVE)
        if domain.buffer and make:
            return Rule(Shape.BUFFER, make)
        if domain.put and entries:
            return Rule(Shape.ENTRIES, lambda value: _emptied((make or _same)(value), entries(value)))
        if make:
            return Rule(Shape.ALIAS if domain.contents or domain.needs else Shape.SCALAR, make)
        if fields:
            return Rule(Shape.FIELDS, lambda value: (copy := fields(value).copy(), copy))
        return Rule(Shape.SCALAR, _same) if domain.host_types else Rule(Shape.FUNCTION)

    def _instance(self, value: Copy) -> tuple[Any, dict[str, Any], Callable[[], None]]:
        blank, fields = self.classes.blank(value), value.fields.copy()
        return blank, fields, partial(self.classes.fill, blank, value, fields)


def _cannot_leave(name: str, advice: str = "") -> ValueError:
    return ValueError(f"{'an' if name[:1] in 'aeiou' else 'a'} {name} cannot leave the script{advice}")


def _unfinished(coroutine: Coroutine) -> Any:
    """It is called what its language calls it."""
    advice = "await it" if coroutine.kind == "coroutine" else "collect its items"
    raise _cannot_leave(coroutine.kind, f"; {advice} first")


def _emptied(copy: Any, entries: Any) -> tuple[Any, Any, Any]:
    return copy, entries, _append if isinstance(copy, list) else type(copy).__setitem__


def _append(container: list[Any], key: Any, value: Any) -> None:
    container.append(value)


class Rules:
    """Both directions of one machine."""

    __slots__ = ("inward", "outward")

    def __init__(self, parts: Parts[Any, Any, Any], classes: Classes) -> None:
        domains = parts.domains
        own = [kind for kind, domain in domains.items() if kind in domain.host_types and not domain.to_host]
        plain = [kind for kind in own if kind not in _CONTAINERS and not domains[kind].fields]
        low, high = 0, -1
        if int in plain:  # wider integers are left to their domain's own check
            least, most = domains[int].bounds
            low = int(max(-inf if least is None else least, -_SMALL))
            high = int(min(inf if most is None else most, _SMALL))
        unchecked = (kind for kind in plain if kind is not int and not domains[kind].from_host)
        self.inward = Inward(parts, classes, unchecked, low, high)
        self.outward = Outward(parts, classes, plain, low, high)
