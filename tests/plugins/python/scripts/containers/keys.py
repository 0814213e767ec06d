class Loud:
    def __init__(self, number):
        self.number = number

    def __hash__(self):
        print("hash", self.number)
        return self.number % 2

    def __eq__(self, other):
        return isinstance(other, Loud) and self.number == other.number

    def __repr__(self):
        return f"Loud({self.number})"


class Plain:
    pass


first, plain = Loud(1), Plain()
table = {first: "a", (Loud(3), 0): "b", plain: "c", frozenset([plain, 1]): "d", 2**100: "e", (1.5, None): "f"}
for _ in range(3):
    print(table[Loud(1)], table.get((Loud(3), 0)), table[plain], table[frozenset([1, plain])], table[2**100])
print({1: "int", 1.0: "float", True: "bool"}, {1, 2} in {frozenset([1, 2])}, range(0) in {range(3, 3)})
print(hash((1, 2)), hash(()), hash((1, (2.5, -1), 2**80)), hash(frozenset([1, (2, 3)])), hash(frozenset()))
print(hash(("a", 1)) == hash(("a", 1.0)), hash(range(0, 3)) == hash(range(3)))
print(
    len({2**power for power in range(3000)}),
    len({(a, b, c) for a in (-1, -2) for b in (-1, -2) for c in "ab"}),
)

for key in ([], ({},), (1, (set(),)), {}.keys()):
    try:
        table[key] = 0
    except TypeError as error:
        print(str(error).rpartition("(")[2].rstrip(")"))  # later versions put more around this
try:
    {}[1, 2]
except KeyError as error:
    print(error, error.args)
