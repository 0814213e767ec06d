"""All that a worker may have the host do, and the descriptions from which it makes its stand-ins."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from functools import partial
from itertools import islice
from operator import attrgetter
from typing import Any

from attrs import frozen

from ..core.errors import ConfigError, describe
from ..core.signature import Signature
from ..host.classes import Classes, Known
from ..host.exposure import Exposure, is_method, method_of
from ..host.functions import HostFunction, declare, is_async, parameters_of, wraps_async
from ..host.machine import Machine
from ..host.surroundings import declare_files
from . import standard
from .entering import Held, pickled
from .leaving import by_name, expect
from .wire import Made

_PIECE = 256  # items of an exposed object
_LONGEST_READ = 1 << 26


@frozen
class Offer:
    function: Callable[..., Any]
    #: The number of its arguments, where the host has fixed that.
    arity: int | None = None
    #: The class of its first argument, for an exposed member.
    receiver: type | None = None

    def check(self, arguments: tuple[Any, ...], keywords: dict[str, Any] | None) -> None:
        """A sound worker has refused a script's call that would not pass."""
        if type(arguments) is not tuple or (keywords is not None and not by_name(keywords)):
            raise TypeError("these are not the arguments of a call")
        if self.arity is not None and (keywords or len(arguments) != self.arity):
            raise TypeError("a call has the wrong number of arguments")
        if self.receiver and not issubclass(type(arguments[0]), self.receiver):
            raise TypeError("a member is used on an object of another class")


