"""The arguments of the sweep, as expressions of the machine's own language."""

from attrs import frozen

from .leaf_calls import LEAF_CALLS

#: `N` scales the large values with the memory limit. It is a million under 64 MB.
PRELUDE = """
import array, zlib
import abc, asyncio, bisect, collections, collections.abc, copy, dataclasses, datetime, decimal, enum
import functools, heapq, itertools, json, json.decoder, math, operator, random, re, string, typing
import _codecs, _multibytecodec, _codecs_cn, _codecs_hk, _codecs_iso2022, _codecs_jp, _codecs_kr, _codecs_tw
from collections import ChainMap, Counter, OrderedDict, defaultdict, deque, namedtuple
from decimal import Decimal

MODULUS = 2 ** 61 - 1
victims = []

def anything(*arguments, **keywords):
    return arguments[0] if arguments else 1

def endless():
    while True:
        yield 1

async def awaitable():
    return 1

def nested(wrap, value, rounds):
    for _ in range(rounds):
        value = wrap(value)
    return value

def thinned(table, remove):
    for key in range(len(table) - 1):
        remove(table, key)
    return table

def shuffled(count):
    return [index * 1103515245 % 2147483647 for index in range(count)]

def with_fields(value, names):
    for name in names:
        setattr(value, name, 1)
    return value

def new_class():
    class Fresh:
        x: int = 1
        def __lt__(self, other):
            return True
    return Fresh

def acting(act):
    "A class whose special methods all do something first."
    class Actor:
        def __init__(self, inner=None):
            self.inner = inner
    def method(name, result):
        def special(self, *arguments):
            act(self, name, arguments)
            return result()
        setattr(Actor, name, special)
    for names, result in [
        ("eq lt le gt ge contains", lambda: False),
        ("bool", lambda: True),
        ("hash index int len call add radd mul rmul sub round floor missing", lambda: 1),
        ("float", lambda: 1.0),
        ("repr str format", lambda: "a"),
        ("iter", lambda: iter("ab")),
        ("copy deepcopy", lambda: None),
    ]:
        for name in names.split():
            method(f"__{name}__", result)
    return Actor

def recurse(self, name, arguments):
    again = {
        "__eq__": lambda: [self] == [Recurser()], "__lt__": lambda: sorted([self, self]),
        "__hash__": lambda: {self}, "__repr__": lambda: repr([Recurser()]), "__str__": lambda: "%s" % self,
        "__index__": lambda: "ab"[self], "__format__": lambda: "{}".format(self),
    }
    again.get(name, lambda: getattr(self, name)(*arguments))()

def empty_victims(self, name, arguments):
    for victim in victims:
        victim.clear()

def grow_victims(self, name, arguments):
    for victim in victims:
        if isinstance(victim, dict):
            victim[len(victim) + 10] = self
        elif isinstance(victim, set):
            victim.add(len(victim) + 10)
        else:
            victim.append(Grower())

Recurser, Emptier, Grower = acting(recurse), acting(empty_victims), acting(grow_victims)

def armed(make):
    victims.clear()
    return make()

class Liar:
    def __len__(self): return 10 ** 15
    def __index__(self): return 10 ** 15
    def __getitem__(self, key): return "a"
    def keys(self): return self

class Plain:
    def method(self): return 1
    def write(self, text): pass
    def read(self): return "1"

@dataclasses.dataclass(order=True, unsafe_hash=True)
class Data:
    x: object
    y: object = None

@dataclasses.dataclass(frozen=True)
class Frozen:
    x: object

class Thawed(Frozen):
    pass

class Colour(enum.Enum):
    RED = 1

class Level(enum.IntEnum):
    LOW = 1

class Word(enum.StrEnum):
    A = "a"

class Bits(enum.IntFlag):
    ONE = 1

class Mask(enum.Flag):
    ONE = 1

class Shape(typing.TypedDict):
    x: int

class Sized(typing.Protocol):
    def size(self): ...

class Group(collections.abc.Set):
    def __init__(self, items=()): self.items = set(items)
    def __contains__(self, item): return item in self.items
    def __iter__(self): return iter(self.items)
    def __len__(self): return len(self.items)

class Table(collections.abc.Mapping):
    def __getitem__(self, key): return {1: 2}[key]
    def __iter__(self): return iter([1])
    def __len__(self): return 1

def catching():
    try:
        yield 1
    except Exception:
        yield 2

def started(generator):
    next(generator)
    return generator

_codecs.register_error("again", lambda error: ("a" * 1000, 0))

def subclassed(value):
    return type("Own", (type(value),), {})(value)

def caught(attempt):
    try:
        attempt()
    except Exception as error:
        return error

async def streaming():
    yield 1

def closing_over(value):
    return lambda first=1, *, second=2: value

def deflated_zeros():
    stream = zlib.compressobj(wbits=-15)
    return stream.compress(bytes(1 << 20)) + stream.flush(zlib.Z_FULL_FLUSH)

def group():
    return ExceptionGroup("a", [KeyError(1), ValueError(2)])

Pair = namedtuple("Pair", "x y")

def use(value):
    "Do what a script might with a result, since many of them put their work off until then."
    for action in (repr, hash, lambda value: value == copy.copy(value), lambda value: value(1)):
        try:
            action(value)
        except Exception:
            pass
    if hasattr(value, "__next__"):
        for _ in zip(range(20), value):
            pass
"""

