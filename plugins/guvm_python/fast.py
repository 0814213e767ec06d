"""The fast paths of operators and of the hidden functions that the lowering calls.

Each covers a case that the function does for free; `objects.costs` has the sizes. A path that raises at a
site is dropped there, so the common ones are followed by a form that tests first.
"""

from __future__ import annotations

from types import NoneType
from typing import Any

from guvm.plugin import Bound, Builtin, Cell, Coroutine, FastPath, TailCall
from guvm_core.integers import small

from .objects.costs import BIT_PRODUCTS, BITS, COPIED, ITEMS, SCANNED
from .objects.light import (
    COMPARED,
    KEY_BITS,
    SCALARS,
    TUPLE_BOUNDS,
    are_light,
    are_new_names,
    are_plain_keys,
    is_other_plain_key,
    is_short_key,
    plainly_within,
)
from .objects.mappings import DICTS, Counter, DefaultDict, Deque, OrderedDict
from .objects.model import METHOD, MISSING, TYPES, Class, Classed, Instance

_KEY = f"-2**{KEY_BITS} < {{0}} < 2**{KEY_BITS}"
SHORT_RANGE = " and ".join(f"-2**60 < a.{part} < 2**60" for part in ("start", "stop", "step"))
_SHORT = f"len({{0}}) < {SCANNED}"
_TESTS = (are_light, are_plain_keys, is_other_plain_key, is_short_key, plainly_within)
#: The names that guards use.
LIGHT = {"SCALARS": SCALARS, **{test.__name__: test for test in _TESTS}}


def integers(count: int) -> str:
    """That a tuple is a plain key of so many integers, as coordinates are."""
    bound = TUPLE_BOUNDS[count] - 1
    tests = (f"type({{0}}[{at}]) is int and -{bound} < {{0}}[{at}] < {bound}" for at in range(count))
    return f"len({{0}}) == {count} and {' and '.join(tests)}"


_KEYS = (
    (str, _SHORT),
    (int, _KEY),
    *((tuple, guard) for guard in (integers(2), integers(3), "is_short_key({0})")),
    (Instance, '{0}.cls.by_identity and hasattr({0}, "serial")'),
    (object, "is_other_plain_key({0})"),
)
#: A table that was once large is slow to go through, however few keys it has.
_SMALL_TABLE = f"len({{0}}) < {COMPARED} and {{0}}.__sizeof__() < 2048"
FEW_KEYS = _SMALL_TABLE + " and are_plain_keys({0})"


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
        for kind, guard in _KEYS
    ]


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
_PAIRS = f"{integers(2).format('a')} and {integers(2).format('b')}"
#: The operators that are free on integers of moderate size, and those of them that take quadratic time.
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
        paths.append(forward(kinds, "attempt", arguments, guard, attempt=attempt))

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
    expression, guard = f"a {_SIGNS[comparison]} b", FEW_KEYS.format(ours)
    if comparison in ("le", "ge"):  # As a rule, the first member or two decide.
        expression = f"plainly_within({ours}, {theirs})"
        expression += f" if {_SMALL_TABLE.format(ours)} and len({ours}) <= len({theirs}) else None"
        guard = "result is not None"
    return [FastPath((kind, kind), expression, guard=guard, names=LIGHT) for kind in (set, frozenset)]


