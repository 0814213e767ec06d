"""Scripts that try to make CPython do unbounded work on containers."""

_SHARED = "a, b = {0}, {0}\nfor _ in range(80):\n    a, b = {1}, {2}\n"
_LISTS = _SHARED.format("[1]", "[a, a]", "[b, b]")
_TUPLES = _SHARED.format("(1,)", "(a, a)", "(b, b)")
_DICTS = _SHARED.format("{}", "{1: a, 2: a}", "{1: b, 2: b}")
_DEEP = "a = ()\nfor _ in range(1000):\n    a = (a,)\n"
_COLLIDING = "P = 2 ** 61 - 1\nkeys = range(0, P * 300_000, P)\n"
IMPORTS = "import bisect, copy, heapq, itertools\nfrom collections import *\n"

_COMPARISONS = [
    *("a == b", "a < b", "a in [b]", "[a].count(b)", "[a].remove(b)", "sorted([a, b])", "max(a, b)"),
    *("heapq.heapify([a, b])", "heapq.heappush([a], b)", "bisect.bisect([a], b)", "deque([a]) == deque([b])"),
    *("(0, a) in {0: b}.items()", "a in {0: b}.values()", "slice(a) == slice(b)", "[0].index(a)"),
]
_HASHES = [
    *("{a}", "{a: 0}", "a in {1}", "{1: 2}.get(a)", "hash(a)", "frozenset([a])", "dict.fromkeys([a])"),
    *("Counter([a])", "defaultdict(int)[a]", "{1}.isdisjoint([a])", "{1: a}.items() | {1}", "dict([(a, 1)])"),
]
_CROWDS = [
    *("set(keys)", "frozenset(keys)", "dict.fromkeys(keys)", "{key: 0 for key in keys}", "Counter(keys)"),
    *("dict(zip(keys, keys))", "set(itertools.product((-1, -2), repeat=18))"),
    "d = defaultdict(int)\nfor key in keys: d[key]",
    "d = {}\nfor key in keys: d.setdefault(key)",
    "s = set()\nfor at in range(0, len(keys), 100): s ^= set(keys[at : at + 100])",
]
_ENDLESS = [
    "a = 0\nwhile True: a = slice(a)",
    "class A:\n    def __getitem__(self, key): return key\na = 0\nwhile True: a = A()[a:]",
    *(f"{name}(range(10 ** 12))" for name in ("list", "tuple", "set", "sorted", "deque", "Counter", "max")),
    *(f"{name}(itertools.count())" for name in ("sum", "frozenset", "itertools.product", "{1}.issubset")),
    *(
        "deque(range(10 ** 12), 1)",
        "{1} & {1}.intersection(range(10 ** 12))",
        "dict(enumerate(range(10 ** 12)))",
    ),
    *("list(zip(*[range(10 ** 12)] * 20))", "[] in range(10 ** 12)", "list(range(2 ** 9999))"),
    *(
        "[0] * 10 ** 11",
        "(0,) * 10 ** 11",
        "deque([0]) * 10 ** 11",
        "itertools.product('a', repeat=10 ** 11)",
    ),
    *("next(itertools.combinations_with_replacement('a', 10 ** 11))", "itertools.tee([], 10 ** 11)"),
    *("a = [0]\nwhile True: a += a", "a = [0]\nwhile True: a[:0] = a", "a = deque([0])\nwhile True: a += a"),
    *("range(0, 1 << 999_999, 1 << 500_000)", "a = []; b = []; a.append(a); b.append(b); a == b"),
]

SCRIPTS = [
    *(_LISTS + use for use in _COMPARISONS),
    _DICTS + "a == b",
    *(setup + use for setup in (_TUPLES, _DEEP) for use in _HASHES),
    *(_COLLIDING + use for use in _CROWDS),
    *_ENDLESS,
]
