zebra, apple = 1, 2
table = globals()


def own(mapping):
    return [name for name in mapping if name[0] != "_" and name not in ("table", "own", "name")]


print(type(table) is dict, isinstance(table, dict), table is globals() is locals() is vars(), own(table))
table["mango"] = 3
table.update({"kiwi": 4}, lime=5)
print(mango, kiwi, lime, table.setdefault("fig", 6), fig, table.get("len"), "len" in table, table["__name__"])
print(table.pop("kiwi"), table.pop("kiwi", None), "kiwi" in table, own(reversed(table)))
table["len"] = 7
print(len, own(table.copy()) == own(dict(table)) == own({**table}) == own(table | {}) == own(table.keys()))
del table["len"]
print(len("ab"), "{zebra} {apple}".format(**table), "%(mango)s" % table, "{lime}".format_map(table))
print([value for name, value in table.items() if name in ("zebra", "fig")], 6 in table.values())
print(table == dict(table), dict(table) == table, table != {}, len(table) == len(list(table)), bool(table))
print("'zebra': 1" in repr(table), "zebra" in dir(), sorted(table)[-1], type("T", (), table).zebra)
table |= {"plum": 8}
table[1] = "one"
print(plum, table[1], table.pop(1))
for _ in range(200):
    table["apple"] += 1
    zebra += apple
print(zebra, table["zebra"])
try:
    table["nothing"]
except KeyError as error:
    print(repr(error))

import math

print(math.__dict__["pi"] == math.pi, vars(math) is math.__dict__, "floor" in vars(math))
