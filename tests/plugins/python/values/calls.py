"""Calls of the containers' methods and of the functions over iterables, as source text."""

import builtins
import collections

from ..oracle import on_cpython, on_guvm

PRELUDE = """
import bisect, copy, heapq, itertools
from collections import ChainMap, Counter, OrderedDict, defaultdict, deque

class Index:
    def __index__(self): return 1
    def __repr__(self): return "Index()"

class Like:
    def __init__(self, value): self.value = value
    def __eq__(self, other): return self.value == other
    def __lt__(self, other): return self.value < other
    def __gt__(self, other): return self.value > other
    def __hash__(self): return hash(self.value)
    def __repr__(self): return f"Like({self.value})"

class Row:
    def __len__(self): return 2
    def __getitem__(self, index): return (7, 8)[index]
    def __repr__(self): return "Row()"

def shown(value, depth=0):
    if hasattr(value, "__next__"):
        return ["iterator", *[shown(item, depth + 1) for _, item in zip(range(30), value)]]
    if type(value) is tuple and depth < 2:
        return tuple([shown(item, depth + 1) for item in value])
    if type(value).__name__.endswith(("View", "_keys", "_values", "_items")):
        return list(value)
    # The order of a set has a test of its own.
    return (type(value), sorted(map(text, value))) if isinstance(value, (set, frozenset)) else value

def text(value):
    head, *rest = repr(value).split(" at 0x")
    return head + "".join([part.lstrip("0123456789abcdef") for part in rest])
"""

RECEIVERS = {
    list: ["[]", "[3, 1, 2, 1]", "['b', 'a']", "[[1], (2,), None, 1.0]", "[Like(2), 1, Like(0)]"],
    tuple: ["()", "(3, 1, 2, 1)", "('a', [1], (2,))", "(Like(1), 2)"],
    bytearray: ["bytearray()", "bytearray(b'ab')", "bytearray([3, 1, 2, 1])"],
    dict: ["{}", "{1: 2, 'a': [1], (1, 2): None}", "{2: 1, 1: 2}", "{Like(1): 0, 2 ** 70: 1}"],
    set: ["set()", "{1, 2}", "set([16, 8, 3, 1, 40, 2])", "{(1, 2)}"],
    frozenset: ["frozenset()", "frozenset([1, 2])", "frozenset([16, 8, 3, 1, 40, 2])"],
    range: ["range(0)", "range(5)", "range(9, -4, -3)", "range(2 ** 300, 2 ** 300 + 3)"],
    slice: ["slice(2)", "slice(-1, None, -2)", "slice(Index(), 'a')"],
    type({}.keys()): ["{}.keys()", "{1: 2, 2: 3}.keys()"],
    type({}.values()): ["{1: 2, 2: [1]}.values()"],
    type({}.items()): ["{1: 2, 2: 1}.items()", "{1: [1]}.items()"],
    collections.deque: ["deque()", "deque([3, 1, 2, 1])", "deque([1, 2, 3], 3)", "deque('a', 0)"],
    collections.defaultdict: ["defaultdict(list, {1: [2]})", "defaultdict()", "defaultdict(Index, a=1)"],
    collections.OrderedDict: ["OrderedDict()", "OrderedDict({2: 1, 1: 2, 'a': 0})"],
    collections.Counter: ["Counter()", "Counter([1, 2, 2, 'a'])", "Counter({1: -1, 2: 0, 3: 4})"],
    collections.ChainMap: ["ChainMap()", "ChainMap({1: 2}, {1: 3, 'a': 4})"],
}

_SIMPLE = [
    "0",
    "1",
    "2",
    "3",
    "-1",
    "-7",
    "True",
    "None",
    "1.0",
    "'a'",
    "(1, 2)",
    "[1]",
    "Index()",
    "Like(1)",
]
_ITERABLES = [
    *(
        "[2, 1, 3]",
        "[(1, 2), ('a', 3)]",
        "'ab'",
        "['ab', 'c']",
        "{1, 2}",
        "{1: 2, 2: 1}",
        "range(3)",
        "Row()",
    ),
    *("iter([1, 2])", "(x for x in (3, 1))", "b'ab'", "[]", "[0.5, 1, True]", "zip('ab', [1, 2])"),
]
_ODD = [
    "2 ** 70",
    "-2 ** 70",
    "slice(1, 3)",
    "slice(None, None, -2)",
    "slice(0, 2, 0)",
    "([],)",
    "abs",
    "str",
]
VALUES = [*_SIMPLE, *_ITERABLES, *_ODD]

FUNCTIONS = [
    *("all", "any", "enumerate", "filter", "map", "max", "min", "reversed", "sorted", "sum", "zip"),
    *(kind.__name__ for kind in RECEIVERS if hasattr(builtins, kind.__name__)),
    *("deque", "defaultdict", "OrderedDict", "Counter", "copy.copy"),
]