class Offers:
    """Each method offers something, and gives what to send in its place."""

    def __init__(self, classes: Classes, inherited: Offers | None = None) -> None:
        self._classes, self._inherited = classes, inherited
        self._table: dict[str, Offer] = {}

    def __getitem__(self, key: str) -> Offer:
        if key not in self._table and self._inherited:
            return self._inherited[key]
        return self._table[key]

    def _callable(self, key: str, offer: Offer, like: Any = None, signature: Signature | None = None) -> Made:
        self._table[key] = offer
        return Made("callable", (key, signature and _plain(signature), is_async(like), wraps_async(like)))

    def _function(self, key: str, declared: HostFunction) -> Made:
        function, arity = declared.function, declared.arity
        if function is None:
            return Made("host function", (None, arity))
        signature = parameters_of(function) if arity is None else None
        return Made(
            "host function", (self._callable(key, Offer(function, arity), function, signature), arity)
        )

    def _own_function(self, name: str, given: Any) -> Made:
        declared = declare(name, given)
        function = declared.function and self._classes.typed(name, declared.function)
        return self._function(f"own {name}", HostFunction(function, declared.arity))

    def _types(self, exposures: list[Exposure]) -> list[Made]:
        """Every known class. An exposed one is sent after those that it inherits from."""
        sent: dict[type, Made] = {}
        known = {each.kind: each for each in self._classes.known.values()}
        for exposure in sorted(exposures, key=lambda each: len(each.kind.__mro__)):
            bases = [sent[base] for base in exposure.kind.__mro__ if base in sent]
            sent[exposure.kind] = self._exposure(exposure, bases, known.pop(exposure.kind))
        return [*(sent[each.kind] for each in exposures), *map(self._known, known.values())]

    def _constructor(self, known: Known) -> Made:
        function, description = known.constructor, known.description
        words_itself = description.kind in ("model", "exception") and isinstance(function, type)
        signature = None if words_itself else parameters_of(function)
        return self._callable(f"class {description.known}", Offer(function), None, signature)

    def _known(self, known: Known) -> Made:
        return Made("known", (known.description, self._constructor(known)))

    def _exposure(self, exposure: Exposure, bases: list[Made], known: Known) -> Made:
        kind, methods, attributes = exposure.kind, {}, {}
        for member in {*exposure.members, *["__exit__"] * ("__enter__" in exposure.members)}:
            key = f"member {kind.__name__}.{member}"
            if member == "__init__":
                methods[member] = self._constructor(known)
            elif is_method(kind, member):
                function, signature = method_of(kind, member, self._classes.typed)
                offer = Offer(_take_items, 2, kind) if member == "__iter__" else Offer(function, None, kind)
                methods[member] = self._callable(key, offer, getattr(kind, member), signature)
            else:
                attributes[member] = self._callable(key, Offer(attrgetter(member), 1, kind))
        return Made(
            "exposure", ((kind.__name__, kind.__qualname__, kind.__module__), bases, methods, attributes)
        )

    def _object(self, key: str, **methods: Callable[..., Any]) -> Made:
        offered = {name: self._callable(f"{key}.{name}", Offer(each)) for name, each in methods.items()}
        return Made("object", (offered,))

    def _files(self, owner: str, files: Mapping[str, Any]) -> dict[str, Any]:
        return {
            path: each if type(each) is bytes else self._mount(f"{owner} {path}", each)
            for path, each in files.items()
        }

    def _mount(self, key: str, mount: Any) -> Made:
        def read(path: str, offset: int, size: int) -> bytes:
            return bytes(mount.read(_inside(path), max(offset, 0), max(min(size, _LONGEST_READ), 0)))

        return self._object(
            key,
            stat=lambda path: tuple(mount.stat(_inside(path))),
            list=lambda path: list(mount.list(_inside(path))),
            read=read,
        )

    def machine(self, machine: Machine[Any, Any, Any]) -> dict[str, Any]:
        """The recipe from which a worker assembles it."""
        recipe = dict(machine.__reduce__()[1][1])
        for plugin in recipe["plugins"]:
            try:
                pickled(plugin)
            except Exception as error:
                name = getattr(plugin, "name", type(plugin).__name__)
                raise ConfigError(
                    f"a worker needs the plugin {name!r}, which cannot be pickled: {describe(error)}"
                ) from error
        modules = {
            name: {
                key: self._function(f"module {name}.{key}", each) if isinstance(each, HostFunction) else each
                for key, each in members.items()
            }
            if isinstance(members, Mapping)
            else pickled(members)
            for name, members in recipe.pop("modules", {}).items()
        }
        own = {
            "modules": modules,
            "functions": {
                name: self._function(f"function {name}", each)
                for name, each in recipe.pop("functions", {}).items()
            },
            "types": self._types([each for each in recipe.pop("types", ()) if isinstance(each, Exposure)]),
            "files": self._files("machine's mount", recipe.pop("files", {})),
            "globals": recipe.pop("globals", None),
        }
        recipe["limits"], recipe["typed"] = machine.limits, False  # Arguments are checked in the host.
        return {name: pickled(each) for name, each in recipe.items()} | own

    def standard_streams(self) -> None:
        for name in ("stdout", "stderr"):
            self._table[f"sys.{name}"] = Offer(partial(_write_standard, name), 1)

    def settings(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Those of a context, which have been checked."""
        sent = {}
        for name, value in given.items():
            if value is None:
                continue
            if name in ("stdout", "stderr"):
                self._table[f"sys.{name}"] = Offer(lambda text: None, 1)
                value = self._object(name, write=partial(_write, value))
            elif name == "stdin" and not isinstance(value, str):
                value = self._object(name, readline=partial(_read_line, value))
            elif name == "functions":
                value = {key: self._own_function(key, each) for key, each in value.items()}
            elif name == "files":
                value = self._files("mount", declare_files(value))
            elif name == "clock":
                value = self._callable(name, Offer(partial(_read_clock, value), 0))
            elif name == "limits":
                value = pickled(value)
            elif name == "arguments":
                value = [*map(str.__str__, value)]
            sent[name] = value
        return sent


def _plain(signature: Signature) -> tuple[Any, ...]:
    return (
        *(signature.positional, signature.positional_only, signature.rest),
        *(signature.keyword_only, signature.rest_keywords, signature.optional),
    )


def _take_items(target: Any, rest: Held | None) -> tuple[list[Any], Held | None]:
    if rest is None:
        rest = Held(iter(target))
    elif expect(rest, Held).kind is not None:
        raise TypeError("this is no iterator")
    piece = [*islice(rest.value, _PIECE)]
    return piece, rest if len(piece) == _PIECE else None


def _inside(path: str) -> str:
    """A mount of the host's own making may rely on being asked only for what lies in it."""
    if expect(path, str) and not {"", ".", ".."}.isdisjoint(path.split("/")):
        raise FileNotFoundError(2, "No such file or directory")
    return path


def _write(stream: Any, text: str) -> None:
    stream.write(expect(text, str))


def _write_standard(name: str, text: str) -> None:
    if (stream := getattr(sys, name)) is not None:
        _write(stream, text)


def _read_line(stream: Any, size: int) -> Any:
    return stream.readline(max(min(size, _LONGEST_READ), 1))


def _read_clock(clock: Callable[[], Any]) -> Any:
    """A zone of the host's own class becomes its offset at that moment."""
    from datetime import datetime, timezone

    moment = clock()
    if not isinstance(moment, datetime):
        return moment
    moment = datetime.combine(moment.date(), moment.time(), moment.tzinfo)
    if standard.reduce(moment) or (offset := moment.utcoffset()) is None:
        return moment
    return moment.replace(tzinfo=timezone(offset, *filter(None, [moment.tzname()])))