def binary(operator: str) -> list[FastPath]:
    name = operator[1:] if operator[0] == "i" else operator
    sign = _SIGNS.get(name)
    expression, paths = f"a {sign} b", []
    if name in _COMPARISONS:
        paths += [FastPath((int, int), expression, bool, guard=f"({small('b')}) or ({small('a')})")]
        paths += [FastPath((left, right), expression, bool, guard=guard) for left, right, guard in _MIXED]
        paths += [FastPath((kind, kind), expression, bool, guard=_SHORT.format("b")) for kind in (str, bytes)]
        paths += [FastPath((tuple, tuple), expression, bool, guard=_PAIRS)]
        light = f"len(a) + len(b) < {COMPARED} and are_light(a + b)"
        paths += [
            FastPath((kind, kind), expression, bool, guard=light, names=LIGHT) for kind in (tuple, list)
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

_SIZED = (list, str, tuple, set, frozenset, bytes, Deque, *DICTS)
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
    *(FastPath((kind,), "not not a", bool) for kind in (*_SIZED, float)),
    FastPath((Instance,), "True", bool, guard=_ALWAYS_TRUE),
    FastPath((object,), "True", bool, guard=_NO_TEST, names=_TYPES),
]
NOT = [
    FastPath((bool,), "not a", bool),
    FastPath((int,), "a == 0", bool),
    FastPath((NoneType,), "True", bool),
    *(FastPath((kind,), "not a", bool) for kind in (*_SIZED, float)),
    FastPath((Instance,), "False", bool, guard=_ALWAYS_TRUE),
    FastPath((object,), "False", bool, guard=_NO_TEST, names=_TYPES),
]

