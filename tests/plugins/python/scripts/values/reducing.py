def rebuilt(value):
    function, arguments, *rest = value.__reduce__()
    made = function(*arguments)
    if rest and rest[0] is not None:
        made.__setstate__(rest[0])
    return made


table = {1: 2, 3: 4, 5: 6}
iterators = [
    iter(each) for each in ([1, 2, 3], (1, 2, 3), "abc", b"abc", bytearray(b"abc"), range(3), {1, 2, 3})
]
iterators += [iter(table), iter(table.values()), iter(table.items()), reversed([1, 2, 3]), reversed("abc")]
for iterator in iterators:
    next(iterator)
for iterator in iterators:
    print(iterator.__length_hint__(), list(rebuilt(iterator)), list(iterator), list(rebuilt(iterator)))
for iterator in (enumerate("abc", 5), zip("ab", "cd")):
    next(iterator)
    print(list(rebuilt(iterator)))
for value in ({1}, frozenset([2]), range(1, 9, 2), slice(3), bytearray(b"\xff"), bytearray()):
    print(rebuilt(value))
for base, value in ((int, 1), (float, 1.5), (complex, 1j), (str, "a"), (bytes, b"a"), (tuple, (1,))):
    arguments = type("Own", (base,), {})(value).__getnewargs__()
    print(arguments, type(arguments[0]))
print(True.__getnewargs__(), Ellipsis.__reduce__(), "abc".__sizeof__() > "".__sizeof__())
