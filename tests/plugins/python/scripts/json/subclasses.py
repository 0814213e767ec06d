import collections
import enum
import io
import json
import pickle


def attempt(action):
    try:
        return action()
    except Exception as error:
        return f"{type(error).__name__}: {error}"


class Level(enum.IntEnum):
    LOW = 1


class Word(str, enum.Enum):
    A = "a"


class Odd(float):
    def __repr__(self):
        return "odd"

    def __eq__(self, other):
        return False

    __hash__ = float.__hash__


class Public(dict):
    def items(self):
        return [(key, value) for key, value in super().items() if key[0] != "_"]


class Backwards(list):
    def __iter__(self):
        return reversed(self)


ordered = collections.OrderedDict(b=1, a=2)
ordered.move_to_end("b")
point = collections.namedtuple("Point", "x y")(1, 2)
value = [Level.LOW, {Level.LOW: Word.A}, {Word.A: Odd(2.5)}, Odd("nan"), point, ordered]
value += [Public(z=1, _y=2, x=3), Backwards([1, 2]), collections.Counter("baa")]
for options in ({}, {"sort_keys": True}, {"indent": 1}):
    print(json.dumps(value, **options))
print(attempt(lambda: json.dumps(float("nan"), allow_nan=False)))


class Complexes(json.JSONEncoder):
    def __init__(self, *, tag="j", **options):
        super().__init__(**options)
        self.tag = tag

    def default(self, o):
        return [o.real, o.imag, self.tag] if isinstance(o, complex) else super().default(o)


class Shouting(json.JSONEncoder):
    def iterencode(self, o, _one_shot=False):
        return map(str.upper, super().iterencode(o, _one_shot))


class Wrapping(json.JSONEncoder):
    def encode(self, o):
        return super().encode({"data": o})


for cls in (Complexes, Shouting, Wrapping):
    json.dump({"a": ["b"]}, file := io.StringIO(), cls=cls, indent=1)
    print(repr(file.getvalue()), json.dumps({"a": ["b"]}, cls=cls), cls().encode("\xe9"))
print(json.dumps(1j, cls=Complexes, tag="i"), attempt(lambda: json.dumps({1}, cls=Complexes)))
print(list(Complexes().iterencode({"a": 2 + 1j})), json.JSONEncoder, json.JSONDecoder)


class Tagged(json.JSONDecoder):
    def __init__(self, **options):
        print(options)
        super().__init__(object_hook=self.tag, **options)

    def tag(self, found):
        return sorted(found)


class FirstOnly(json.JSONDecoder):
    def raw_decode(self, s, idx=0):
        return super().raw_decode(s, idx)[0], len(s)


print(json.load(io.BytesIO(b'[{"b": 1, "a": 2}]'), cls=Tagged, parse_int=None, parse_float=str))
print(json.loads(" 1 2", cls=FirstOnly), json.JSONDecoder().raw_decode("[1] x"))
for text in ("", " 1 ", "1 2", "[1, x]", '"a'):
    print(attempt(lambda text=text: json.JSONDecoder().decode(text)))
print(attempt(lambda: json.JSONDecoder().raw_decode(" 1")), attempt(lambda: json.JSONDecoder(colour=1)))
print(repr(pickle.loads(pickle.dumps(json.JSONDecodeError("bad", "a\nb", 2)))))

usual = json.JSONEncoder.default
json.JSONEncoder.default = lambda self, o: sorted(o)
try:
    print(json.dumps({"a": {2, 1}}))
finally:
    json.JSONEncoder.default = usual
print(attempt(lambda: json.dumps({1})))
