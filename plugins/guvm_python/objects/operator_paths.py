"""The fast paths of operators, tests of truth and subscripts."""

from __future__ import annotations

from types import NoneType
from typing import Any

from guvm.plugin import Builtin, FastPath
from guvm_core.integers import small

from . import fast
from .costs import BIT_PRODUCTS, BITS, COPIED, ITEMS, SCANNED
from .light import (
    COMPARED,
)
from .mappings import DICTS, Counter, DefaultDict, Deque, OrderedDict
from .model import TYPES, Instance

_MIXED = ((float, float, ""), (float, int, small("b")), (int, float, small("a")))
_SIGNS = {
    **{"add": "+", "sub": "-", "mul": "*", "truediv": "/", "floordiv": "//", "mod": "%"},
    **{
        "and": "&",
        "or": "|",
        "xor": "^",
        "lt": "<",
        "le": "<=",
        "gt": ">",
        "ge": ">=",
        "eq": "==",
        "ne": "!=",
    },
}


_COMPARISONS = ("lt", "le", "gt", "ge", "eq", "ne")
_PAIRS = f"{fast.integers(2).format('a')} and {fast.integers(2).format('b')}"
#: The operators that are free on fast.integers of moderate size, and those of them that take quadratic time.
ON_INTEGERS = frozenset(_SIGNS) - {"truediv"}
#: Pairs of types whose values are never equal.
UNLIKE = ((NoneType, str), (NoneType, int), (str, int), (int, str), (tuple, str), (str, tuple))
QUADRATIC = ("mul", "floordiv", "mod")


def on_instances(operator: str, methods: tuple[str, str, str], attempt: Any) -> list[FastPath]:
    """`methods` are those to try in place, on the left and on the right, through the script `attempt`."""
    in_place, left, right = methods
    paths = []

    def add(kinds: tuple[type, type], owner: str, name: str, tried: int, *guards: str) -> None:
        order = "a, b" if owner == "a" else "b, a"
        arguments = f"{owner}.cls.methods[{name!r}], {order}, {operator!r}, a, b, {tried}"
        guard = " and ".join(filter(None, (f"{name!r} in {owner}.cls.methods", *guards)))
        paths.append(fast.forward(kinds, "attempt", arguments, guard, attempt=attempt))

    plainly = in_place and f"{in_place!r} not in a.cls.lookup"
    if in_place:
        add((Instance, object), "a", in_place, 1)
    # A subclass on the right would be asked first.
    add(
        (Instance, Instance),
        "a",
        left,
        1 + bool(in_place),
        plainly,
        "(a.cls is b.cls or a.cls not in b.cls.mro)",
    )
    for kind in (int, float, str, NoneType):
        add((Instance, kind), "a", left, 1 + bool(in_place), plainly)
    for kind in (int, float):
        add((kind, Instance), "b", right, 2 + bool(in_place))
    if operator in ("eq", "ne"):
        same = "a is b" if operator == "eq" else "a is not b"
        paths += [
            FastPath((Instance, Instance), same, bool, guard="a.cls.equals_itself and b.cls.equals_itself"),
            FastPath((Instance, NoneType), same, bool, guard="a.cls.equals_itself"),
        ]
    return paths


def _on_sets(comparison: str) -> list[FastPath]:
    """CPython looks up the members of one set in the other."""
    ours, theirs = "ba" if comparison in ("gt", "ge") else "ab"
    expression, guard = f"a {_SIGNS[comparison]} b", fast.FEW_KEYS.format(ours)
    if comparison in ("le", "ge"):  # As a rule, the first member or two decide.
        expression = f"plainly_within({ours}, {theirs})"
        expression += f" if {fast.SMALL_TABLE.format(ours)} and len({ours}) <= len({theirs}) else None"
        guard = "result is not None"
    return [FastPath((kind, kind), expression, guard=guard, names=fast.LIGHT) for kind in (set, frozenset)]