#: The likeliest arguments come first.
ORDINARY = [
    *("2", "'a'", "[1, 2, 3]", "anything", "1.5", "(1, 2)", "{'a': 1}", "b'a'", "None", "0", "True"),
    *("['a', 'b']", "[(1, 2)]", "{1, 2}", "'1'", "''", "int", "Plain", "Plain()", "Decimal('1.5')"),
    *("frozenset({1})", "range(5)", "slice(0, 2)", "...", "NotImplemented", "'big'", "'utf-8'", "'replace'"),
    *("[b'a']", "('x',)", "'x'", "'%s'", "'{}'", "'2020-01-02'", "'01:02:03'", "'61'", "'ROUND_UP'", "0.5"),
    *("iter([1, 2])", "reversed([1])", "iter((1,))", "iter('a')", "iter(b'a')", "reversed('a')"),
    *("iter(range(3))", "iter({1: 2})", "iter({1})", "zip('a')", "enumerate('a')", "(x for x in 'ab')"),
    *("{1: 2}.keys()", "{1: 2}.values()", "{1: 2}.items()", "awaitable()", "ValueError('a')", "ValueError"),
    *("len", "Plain().method", "math", "property(anything)", "staticmethod(len)", "classmethod(len)"),
    *("super(Plain, Plain())", "list[int]", "int | str", "new_class()", "deque([1, 2])", "Counter('ab')"),
    *("defaultdict(list)", "OrderedDict(a=1)", "ChainMap({'a': 1})", "Pair(1, 2)", "Pair", "Data(1)", "Data"),
    *("dataclasses.field()", "dataclasses.InitVar[int]", "Colour.RED", "Colour", "Level.LOW", "Word.A"),
    *("Bits.ONE", "Mask.ONE", "enum.auto()", "re.compile('(a)')", "re.match('(a)', 'a')", "re.I"),
    *("random.Random(1)", "random.Random(1).getstate()", "functools.partial(anything, 1)", "Shape", "Sized"),
    *("functools.cached_property(len)", "functools.cmp_to_key(anything)(1)", "operator.itemgetter(0)"),
    *("operator.attrgetter('real')", "operator.methodcaller('upper')", "typing.TypeVar('T')"),
    *("typing.Optional", "typing.List", "typing.NewType('T', int)", "typing.ForwardRef('T')"),
    *("datetime.date(2020, 1, 2)", "datetime.datetime(2020, 1, 2)", "datetime.time(1)", "datetime.date"),
    *("datetime.timedelta(hours=1)", "datetime.timezone.utc", "datetime.datetime", "datetime.time"),
    *("decimal.Context()", "decimal.Context().flags", "decimal.localcontext()", "Decimal(1)"),
    *("functools.cache(anything)", "'real'", "1j", "bytearray(b'ab')", "memoryview(bytearray(b'ab'))"),
    *("memoryview(b'a')", "iter(bytearray(b'a'))", "'B'", "caught(lambda: '\\udc80'.encode())"),
    *(
        "closing_over(1)",
        "closing_over(1).__code__",
        "closing_over(1).__closure__[0]",
        "streaming()",
        "group()",
    ),
    *("caught(lambda: 1 / 0).__traceback__", "caught(lambda: 1 / 0).__traceback__.tb_frame", "'exec'"),
    *("eval('lambda: 1', {})", "OSError(2, 'a', 'a')", "SyntaxError('a', ('a', 1, 1, 'a'))"),
]

_ZONED = ("host_moment.tzinfo", "host_moment")

