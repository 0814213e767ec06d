def rows():
    for size in range(3):
        print(tuple(n * size for n in range(size)), dict((n, size) for n in set(n // 2 for n in range(4))))
        for source in (iter([1]), 5):
            try:
                list(next(source) for _ in range(2))
            except (RuntimeError, TypeError) as error:
                print(error, repr(error.__cause__))


rows()
