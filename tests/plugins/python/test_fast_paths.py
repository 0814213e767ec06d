"""Each fast path does what its built-in does, where that is free."""

from collections import deque
from copy import copy
from random import Random

import guvm
from guvm.testing import fast_paths

SETUP = """
from collections import Counter, OrderedDict, defaultdict, deque
class Plain:
    constant = 1
    def __init__(self): self.field = 2
    def method(self): pass
    @property
    def computed(self): return 3
    @staticmethod
    def static(): pass
    @classmethod
    def create(cls): pass
class Rich(Plain):
    __add__ = __radd__ = __iadd__ = __mul__ = __rmul__ = __lt__ = __gt__ = __eq__ = lambda self, other: 1
    __getitem__ = __contains__ = lambda self, key: 1
    __setitem__ = lambda self, key, value: 1
    __len__ = __neg__ = __next__ = lambda self: 1
class Richer(Rich):
    __radd__ = lambda self, other: 2
class Problem(ValueError): pass
values = [
    None, True, False, 0, 1, -3, 70, 2**70, 2**300, 0.0, -2.5, 1e308, b"ab", range(3), range(2**70),
    "", "a", "field", "method", "constant", "computed", "static", "create", "__eq__", "x" * 9000,
    [], [1, 2], ["a", None], [0] * 100, (), (1, 2), (1, 2, 3), ("a", 2**40), {}, {"a": 1, 1: 2, (1, 2): 3},
    set(), {1, "a"}, frozenset({1}), deque([1]), Counter("a"), OrderedDict(a=1), defaultdict(list),
    iter([1]), enumerate("a"), (x for x in "ab"), Plain, Plain(), Rich(), Richer(), Problem, Problem(),
    KeyError, int, len, {1: 2}.keys(), {1: 2}.values(), {1: 2}.items(), [2.5, 1], ["b", "a"], [1, "a", 0],
]
import dataclasses, datetime, decimal, enum, functools, operator, typing
@dataclasses.dataclass
class Pair:
    field: int
    a: int = 0
class Row(typing.NamedTuple):
    field: int
    def method(self): pass
Level = enum.IntEnum("Level", "a")
caches = [functools.lru_cache(size)(lambda *arguments: 1) for size in (None, 100)]
[(cache(1), cache("a"), cache(1, 0)) for cache in caches]
values += [
    Pair, Row, Row(1), Level, Level.a, *caches, operator.itemgetter(1), decimal.Decimal("1.5"), "year",
    decimal.Decimal("NaN"), datetime.date.max, datetime.datetime.min, datetime.timedelta(1), datetime.time(),
]
values += [2**64 - 1, 300, 1 << 40_000, {2**63}, frozenset({(2**40, 1), 1})]
above = super(Rich, Rich())
values += [above, above.method, Rich]
hashed = Plain()
values += [hashed, {hashed: 1, 2.5: 2, Row(1): 3, Level.a: 4}, {hashed}, {1, 2}]
values += [(int, str), (float, bool, list), (str, len), (str, 1), "sequence", "mapping"]
values += [set(range(40)), frozenset({1, 2}), (1, 3), [(1, 2), (1, 3)]]
"""
SAMPLES = 15


def test_fast_paths_agree_with_their_built_ins(monkeypatch):
    """The kit would try every choice of operands, and a display has twelve. This tries a sample."""
    context = guvm.assemble("python").context()
    context.run(SETUP)
    run, random = context._run, Random(0)
    values = run.namespace["$values"]

    def with_copied_containers(given):
        return [copy(v) if isinstance(v, list | dict | set | deque) else v for v in given]

    monkeypatch.setattr(fast_paths, "copied", lambda x: with_copied_containers(x) if type(x) is tuple else x)
    applied = 0
    for name, paths, slow in fast_paths._subjects(run):
        for path in () if name.startswith("python.library.") else paths:
            fitting = [[value for value in values if kind in (object, type(value))] for kind in path.operands]
            samples = [tuple(map(random.choice, fitting)) for _ in range(SAMPLES * all(fitting))]
            for operands in {tuple(map(id, sample)): sample for sample in samples}.values():
                problem = fast_paths._compare(run, path, slow, operands)
                assert not problem, (name, path.expression, path.guard, operands)
                applied += problem is not None
    assert applied > 3000
