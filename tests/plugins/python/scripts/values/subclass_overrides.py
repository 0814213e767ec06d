def attempt(function):
    try:
        print(function())
    except Exception as error:
        print(type(error).__name__)


class Loud(dict):
    def __setitem__(self, key, value):
        print("set", key)
        super().__setitem__(key, value)

    def __len__(self):
        return 9

    def __missing__(self, key):
        return key * 2


loud = Loud((pair for pair in [("a", 1)]), b=2)
loud.update([["c", 3]])
loud |= {"d": 4}
print(loud, loud["x"], loud.get("x"), list(reversed(loud)), type(loud.copy()), type(loud | loud))
print(type(Loud.fromkeys("ab")), "%(q)s" % loud, "{z}".format_map(loud), loud.keys().mapping["a"])


class Backward(dict):
    def __iter__(self):
        return reversed(list(super().keys()))

    def keys(self):
        return list(self)


backward = Backward(a=1, b=2)
print(
    dict(backward), backward.copy(), {} | backward, {**backward}, list(backward), sorted(backward), backward
)


class Guarded(list):
    def __iter__(self):
        return iter("own")

    def __setitem__(self, key, value):
        raise RuntimeError

    __getitem__ = clear = append = __setitem__


guarded = Guarded(n for n in (3, 1, 2))
guarded.sort(key=lambda n: -n)
list.__setitem__(guarded, slice(1), (n for n in (7, 8)))
guarded.extend(guarded)
print(guarded, list(guarded), [*guarded], tuple(guarded), "-".join(guarded), [0] + guarded, type(guarded * 1))
print(max(guarded), set(guarded) == set("own"), list(zip(guarded, guarded)), 7 in guarded)


class Members(set):
    def __eq__(self, other):
        return super().__eq__(other)


class Fixed(frozenset):
    pass


members, fixed = Members([1, 2]), Fixed([2, 3])
for result in (members | fixed, fixed & members, {2} - members, members.copy(), fixed.copy(), fixed ^ fixed):
    print(type(result), result)
print(
    members,
    Members(),
    fixed,
    members == {1, 2},
    {1: 0}.keys() < members,
    hash(fixed) == hash(frozenset(fixed)),
)
nested = {frozenset([1, 2])}
print(members in nested, nested.remove(members), nested, {fixed: 1}[frozenset([2, 3])])
attempt(lambda: nested.remove(members))


class Word(str):
    def __str__(self):
        return "word"

    def __float__(self):
        return 0.5

    def __eq__(self, other):
        return self.lower() == other.lower()

    def __hash__(self):
        return hash(self.lower())


word = Word("ab")
print(f"{word} {word:>3} {word!r}", "%s" % word, word + "c", type(word[:]), type(word.strip()), float(word))
print({word: 1}[Word("AB")], "".join([word]), word.encode("utf-16-le"))


class Safe(str):
    def __str__(self):
        return self

    def __bytes__(self):
        return b"own"


print(type(str(Safe("a"))), type(format(Safe("a"))), type(f"<{Safe('a')}>"), bytes(Safe("a")), Safe("a"))


class Amount(float):
    def __eq__(self, other):
        raise RuntimeError

    __hash__ = float.__hash__

    def __repr__(self):
        return "amount"


amount = Amount.fromhex("0x1.8p0")
print(
    type(amount),
    f"{amount} {amount:.2f}",
    hash(amount) == hash(1.5),
    type(+amount),
    round(amount),
    amount.real,
)


class Data(bytes):
    pass


class Buffer(bytearray):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.note = 1


class Point(complex):
    pass


buffer = Buffer.fromhex("3132")
buffer += Data(b"3")
print(buffer, buffer.note, type(buffer[:]), int(buffer), type(bytes(Data(b"a"))), type(Data.fromhex("61")))
print(
    Point(1, 2),
    type(Point(1) + 1),
    complex(Point("1j")),
    memoryview(buffer).obj is buffer,
    bool.__new__(bool),
)


class Doubled(map):
    def __next__(self):
        return 2 * super().__next__()


class Counted(enumerate):
    pass


print(list(Doubled(abs, [-1, 2])), list(Counted("ab", start=1)), isinstance(Counted(""), enumerate))
print(next(type("Z", (zip,), {})("a", "b")), [*type("R", (reversed,), {})([1, 2])])
