"""An expression tree, evaluated and simplified through methods, `super` and properties."""


class Node:
    def __init__(self, size):
        self._size = size

    @property
    def size(self):
        return self._size

    def simplified(self):
        return self


class Number(Node):
    def __init__(self, value):
        super().__init__(1)
        self.value = value

    def evaluate(self, x):
        return self.value


class Variable(Node):
    def __init__(self):
        super().__init__(1)

    def evaluate(self, x):
        return x


class Binary(Node):
    def __init__(self, left, right):
        super().__init__(left.size + right.size + 1)
        self.left, self.right = left, right

    def simplified(self):
        made = type(self)(self.left.simplified(), self.right.simplified())
        if isinstance(made.left, Number) and isinstance(made.right, Number):
            return Number(made.evaluate(0))
        return made


class Sum(Binary):
    def evaluate(self, x):
        return (self.left.evaluate(x) + self.right.evaluate(x)) % 10007


class Product(Binary):
    def evaluate(self, x):
        return self.left.evaluate(x) * self.right.evaluate(x) % 10007


def grow(depth, seed):
    if not depth:
        return Number(seed % 9 + 1) if seed % 3 else Variable()
    kind = Sum if seed % 2 else Product
    return kind(grow(depth - 1, seed * 7 % 1009), grow(depth - 1, seed * 11 % 1013))


total = 0
for seed in range(1, 100):
    tree = grow(9, seed).simplified()
    total += tree.size + sum(tree.evaluate(x) for x in range(10))
print(total)
