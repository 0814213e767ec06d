"""Value domains and truthiness rules: all that the core knows about a machine's values."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Generic, TypeVar

from attrs import Factory, field, frozen

from .builtins import FastPath

V_co = TypeVar("V_co", covariant=True)

OPERATORS = ("+", "-", "*", "/", "%", "neg", "<", "<=", ">", ">=", "==", "index", "store", "len")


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

    #: The Python types that it accepts from the host. Empty if its values stay inside the script.
    host_types: tuple[type, ...] = field(
        default=Factory(lambda self: self.types, takes_self=True), kw_only=True
    )
    #: Copy a value in or out; `ValueError` refuses it. Without them it crosses as it is, so it must be
    #: immutable. For a container with `put` they make an empty one: going out, a `dict` or a `list`.
    from_host: Callable[[Any], V_co] | None = field(default=None, kw_only=True)
    to_host: Callable[[Any], Any] | None = field(default=None, kw_only=True)

    #: For a container: its `(key, value)` pairs, each key a `str` or an `int`.
    entries: Callable[[Any], Iterable[tuple[Any, Any]]] | None = field(default=None, kw_only=True)
    #: For a mutable container: `put(container, key, value)` adds an entry; `ValueError` refuses it.
    put: Callable[[Any, Any, Any], None] | None = field(default=None, kw_only=True)
    #: The bytes that a value holds, apart from its entries.
    size: Callable[[Any], int] = field(default=sys.getsizeof, kw_only=True)

    #: For snapshots: the value, apart from its entries, as JSON data.
    encode: Callable[[Any], Any] | None = field(default=None, kw_only=True)
    #: `decode(data)`; for a container without `put`, `decode(data, *values)`. The data is untrusted:
    #: raise `ValueError` or `TypeError` unless it makes a sound value.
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
class Truthiness:
    """A rule for conditional jumps. It covers functions and built-ins too, and may raise `Failure`."""

    name: str
    test: Callable[[Any], bool]
    fast: tuple[FastPath, ...] = ()
    id: str = field(default="", kw_only=True)
