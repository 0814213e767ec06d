def noisy(value):
    print("at", value)
    return value


print(noisy(1) < noisy(2) < noisy(0) < noisy(9))
print(noisy(0) or noisy([]) or noisy("last"), noisy(1) and noisy(None) and noisy(2))
print({noisy("k"): noisy("v"), **{"k": 2, "j": 3}}, [*noisy("ab"), noisy(3)], (*[1], *(2,)))
print(noisy("yes") if noisy(1) in noisy([1]) and not noisy(None) is not None else noisy("no"))
if 1 < noisy(2) not in [2] or not 0 <= noisy(1) < 1:
    print("taken")
width = 6
print(f"{3.14159:{width}.{2}f}|{'é'!a}|{width=}|{{}}")
