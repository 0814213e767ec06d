class One:
    compared = 0

    def __hash__(self):
        return 1

    def __eq__(self, other):
        One.compared += 1
        return other == 1 and One.compared % 3 == 0


def look(table, members):
    found = 0
    for _ in range(100):
        try:
            found += table[1]
        except KeyError:
            pass
        found += (1 in members) + table.get(1, 0)
        table[1] = table.pop(1, 1)
        found += len(table)
        table = {One(): 1}
    return found


# CPython may compare one pair more than once, so the count is left out. The engines must agree on its fuel.
print(look({One(): 1}, {One()}) >= 100)