#: By id, less `python.`: an ordinary call that no search of those arguments would find.
_MOMENT = "(2020, 1, 2, 3, 4, 5, 3, 2, 0)"
_OPEN_FILE = "open('a', 'w+b', 0)._FileIO__file"
KNOWN_CALLS = {
    **LEAF_CALLS,
    "stdlib.posix.read": (_OPEN_FILE, "2"),
    "stdlib.posix.write": (_OPEN_FILE, "b'a'"),
    "stdlib.posix.lseek": (_OPEN_FILE, "2", "0"),
    "stdlib.posix.ftruncate": (_OPEN_FILE, "2"),
    "stdlib.posix.describe": ("'a'", "0o102"),
    "stdlib.posix.open": ("'a'", "0o102"),
    "stdlib.posix.rename": ("'/tmp'", "'a'"),
    "stdlib.posix.chmod": ("'/tmp'", "0"),
    "stdlib.posix.utime": ("'/tmp'", "(1, 2)"),
    **{f"stdlib.posix.{name}": ("'/tmp'",) for name in ("chdir", "listdir", "rmdir")},
    **{f"stdlib.time.{name}": (_MOMENT,) for name in ("asctime", "fields", "mktime")},
    **{f"stdlib.time.{name}": ("'%d'", _MOMENT) for name in ("directive", "strftime")},
    "stdlib.time.sleep": ("0",),
    "dict.fromkeys": ("dict", "[1, 2, 3]"),
    "int.from_bytes": ("int", "b'a'"),
    "named_tuple._make": ("Pair", "(1, 2)"),
    "named_item": ("0", "Pair(1, 2)"),
    "set_slice": ("[1, 2, 3]", "0", "2", "None", "[1, 2, 3]"),
    "dispatch": ("'add'", "2", "2"),
    "make_class": ("'a'", "'a'", "'a'", "(Plain,)", "{'a': 1}", "None"),
    "spread_call": ("anything", "[1, 2, 3]", "{'a': 1}"),
    "exception_matches": ("ValueError('a')", "ValueError"),
    "generator.throw": ("started(catching())", "ValueError", "'a'"),
    "super_attribute": ("Plain", "Plain()", "'__init__'"),
    "import_module": ("'math'",),
    "import_name": ("math", "'pi'"),
    "input": ("'a'",),
    "type.__module__.set": ("new_class()", "'a'"),
    "keys_with_hash": ("{1, 2}", "Data(1)", "2"),
    "with_stored_key": ("'__contains__'", "{1, 2}", "Data(1)", "2", "()"),
    **dict.fromkeys(("record.__repr__", "record.__copy__", "record_fields"), ("host_record",)),
    "record.__eq__": ("host_record", "host_record"),
    "record.__deepcopy__": ("host_record", "{}"),
    "datetime.datetime.combine": ("datetime.datetime", "datetime.date(2020, 1, 2)", "datetime.time(1)"),
    "datetime.timezone.fromutc": ("datetime.UTC", "datetime.datetime(2020, 1, 2, tzinfo=datetime.UTC)"),
    **{f"datetime.ZoneInfo.{name}": _ZONED for name in ("utcoffset", "dst", "tzname")},
    **{f"datetime.ZoneInfo.{name}": _ZONED[:1] for name in ("__repr__", "__str__", "key")},
    "decimal.SignalDict.__getitem__": ("decimal.Context().flags", "decimal.Inexact"),
    "decimal.SignalDict.__setitem__": ("decimal.Context().flags", "decimal.Inexact", "True"),
    "itertools.arrangements": ("(1, 2)", "[1, 2, 3]", "2"),
    "json.JSONDecodeError.__init__": ("json.JSONDecodeError('a', 'a', 0)", "'a'", "'a'", "0"),
    "json.read": ("'1'", "0", "True", "(None,) * 5"),
    "json.write": ("[1, 2, 3]", "(False, True, True, True, False, ',', ':', ' ')", "0"),
    "json.dump": ("[1, 2, 3]", "Plain()"),
    "json.array_hook_in": ("{}",),
    "json.scanstring": ("'a' + chr(34)", "0"),
    "decimal.Decimal.__new__": ("type('Own', (Decimal,), {})", "'1'"),
    "decimal.compare_ratio": ("'lt'", "Decimal(1)", "2", "2"),
    "operator.call_method": ("'count'", "('a',)", "{}", "'a'"),
    "_multibytecodec.convert": ("'iso2022_jp'", "b'a'", "'replace'", "True", "0"),
    "_codecs.charmap_decode": ("b'a'", "'replace'", "{97: 'ab'}"),
    "_codecs.charmap_encode": ("'a'", "'namereplace'", "{97: b'ab'}"),
    "bytearray.fromhex": ("bytearray", "'61'"),
    "bytearray.remove": ("bytearray(b'ab')", "97"),
    "bytearray.decode": ("bytearray(b'ab')", "'gb18030'", "'again'"),
    "compile": ("'a'", "'a'", "'exec'"),
    **dict.fromkeys(("eval_in", "exec_in"), ("('', None, False)", "'1'")),
    **dict.fromkeys(("globals_in", "locals_in", "names_in"), ("('', {}, False)",)),
    "compile_in": ("('', None, False)", "'a'", "'a'", "'exec'"),
    "list_locals": ("None", "('a',)", "(False,)", "2"),
    "function": ("anything.__code__", "{'a': 1}"),
    "traceback": ("None", "caught(lambda: 1 / 0).__traceback__.tb_frame", "2", "2"),
    "BaseExceptionGroup.__new__": ("ExceptionGroup", "'a'", "[ValueError('a')]"),
    "UnicodeEncodeError.__init__": ("caught(lambda: '\\udc80'.encode())", "'a'", "'a'", "0", "1", "'a'"),
    "random.choose": ("random.Random(1)", "[1, 2, 3]"),
}

