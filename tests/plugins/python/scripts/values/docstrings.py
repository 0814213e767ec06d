for function in (len, sorted, str.upper, "a".upper, dict.fromkeys, map, memoryview, range):
    print(function.__doc__)