_KEYWORDS = {
    "sort": ["key=abs", "key=str", "reverse=True", "key=None", "reverse=None", "key=abs, reverse=1"],
    "max": ["key=abs", "default=5", "key=str, default=None", "key=None"],
    "enumerate": ["start=2"],
    "sum": ["start=2", "start=[]"],
    "zip": ["strict=True"],
    "update": ["a=1"],
    "popitem": ["last=False"],
    "move_to_end": ["last=False"],
    "deque": ["maxlen=1"],
    "heapq.merge": ["reverse=True", "key=str"],
    "heapq.nlargest": ["key=str"],
    "bisect.bisect_left": ["key=abs", "hi=1"],
    "itertools.accumulate": ["initial=2", "func=max"],
    "itertools.product": ["repeat=2", "repeat=0"],
    "itertools.zip_longest": ["fillvalue=0"],
}
for _names, _like in (("sorted", "sort"), ("min", "max"), ("dict Counter OrderedDict subtract", "update")):
    _KEYWORDS |= dict.fromkeys(_names.split(), _KEYWORDS[_like])

_SIGNS = ["+", "-", "*", "|", "&", "^", "==", "!=", "<", "<=", ">", ">=", "in"]
_STATEMENTS = [
    *(f"result = value {sign} {{0}}" for sign in _SIGNS),
    *(f"result = {{0}} {sign} value" for sign in _SIGNS),
    *(f"value {sign}= {{0}}" for sign in _SIGNS[:6]),
    *("result = value[{0}]", "value[{0}] = {1}", "del value[{0}]", "result = value[{0}:{1}]"),
    *("value[{0}:] = {1}", "del value[{0}::{1}]", "result = len(value), bool(value), reversed(value)"),
    *("result = iter(value)", "result = copy.deepcopy(value)", "result = -value, +value"),
]


def public_names(kind):
    return [name for name in dir(kind) if name[0] != "_"]


def _arguments(choose, name, pool):
    arguments = [
        choose(choose([_SIMPLE, _ITERABLES, pool])) for _ in range(choose([0, 1, 1, 1, 2, 2, 2, 3, 4]))
    ]
    return ", ".join(
        arguments + [choose(_KEYWORDS[name])] * choose([0, 1]) if name in _KEYWORDS else arguments
    )


def method_call(choose, kind, name):
    """`choose` picks one of a list."""
    call = f"({_arguments(choose, name, VALUES + RECEIVERS[kind])})" * callable(getattr(kind, name))
    return choose(RECEIVERS[kind]), f"result = value.{name}{call}"


def operation(choose, kind):
    others = choose([VALUES, RECEIVERS[kind], RECEIVERS[kind], choose(list(RECEIVERS.values()))])
    statement, other = choose(_STATEMENTS), choose(others)
    if "value[{0}]" in statement and not hasattr(kind, "__setitem__"):
        other = other.replace("2 ** 70", "70")  # CPython reads the index before it refuses the assignment
    return choose(RECEIVERS[kind]), statement.format(f"({other})", choose(VALUES))


def function_call(choose, name):
    first = choose([*_ITERABLES, *RECEIVERS[list], "2", "abs", "None"])
    if name.startswith("bisect"):  # versions of CPython refuse other values at different points
        first = choose([*RECEIVERS[list], *RECEIVERS[tuple], "Row()"])
    rest = _arguments(choose, name, VALUES)
    return first, f"result = {name}({choose(['value, '] * 9 + [''])}{rest})"


def script(cases, error="type(error).__name__"):
    blocks = [
        f"value, result = {value}, None\ntry:\n    {statement}\n"
        f"    print({f'{value}: {statement}'!r}, text(shown(result)), text(shown(value)))\n"
        f"except Exception as error:\n    print({f'{value}: {statement}'!r}, {error})\n"
        for value, statement in cases
    ]
    return PRELUDE + "".join(blocks)


def check(cases):
    source = script(cases)
    (ours, error), (theirs, _) = on_guvm(source), on_cpython(source)
    assert error == ""
    for line, expected in zip(ours.splitlines(), theirs.splitlines(), strict=True):
        assert line == expected, f"\n{line}\n{expected}"


def check_methods(kind, random):
    """Each method and some operators, with right and wrong arguments, must do what CPython's do."""
    cases = [method_call(random.choice, kind, name) for name in public_names(kind) * 3]
    check(cases + [operation(random.choice, kind) for _ in range(25)])


def check_subclass(kind, random):
    """The same on an instance of a subclass, whose own `__eq__` and `__hash__` are no method's business."""
    body = "{'__eq__': lambda *_: 1 / 0, '__ne__': lambda *_: 1 / 0, '__hash__': lambda _: 0}"
    cases = [method_call(random.choice, kind, name) for name in public_names(kind) * 2]
    cases += [operation(random.choice, kind) for _ in range(25)]
    own = f"type('Own', ({kind.__name__},), {random.choice(['{}', body])})"
    check([(f"{own}({value})", statement) for value, statement in cases if "copy." not in statement])
