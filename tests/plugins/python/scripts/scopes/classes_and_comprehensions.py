x = "global"


def make():
    y = "enclosing"

    class Inner:
        x = x + "!"
        z = y
        items = [x for _ in range(2)]
        doubled = [item * 2 for item in items]

        def method(self):
            return x, y

    return Inner


Inner = make()
print(Inner.x, Inner.z, Inner.items, Inner.doubled, Inner().method(), Inner.__qualname__)
print([x for x in range(2)], x)
print([last := n * 2 for n in range(3)], last)


def walrus():
    total = 0
    sums = list((total := total + n) for n in range(4))
    return sums, total, total + (total := 1) + total


print(walrus())
