"""What fast paths are written with. The paths themselves stand beside their built-ins.

Each covers a case that the function does for free; `costs` has the sizes. A path that raises at a site is
dropped there, so the common ones are followed by a form that tests first.
"""

from __future__ import annotations

from types import NoneType
from typing import Any

from guvm.plugin import Builtin, FastPath, TailCall

from .costs import SCANNED
from .light import (
    COMPARED,
    KEY_BITS,
    SCALARS,
    TUPLE_BOUNDS,
    are_built_in,
    are_light,
    are_plain_keys,
    is_other_plain_key,
    is_short_key,
    plainly_within,
)
from .mappings import DICTS, Deque
from .model import METHOD, Class, Classed, Instance

SMALL_KEY = f"-2**{KEY_BITS} < {{0}} < 2**{KEY_BITS}"
SHORT_RANGE = " and ".join(f"-2**60 < a.{part} < 2**60" for part in ("start", "stop", "step"))
SHORT = f"len({{0}}) < {SCANNED}"
_TESTS = (are_built_in, are_light, are_plain_keys, is_other_plain_key, is_short_key, plainly_within)
SIZED = (list, str, tuple, set, frozenset, bytes, Deque, *DICTS)
#: The names that guards use.
LIGHT = {"SCALARS": SCALARS, **{test.__name__: test for test in _TESTS}}


def integers(count: int) -> str:
    """That a tuple is a plain key of so many integers, as coordinates are."""
    bound = TUPLE_BOUNDS[count] - 1
    tests = (f"type({{0}}[{at}]) is int and -{bound} < {{0}}[{at}] < {bound}" for at in range(count))
    return f"len({{0}}) == {count} and {' and '.join(tests)}"


KEYS = (
    (str, SHORT),
    (int, SMALL_KEY),
    *((tuple, guard) for guard in (integers(2), integers(3), "is_short_key({0})")),
    (Instance, '{0}.cls.by_identity and hasattr({0}, "serial")'),
    (object, "is_other_plain_key({0})"),
)
#: A table that was once large is slow to go through, however few keys it has.
SMALL_TABLE = f"len({{0}}) < {COMPARED} and {{0}}.__sizeof__() < 2048"
FEW_KEYS = SMALL_TABLE + " and are_plain_keys({0})"


def forward(
    operands: tuple[type, ...], callee: str, arguments: str, guard: str = "", **names: Any
) -> FastPath:
    """A path for a case in which the function asks for this very tail call."""
    call = f"TailCall({callee}, ({arguments},))" if arguments else f"TailCall({callee}, ())"
    return FastPath(operands, call, guard=guard, names={"TailCall": TailCall, **names})


def special(name: str, count: int, through: str = "", **names: Any) -> FastPath:
    """Call a special method of the first operand, directly or by handing it to the callee in `through`."""
    method, operands = f"a.cls.methods[{name!r}]", ", ".join("abc"[:count])
    callee, _, arguments = ", ".join(filter(None, (through, method, operands))).partition(", ")
    kinds = (Instance, *[object] * (count - 1))
    return forward(kinds, callee, arguments, f"{name!r} in a.cls.methods", **names)


def inherited_special(name: str, count: int) -> FastPath:
    """The same for an instance of a subclass of a built-in type, whose method may be that type's."""
    found = f"a.cls.lookup.get({name!r})"
    native = f"type({found}) is Builtin and {found}.tag is METHOD"
    guard = f"isinstance(a, Classed) and type(a.cls) is Class and ({name!r} in a.cls.methods or {native})"
    names = {"Builtin": Builtin, "Class": Class, "Classed": Classed, "METHOD": METHOD}
    return forward((object,) * count, f"a.cls.lookup[{name!r}]", ", ".join("abc"[:count]), guard, **names)


def keyed(operands: tuple[Any, ...], expression: str, result: type = object, **more: Any) -> list[FastPath]:
    """A path for each sort of plain key. Among the operands, `...` stands for the key."""
    at, also = operands.index(...), more.pop("guard", "")
    return [
        FastPath(
            (*operands[:at], kind, *operands[at + 1 :]),
            expression,
            result,
            guard=guard.format("abc"[at]) + (also and f" and {also}"),
            names=LIGHT,
            **more,
        )
        for kind, guard in KEYS
    ]


def over_range(opener: str) -> FastPath:
    """CPython has another type of iterator for a range whose numbers do not fit a machine word."""
    kind = type(iter(range(0)))
    return FastPath((range,), f"{opener}(a)", guard="type(result) is narrow", names={"narrow": kind})


APPEND = [FastPath((list, object), "None", NoneType, effect="a.append(b)")]
