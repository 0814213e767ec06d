"""Business rules over dataclasses, with a few exceptions."""

from dataclasses import dataclass


@dataclass
class Line:
    sku: str
    count: int
    price: float = 1.0


class Rejected(Exception):
    pass


def total_of(lines, *, discount=0.0):
    total = 0.0
    for line in lines:
        if line.count > 97:
            raise Rejected(line.sku)
        total += line.count * line.price
    return round(total * (1 - discount), 2)


revenue, rejected = 0.0, 0
for order in range(60_000):
    lines = [Line("tea", (order + n) % 100, price=2.5 + n) for n in range(4)]
    try:
        revenue += total_of(lines, discount=0.1 if order % 5 == 0 else 0.0)
    except Rejected:
        rejected += 1
print(round(revenue), rejected)
