"""Value domains and truthiness rules: all that the core knows about a machine's values."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Generic

from attrs import Factory, field, frozen

from .builtins import Builtin, FastPath, Value
from .generics import V_co, V_contra

OPERATORS: tuple[str, ...] = (
    "+",
    "-",
    "*",
    "/",
    "%",
    "neg",
    "<",
    "<=",
    ">",
    ">=",
    "==",
    "index",
    "store",
    "len",
)
OPERATORS += ("iter", "call", "attribute")


@frozen(eq=False)
class Domain(Generic[V_co]):
    """One kind of value. Only `name` and `types` are required."""

    name: str
    #: The exact Python types of its values. No two domains of a machine may share one.
    types: tuple[type[V_co], ...]
    #: The value's text, whole or as pieces. A piece that is no `str` is a value to show in its place.
    show: Callable[[Any], str | Iterable[Any]] = field(default=str, kw_only=True)
    #: By a name in `OPERATORS`: `function(handle, *operands)`, returning `NotImplemented` to decline.
    operators: Mapping[str, Callable[..., Any]] = field(factory=dict, kw_only=True)
    #: By operator: cases to inline. They must be cases that no language has its own rule for.
    fast: Mapping[str, Sequence[FastPath]] = field(factory=dict, kw_only=True)
    #: By regular expression: readers of literals that a language does not own. `ValueError` rejects one.
    literals: Mapping[str, Callable[[str], V_co]] = field(factory=dict, kw_only=True)
    #: For `int`: the least and greatest value, where there is one. The compiled engine relies on them.
    bounds: tuple[int | None, int | None] = field(default=(None, None), kw_only=True)

    #: By name: built-ins that take the value first. Reading a method gives a `Bound`, and reading a
    #: property calls it.
    methods: Mapping[str, Builtin[Any, Any, Any]] = field(factory=dict, kw_only=True)
    properties: Mapping[str, Builtin[Any, Any, Any]] = field(factory=dict, kw_only=True)
    #: Makes its values callable: gives the real callee, then the arguments to put before the call's own.
    #: It takes constant time and has no effect, but it may raise `Failure`.
    call: Callable[[Any], tuple[Any, ...]] | None = field(default=None, kw_only=True)
    #: `Next` can advance its values, with Python's `iter` and `next`. A step takes constant time, runs no
    #: script code, and may fail with `Failure` or `RuntimeError`.
    iterator: bool = field(default=False, kw_only=True)

    #: The Python types that it accepts from the host. Empty if its values stay inside the script.
    host_types: tuple[type, ...] = field(
        default=Factory(lambda self: self.types, takes_self=True), kw_only=True
    )
    #: Copy a value in or out; `ValueError` refuses it. Without them it crosses as it is, so it must be
    #: immutable. For a container with `put` they make an empty one: going out, a `dict` or a `list`.
    #: For one with `needs` or `contents`, `to_host` makes a Python container of the script's values.
    from_host: Callable[[Any], V_co] | None = field(default=None, kw_only=True)
    to_host: Callable[[Any], Any] | None = field(default=None, kw_only=True)
    #: Its values can change but hold no others, as a buffer of bytes. `from_host` and `to_host` make whole
    #: copies, once for a value that is met twice, and no constant of a program is one.
    buffer: bool = field(default=False, kw_only=True)
    #: For an object with named fields: the dict that holds them. It leaves as a copy of that dict. If
    #: `host_types` has `SimpleNamespace`, the public fields of dataclasses and their like are put in it.
    fields: Callable[[Any], dict[str, Any]] | None = field(default=None, kw_only=True)
    #: `from_named_tuple(original, items)` makes the value for one of the host's, from copies of its items.
    from_named_tuple: Callable[[Any, list[Any]], Any] | None = field(default=None, kw_only=True)

    #: For a container: its `(key, value)` pairs, each key a `str` or an `int`.
    entries: Callable[[Any], Iterable[tuple[Any, Any]]] | None = field(default=None, kw_only=True)
    #: For a mutable container: `put(container, key, value)` adds an entry; `ValueError` refuses it.
    put: Callable[[Any, Any, Any], None] | None = field(default=None, kw_only=True)
    #: For a `dict` or a `list` whose `put` stores any value as Python would, though it may change or refuse
    #: a key. The host's data is then copied whole, which is several times faster.
    plain: bool = field(default=False, kw_only=True)
    #: The values that `decode` must be given first, such as an instance's class or a tuple's items. No
    #: value may need itself, however indirectly.
    needs: Callable[[Any], Sequence[Any]] | None = field(default=None, kw_only=True)
    #: In place of `entries` and `put`, for a mutable container with no such keys: all the values that it
    #: holds, and `fill(handle, empty, values)`, which gets them in that order. `ValueError` refuses them.
    contents: Callable[[Any], Iterable[Any]] | None = field(default=None, kw_only=True)
    fill: Callable[[Any, Any, list[Any]], None] | None = field(default=None, kw_only=True)
    #: A restore fills its values after all others, since `fill` looks into the containers that it gets.
    fill_last: bool = field(default=False, kw_only=True)
    #: The bytes that a value holds, apart from the values in it.
    size: Callable[[Any], int] = field(default=sys.getsizeof, kw_only=True)

    #: For snapshots: the value, apart from its entries, as JSON data.
    encode: Callable[[Any], Any] | None = field(default=None, kw_only=True)
    #: `decode(data, *values)`, with what it `needs`, or else with its entries if it has no `put`. All of it
    #: is untrusted: raise `ValueError` or `TypeError` unless it makes a sound value.
    decode: Callable[..., V_co] | None = field(default=None, kw_only=True)
    #: `plugin.name`, given at assembly. Snapshots store it.
    id: str = field(default="", kw_only=True)

    def fit(self, value: Any) -> Any:
        """Return `value`, or raise `ValueError` if it is an integer outside `bounds`."""
        low, high = self.bounds
        if type(value) is int and ((low is not None and value < low) or (high is not None and value > high)):
            shown = value if value.bit_length() <= 256 else f"an integer of {value.bit_length():,} bits"
            span = f"{'any' if low is None else low} to {'any size' if high is None else high}"
            raise ValueError(f"{shown} does not fit the machine's {self.name} type ({span})")
        return value


@frozen(eq=False)
class Truthiness(Generic[V_contra]):
    """A rule for conditional jumps. It covers functions and built-ins too, and may raise `Failure`."""

    name: str
    test: Callable[[Value[V_contra]], bool]
    fast: tuple[FastPath, ...] = ()
    id: str = field(default="", kw_only=True)