_FEW_SCALARS = f"len(b) < {COMPARED} and SCALARS.issuperset(map(type, b))"
CONTAINS = [
    *(path for kind in (*DICTS, set, frozenset) for path in keyed((..., kind), "a in b", bool)),
    *(
        FastPath((item, kind), "a in b", bool, guard=f"{guard.format('a')} and {_FEW_SCALARS}", names=LIGHT)
        for item, guard in _KEYS[:2]
        for kind in (tuple, list)
    ),
    FastPath((str, str), "a in b", bool, guard=_SHORT.format("b")),
]
_MAKES: dict[str, Any] = {"effect": "a[b] = result", "combined": "a[b]"}
GET_ITEM = [
    *(FastPath((kind, int), "a[b]", partial=True) for kind in (list, tuple)),
    *(path for kind in (dict, OrderedDict) for path in keyed((kind, ...), "a[b]", partial=True)),
    *keyed((Counter, ...), "a.get(b, 0)"),
    *keyed((DefaultDict, ...), "a[b] if b in a else a.make()", guard="a.make is not None", **_MAKES),
    *keyed((DefaultDict, ...), "a.get(b)", guard="b in a"),
    *keyed((dict, ...), "a[b]", guard="b in a"),
    special("__getitem__", 2),
    FastPath((Deque, int), "a[b]", guard=f"-{ITEMS} < b < {ITEMS}", partial=True),
    FastPath((str, int), "a[b]", str, partial=True),
    FastPath((bytes, int), "a[b]", int, partial=True),
    FastPath((range, int), "a[b]", int, guard=f"{SHORT_RANGE} and -2**60 < b < 2**60", partial=True),
    inherited_special("__getitem__", 2),
]
SET_ITEM = [
    FastPath((list, int, object), "None", NoneType, effect="a[b] = c", partial=True),
    *(path for kind in DICTS for path in keyed((kind, ..., object), "None", NoneType, effect="a[b] = c")),
    special("__setitem__", 3),
    inherited_special("__setitem__", 3),
]
DELETE_ITEM = [
    *keyed((dict, ...), "None", NoneType, effect="del a[b]", partial=True),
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
    FastPath((str, *bounds), "a[b:c:d]", str, guard=_SHORT.format("a"), partial=True, allocates=4 * SCANNED)
    for bounds in _BOUNDS
]
GET_SLICE += [
    FastPath((kind, int, int, NoneType), "a[b:c]", kind, guard=f"0 <= b <= c < b + {ITEMS}")
    for kind in (str, list, tuple)
]
GET_SLICE += [
    FastPath((bytes, *bounds), "a[b:c:d]", bytes, guard=_SHORT.format("a"), partial=True)
    for bounds in _BOUNDS
]
GET_SLICE += [
    FastPath((range, *bounds), "a[b:c]", range, guard=" and ".join([SHORT_RANGE, *limits]))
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

_MISSING = {"MISSING": MISSING}
CHECK_LOCAL = [FastPath((object, str, bool), "a", guard="a is not MISSING", names=_MISSING)]
LOAD_CELL = [FastPath((Cell, str, bool), "a.value", partial=True)]


def display(kind: type) -> list[FastPath]:
    """A list or a tuple of a few operands."""
    opening, closing = "[]" if kind is list else "()"
    items = ["".join(f"{name}, " for name in "abcdefghijkl"[:count]) for count in range(13)]
    return [FastPath((object,) * count, opening + text + closing, kind) for count, text in enumerate(items)]


MAKE_DICT = [
    FastPath(
        (kind, object) * (len(names) // 2),
        "{" + ", ".join(f"{key}: {value}" for key, value in zip(names[::2], names[1::2], strict=True)) + "}",
        dict,
        guard=" and ".join(guard.format(key) for key in names[::2]),
    )
    for kind, guard, counts in ((str, _SHORT, range(0, 17, 2)), (int, _KEY, range(2, 9, 2)))
    for names in ("abcdefghijklmnop"[:count] for count in counts)
]
APPEND = [FastPath((list, object), "None", NoneType, effect="a.append(b)")]
UNPACK = [FastPath((kind, int), "a", kind, guard="len(a) == b") for kind in (tuple, list)]
ITEM = [FastPath((kind, int), "a[b]", partial=True) for kind in (tuple, list)]


def over_range(opener: str) -> FastPath:
    """CPython has another type of iterator for a range whose numbers do not fit a machine word."""
    kind = type(iter(range(0)))
    return FastPath((range,), f"{opener}(a)", guard="type(result) is narrow", names={"narrow": kind})


ITERATE = [
    *(FastPath((kind,), "iter(a)", type(iter(kind()))) for kind in (list, tuple)),
    over_range("iter"),
    FastPath((str,), "iter(a)"),
    FastPath((Coroutine,), "a", Coroutine, guard='a.kind == "generator"'),
]
SPREAD_INTO = [
    FastPath((list, kind), "None", NoneType, guard=f"len(b) < {ITEMS}", effect="a.extend(b)")
    for kind in (tuple, list)
]
MERGE_KEYWORDS = [
    FastPath((dict, dict, object), "None", NoneType, guard="not b"),
    FastPath(
        (dict, dict, object),
        "None",
        NoneType,
        guard="len(b) < 4 and b.__sizeof__() < 2048 and are_new_names(b, a)",
        effect="a.update(b)",
        names={"are_new_names": are_new_names},
    ),
]
SPREAD_CALL = [
    forward(
        (object, list, dict),
        "a",
        ", ".join(f"b[{at}]" for at in range(count)),
        f"len(b) == {count} and not c",
    )
    for count in range(5)
]
LEN = [FastPath((kind,), "len(a)", int) for kind in _SIZED]
LEN += [FastPath((range,), "len(a)", int, guard=SHORT_RANGE)]
PASS_SENT = [FastPath((object, NoneType), "None", NoneType)]
TYPE_OF = [
    FastPath((Instance,), "a.cls", Class, guard="a.cls.handle is not None"),
    *(
        FastPath((kind,), "types[kind]._value", Builtin, names={"types": TYPES, "kind": kind})
        for kind in (int, str, float, bool, list, tuple, dict, NoneType)
    ),
    FastPath((object,), "TYPES[type(a)].value", Builtin, guard="type(a) in TYPES", names=_TYPES),
    FastPath(
        (object,),
        "a.cls",
        Class,
        guard="isinstance(a, Classed) and type(a.cls) is Class",
        names={"Class": Class, "Classed": Classed},
    ),
]
CONTEXT_METHOD = [
    FastPath((Instance, str), "Bound(a.cls.methods[b], a)", Bound, partial=True, names={"Bound": Bound})
]
FITS_PATTERN = [
    FastPath((kind, str), f"b == {sort!r}", bool)
    for kind, sort in ((tuple, "sequence"), (list, "sequence"), (dict, "mapping"))
]
