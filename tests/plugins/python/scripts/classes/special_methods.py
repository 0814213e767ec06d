class Vector:
    def __init__(self, *parts):
        self.parts = list(parts)

    def __repr__(self):
        return f"Vector{tuple(self.parts)}"

    def __add__(self, other):
        if not isinstance(other, Vector):
            return NotImplemented
        return Vector(*(a + b for a, b in zip(self, other)))

    def __rmul__(self, factor):
        return Vector(*(factor * part for part in self))

    def __iadd__(self, other):
        self.parts = (self + other).parts
        return self

    def __neg__(self):
        return -1 * self

    def __eq__(self, other):
        return isinstance(other, Vector) and self.parts == other.parts

    def __lt__(self, other):
        return self.parts < other.parts

    def __hash__(self):
        return hash(tuple(self.parts))

    def __len__(self):
        return len(self.parts)

    def __getitem__(self, index):
        return self.parts[index]

    def __setitem__(self, index, value):
        self.parts[index] = value

    def __call__(self, scale=1):
        return sum(self) * scale


class Special(Vector):
    def __radd__(self, other):
        return "the subclass goes first"


a = same = Vector(1, 2)
a += Vector(1, 1)
a[0] += 5
print(
    a,
    same is a,
    -a,
    2 * a,
    a + Special(),
    a[::-1],
    3 in a,
    a(scale=2),
    bool(Vector()),
    a != same,
    a > Vector(0),
)
names = {Vector(1): "one", Vector(2): "two"}
for _ in range(20):
    found = names[Vector(2)]
print(found, sorted([Vector(3), Vector(1)]))
for wrong in (lambda: a + 1, lambda: a <= a, lambda: ~a, lambda: "a" + a, lambda: [1] * a):
    try:
        wrong()
    except TypeError as error:
        print(error)
