def collect(item, into=[]):
    into.append(item)
    return into


print(collect(1), collect(2), collect(3, []))
adders = [lambda x, n=n: x + n for n in range(3)]
print([add(10) for add in adders])
