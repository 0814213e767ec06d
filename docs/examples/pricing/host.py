"""Prices orders by the rules in a script: python host.py [ORDERS.json]"""

import json
import sys
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path

import guvm

HERE = Path(__file__).parent
CATALOGUE = {"tea": Decimal("4.10"), "mug": Decimal("7.25"), "kettle": Decimal("34.00")}


@dataclass
class Line:
    sku: str
    quantity: int
    agreed_price: Decimal | None = None


@dataclass
class Order:
    id: str
    placed: date
    lines: list[Line]
    coupon: str = ""


def read_orders(path: Path) -> list[Order]:
    orders = []
    for data in json.loads(path.read_bytes(), parse_float=Decimal):
        lines = [Line(**line) for line in data["lines"]]
        orders.append(Order(data["id"], date.fromisoformat(data["placed"]), lines, data.get("coupon", "")))
    return orders


def unit_price(sku: str) -> Decimal:
    if sku not in CATALOGUE:
        raise LookupError(f"{sku} is not in the catalogue")
    return CATALOGUE[sku]


def main(orders: Path) -> None:
    machine = guvm.assemble_from(HERE / "guvm.toml", functions={"unit_price": unit_price})
    rules = machine.compile((HERE / "rules.py").read_bytes(), name="rules.py")
    for order in read_orders(orders):
        context = machine.context()  # one for each order, so that none can affect the next
        try:
            context.run(rules)
            quote = context.call("quote", order)
        except guvm.Error as error:
            print(f"{order.id}: refused: {error}")
        else:
            print(f"{order.id}:", ", ".join(f"{name} {amount}" for name, amount in quote.items()))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else HERE / "orders.json")
