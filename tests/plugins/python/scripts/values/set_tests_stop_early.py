for members in ({0, 1, 3}, frozenset([3])):
    for test in (members.isdisjoint, members.issuperset):
        numbers = (n for n in range(6))
        print(test(numbers), list(numbers), test(n for n in ()))
