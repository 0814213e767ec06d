a = b = [1, 2, 3]
first, *middle, (x, y) = 0, 1, 2, "ab"
a[0], a[1] = a[1], a[0]
a[1:] = "xyz"
del a[::2]
print(a, b is a, first, middle, x, y)
i = 0
items = [0, 0]
i, items[i] = 1, 5
pair = [1, 2]
pair[1], pair[0] = pair
print(items, pair)
for value in ((1,), (1, 2, 3), 5, None):
    try:
        p, q = value
    except (ValueError, TypeError) as error:
        print(type(error).__name__, str(error)[:26])
n: int = 5
n **= 2
n //= 2
n <<= 1
print(n)