def binary(operator: str) -> list[FastPath]:
    name = operator[1:] if operator[0] == "i" else operator
    sign = _SIGNS.get(name)
    expression, paths = f"a {sign} b", []
    if name in _COMPARISONS:
        paths += [FastPath((int, int), expression, bool, guard=f"({small('b')}) or ({small('a')})")]
        paths += [FastPath((left, right), expression, bool, guard=guard) for left, right, guard in _MIXED]
        paths += [
            FastPath((kind, kind), expression, bool, guard=fast.SHORT.format("b")) for kind in (str, bytes)
        ]
        paths += [FastPath((tuple, tuple), expression, bool, guard=_PAIRS)]
        light = f"len(a) + len(b) < {COMPARED} and are_light(a + b)"
        paths += [
            FastPath((kind, kind), expression, bool, guard=light, names=fast.LIGHT) for kind in (tuple, list)
        ]
        paths += _on_sets(name)
        if name in ("eq", "ne"):
            paths += [FastPath((bool, bool), expression, bool)]
            paths += [FastPath((Builtin, Builtin), "a is b" if name == "eq" else "a is not b", bool)]
            paths += [FastPath(kinds, str(name == "ne"), bool) for kinds in UNLIKE]
            paths += [
                FastPath((kind, NoneType), expression, bool)
                for kind in (NoneType, int, str, float, list, tuple, dict, bool)
            ]
    elif name in ("add", "sub", "mul", "and", "or", "xor"):
        paths += [FastPath((int, int), expression, int, guard=small("ab"))]
    elif name in ("floordiv", "mod", "truediv"):
        result = float if name == "truediv" else int
        paths += [FastPath((int, int), expression, result, guard=f"b != 0 and {small('ab')}")]
    elif name == "rshift":
        paths += [FastPath((int, int), "a >> b", int, guard=f"0 <= b < 256 and {small('a')}")]
        moderate = f"0 <= b < {BITS} and a.bit_length() < {BITS}"
        paths += [FastPath((int, int), "a >> b", int, guard=moderate, allocates=BITS // 7)]
    elif name == "lshift":
        paths += [FastPath((int, int), "a << b", int, guard="0 <= b < 128 and -2**128 < a < 2**128")]
        moderate = f"0 <= b < {BITS} - a.bit_length()"
        paths += [FastPath((int, int), "a << b", int, guard=moderate, allocates=BITS // 7)]
    elif name == "pow":
        paths += [FastPath((int, int), "a ** b", int, guard="0 <= b <= 4 and -2**60 < a < 2**60")]
        paths += [FastPath((int, int), "a ** b", int, guard="0 <= b < 512 and a.bit_length() * b < 512")]
        paths += [FastPath((float, float), "a ** b", float, guard="a > 0.0", partial=True)]
        paths += [FastPath((float, int), "a ** b", float, guard=small("b"), partial=True)]
        paths += [FastPath((int, float), "a ** b", float, guard="0 < a < 2**60", partial=True)]
    if name in ("add", "sub", "mul", "truediv", "floordiv", "mod"):
        divides = name not in ("add", "sub", "mul")
        paths += [FastPath((x, y), expression, float, guard=guard, partial=divides) for x, y, guard in _MIXED]
    if name in ON_INTEGERS:
        a, b = "a.bit_length()", "b.bit_length()"
        guard = f"{a} + {b} < {BITS}" + f" and b != 0 and {a} * {b} < {BIT_PRODUCTS}" * (name in QUADRATIC)
        result = bool if name in _COMPARISONS else int
        paths += [FastPath((int, int), expression, result, guard=guard, allocates=BITS // 7)]
    if name in ("add", "sub", "mul"):
        paths += [FastPath((int, bool), expression, int, guard=small("a"))]
    if operator == "mul":
        paths += [FastPath((list, int), "a * b", list, guard=f"0 <= b < {ITEMS} and len(a) * b < {ITEMS}")]
    if operator == "iadd":
        paths += [FastPath((list, list), "a", list, guard=f"len(b) < {ITEMS}", effect="a.extend(b)")]
    if name == "add":
        paths += [
            FastPath((kind, kind), "a + b", kind, guard=f"len(a) + len(b) < {COPIED}", allocates=4 * COPIED)
            for kind in (str, bytes)
        ]
        joined = (tuple, list) if operator == "add" else (tuple,)
        paths += [
            FastPath((kind, kind), "a + b", kind, guard=f"len(a) + len(b) < {ITEMS}") for kind in joined
        ]
    return paths


UNARY = {
    "neg": [FastPath((int,), "-a", int, guard=small("a")), FastPath((float,), "-a", float)],
    "pos": [FastPath((float,), "a", float)],
    "invert": [FastPath((int,), "-1 - a", int, guard=small("a"))],
}

IS = [FastPath((object, object), "a is b", bool)]
IS_NOT = [FastPath((object, object), "a is not b", bool)]

_ALWAYS_TRUE = "a.cls.always_true"
_NO_TEST = (
    'type(a) in TYPES and "__bool__" not in TYPES[type(a)].lookup and "__len__" not in TYPES[type(a)].lookup'
)
_NO_TEST += " and a is not None"
_TYPES = {"TYPES": TYPES}
TRUTH = [
    FastPath((bool,), "a", bool),
    FastPath((int,), "a != 0", bool),
    FastPath((NoneType,), "False", bool),
    *(FastPath((kind,), "not not a", bool) for kind in (*fast.SIZED, float)),
    FastPath((Instance,), "True", bool, guard=_ALWAYS_TRUE),
    FastPath((object,), "True", bool, guard=_NO_TEST, names=_TYPES),
]
NOT = [
    FastPath((bool,), "not a", bool),
    FastPath((int,), "a == 0", bool),
    FastPath((NoneType,), "True", bool),
    *(FastPath((kind,), "not a", bool) for kind in (*fast.SIZED, float)),
    FastPath((Instance,), "False", bool, guard=_ALWAYS_TRUE),
    FastPath((object,), "False", bool, guard=_NO_TEST, names=_TYPES),
]

_FEW_SCALARS = f"len(b) < {COMPARED} and SCALARS.issuperset(map(type, b))"
CONTAINS = [
    *(path for kind in (*DICTS, set, frozenset) for path in fast.keyed((..., kind), "a in b", bool)),
    *(
        FastPath(
            (item, kind), "a in b", bool, guard=f"{guard.format('a')} and {_FEW_SCALARS}", names=fast.LIGHT
        )
        for item, guard in fast.KEYS[:2]
        for kind in (tuple, list)
    ),
    *(
        FastPath(
            (Builtin, kind),
            "a in b",
            bool,
            guard=f"len(b) < {COMPARED} and are_built_in(b)",
            names=fast.LIGHT,
        )
        for kind in (tuple, list)
    ),
    FastPath((str, str), "a in b", bool, guard=fast.SHORT.format("b")),
]
_MAKES: dict[str, Any] = {"effect": "a[b] = result", "combined": "a[b]"}
GET_ITEM = [
    *(FastPath((kind, int), "a[b]", partial=True) for kind in (list, tuple)),
    *(path for kind in (dict, OrderedDict) for path in fast.keyed((kind, ...), "a[b]", partial=True)),
    *fast.keyed((Counter, ...), "a.get(b, 0)"),
    *fast.keyed((DefaultDict, ...), "a[b] if b in a else a.make()", guard="a.make is not None", **_MAKES),
    *fast.keyed((DefaultDict, ...), "a.get(b)", guard="b in a"),
    *fast.keyed((dict, ...), "a[b]", guard="b in a"),
    fast.special("__getitem__", 2),
    FastPath((Deque, int), "a[b]", guard=f"-{ITEMS} < b < {ITEMS}", partial=True),
    FastPath((str, int), "a[b]", str, partial=True),
    FastPath((bytes, int), "a[b]", int, partial=True),
    FastPath((range, int), "a[b]", int, guard=f"{fast.SHORT_RANGE} and -2**60 < b < 2**60", partial=True),
    fast.inherited_special("__getitem__", 2),
]
SET_ITEM = [
    FastPath((list, int, object), "None", NoneType, effect="a[b] = c", partial=True),
    *(
        path
        for kind in DICTS
        for path in fast.keyed((kind, ..., object), "None", NoneType, effect="a[b] = c")
    ),
    fast.special("__setitem__", 3),
    fast.inherited_special("__setitem__", 3),
]
DELETE_ITEM = [
    *fast.keyed((dict, ...), "None", NoneType, effect="del a[b]", partial=True),
    FastPath((list, int), "None", NoneType, guard=f"len(a) < {ITEMS}", effect="del a[b]", partial=True),
]

_BOUNDS = [
    (start, stop, step) for step in (NoneType, int) for start in (int, NoneType) for stop in (int, NoneType)
]
GET_SLICE = [
    FastPath((kind, *bounds), "a[b:c:d]", kind, guard=f"len(a) < {ITEMS}", partial=True)
    for kind in (list, tuple)
    for bounds in _BOUNDS
]
GET_SLICE += [
    FastPath(
        (str, *bounds), "a[b:c:d]", str, guard=fast.SHORT.format("a"), partial=True, allocates=4 * SCANNED
    )
    for bounds in _BOUNDS
]
GET_SLICE += [
    FastPath((kind, int, int, NoneType), "a[b:c]", kind, guard=f"0 <= b <= c < b + {ITEMS}")
    for kind in (str, list, tuple)
]
GET_SLICE += [
    FastPath((bytes, *bounds), "a[b:c:d]", bytes, guard=fast.SHORT.format("a"), partial=True)
    for bounds in _BOUNDS
]
GET_SLICE += [
    FastPath((range, *bounds), "a[b:c]", range, guard=" and ".join([fast.SHORT_RANGE, *limits]))
    for bounds in _BOUNDS[:4]
    for limits in [
        [f"-2**60 < {name} < 2**60" for name, kind in zip("bc", bounds, strict=False) if kind is int]
    ]
]
SET_SLICE = [
    FastPath(
        (list, *bounds, list),
        "None",
        NoneType,
        guard=f"len(a) + len(e) < {ITEMS}",
        effect="a[b:c:d] = e",
        partial=True,
    )
    for bounds in _BOUNDS
]