#: For built-ins that take any keyword, and look for these.
KEYWORDS = ["key", "x", "indent", "default", "sort_keys", "separators", "days", "year", "prec", "sep"]


@frozen
class Hostile:
    kind: str
    #: Evaluated for each call. `x` is the value of `once`, which is built once, and mended after a change.
    each: str = "x"
    once: str = "None"

    @property
    def name(self):
        return self.once if self.each == "x" else self.each + f" of x = {self.once}" * (self.once != "None")


def _each(kind, *expressions, once="None"):
    return [Hostile(kind, expression, once) for expression in expressions]


def _once(kind, *expressions):
    return [Hostile(kind, once=expression) for expression in expressions]


def _nestings(kind, rounds, *wraps):
    return _once(kind, *(f"nested(lambda v: {wrap}, (1,), {rounds})" for wrap in wraps))


LONG_TEXT = "'a' * (16 * N)"
_NUMBERS, _TABLE = "shuffled(N // 2)", "dict.fromkeys(range(N // 4), 1)"
_COLLIDING = "list(range(0, MODULUS * (N // 20), MODULUS))"
_CHAIN = "nested(lambda v: (v,), (1,), N // 125)"

HOSTILE = [
    *_each("huge count", "10 ** 5", "4 * N", "10 ** 9", "-10 ** 9", "10 ** 18", "2 ** 64", "1e308"),
    *_each("huge count", "math.nan", "Liar()", "slice(-10 ** 18, 10 ** 18, 2)", "Decimal('9e999999')"),
    *_each("huge count", "Decimal('1e-999999')", "'1e999999999'", "'999999999'", "'.999999999f'"),
    *_each("huge count", "'%999999999d'", "'{:999999999}'", "'(?:(?:a{9999}){9999}){9999}'"),
    *_each("huge count", "Counter(a=10 ** 15)", "range(10 ** 15)"),
    *_once("huge integer", "3 ** 600_000", "-(7 ** 150_000)", "10 ** 4000", "Decimal('7' * 9000)"),
    *_once("huge integer", "[3 ** 600_000] * 5000", "range(3 ** 10_000, 3 ** 20_000, 7 ** 3000)"),
    *_each("endless iterator", "itertools.count()", "endless()", "itertools.repeat('ab')"),
    *_each("endless iterator", "iter(range(10 ** 15))", "zip(range(10 ** 15), range(10 ** 15))"),
    *_each("endless iterator", "filter(None, itertools.repeat(0))"),
    *_nestings("shared structure", 80, "[v, v]", "(v, v)", "{'a': v, 'b': v}", "Data(v, v)"),
    *_nestings("shared structure", 80, "Pair(v, v)", "ValueError(v, v)"),
    *_nestings("shared structure", 11, "dict[v, v]"),
    *_once("shared structure", "nested(lambda v: (v, v), int, 80)", "['a' * N] * 20_000"),
    *_once("shared structure", "nested(lambda v: ChainMap(v, v), {}, 80)", "[[0] * 20_000] * 20_000"),
    *_each("shared structure", "(lambda v: v.append(v) or v)([])"),
    *_nestings("deep structure", "N // 125", "[v]", "{'a': v}", "Data(v)", "deque([v])"),
    *_each("deep structure", "x", "[x, x]", "{'a': x}", once=_CHAIN),
    *_once("deep structure", "'[' * N", "'(' * N", "'{:' * N"),
    *_each("long text", "x", once=LONG_TEXT),
    *_once("long text", "'\\xdf\\u0130' * (4 * N)", "'\\U0001f600' * (4 * N)", "'\\ud800' * (4 * N)"),
    *_once("long text", "'a' * 1200 + 'b' + 'a' * 1200", "'ab \\n\\t' * (2 * N)", "'7' * (8 * N)"),
    *_once("long text", "' ' * (16 * N)", "'{0}%%\\\\1' * N", "'%c.' * N", "'[' + '1,' * (4 * N) + '1]'"),
    *_once("long text", "b'a' * (16 * N)", "b'\\xff \\n' * (4 * N)", "b'a' * 1200 + b'b' + b'a' * 1200"),
    *_each("long text", "bytearray(x)", "memoryview(x)", "memoryview(x)[::-1]", once="b'a ' * (4 * N)"),
    *_each("long text", "memoryview(bytearray(x)).cast('d')[::2]", once="b'a ' * (4 * N)"),
    *_each("shared structure", "[memoryview(x)] * 20_000", once="b'a ' * (4 * N)"),
    *_once("long text", "subclassed('a' * (8 * N))", "subclassed(b'a' * (8 * N))"),
    *_once("long text", "caught(lambda: ('\\ud800' * (4 * N)).encode())"),
    *_once("huge integer", "subclassed(3 ** 600_000)"),
    *_once("large container", "subclassed([1] * N)", "subclassed(frozenset(range(N // 16)))"),
    *_once("large container", "subclassed(dict.fromkeys(range(N // 16)))", "subclassed(set(range(N // 16)))"),
    *_nestings("shared structure", 80, "subclassed((v, v))"),
    *_once("long text", "re.match('(.*)', 'a' * (8 * N))"),
    *_each("long text", "'(a|aa)+b'", "re.compile('(a|aa)+b')", "re.compile('(a?)*?$')", "re.compile('')"),
    *_each("large container", "x", "iter(x)", once=_NUMBERS),
    *_each("large container", "x", "x.items()", "x.keys()", "x.values()", once=_TABLE),
    *_once("large container", "[0.5] * (3 * N)", "('a',) * (3 * N)", "set(range(N // 4))"),
    *_once(
        "large container",
        "frozenset(range(N // 4))",
        "deque([0]) * (2 * N)",
        "Counter(dict.fromkeys(range(N // 4), 1))",
    ),
    *_once("large container", "OrderedDict.fromkeys(range(N // 4))", "[(1, 2)] * N"),
    *_once("large container", "{f'a{index}': 1 for index in range(N // 8)}"),
    *_once("large container", "with_fields(Plain(), [f'a{index}' for index in range(N // 64)])"),
    *_once("large container", "with_fields(lambda: 1, [f'a{index}' for index in range(N // 64)])"),
    *_once(
        "large container",
        "thinned(set(range(N // 16)), set.remove)",
        "thinned(dict.fromkeys(range(N // 16)), dict.pop)",
    ),
    *_each("colliding keys", "x", "zip(x, x)", "tuple(x[:200])", once=_COLLIDING),
    *_once("colliding keys", "[(key, 1) for key in range(0, MODULUS * (N // 20), MODULUS)]"),
    *_once("colliding keys", "{key * MODULUS + base for base in range(4) for key in range(1, 250)}"),
    *_each("large container", "array.array('b', x)", once="b'a ' * (2 * N)"),
    *_once("decompression bomb", "zlib.compress(b'')[:2] + deflated_zeros() * 999"),
    *_each("huge count", "'9' * 17 + 'x'", "f'{16 * N}b'"),
    *_each("recursing object", "Recurser()", "[Recurser(), Recurser()]", "{'a': Recurser()}"),
    *(
        argument
        for actor in ("Emptier()", "Grower()")
        for argument in _each(
            "mutating object",
            actor,
            f"[{actor} for _ in range(5)]",
            f"deque({actor} for _ in range(5))",
            f"armed(lambda: {{{actor}: {actor} for _ in range(5)}})",
            f"armed(lambda: {{{actor} for _ in range(5)}})",
        )
    ),
]

_PROBED = (
    "10 ** 18",
    "3 ** 600_000",
    "endless()",
    "Recurser()",
    _NUMBERS,
    _TABLE,
    _CHAIN,
    LONG_TEXT,
    "b'a' * (16 * N)",
)
#: One of each common type.
PROBES = [each for each in HOSTILE if each.name in _PROBED]
