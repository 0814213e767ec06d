"""Prices JSON orders by the rules in a script: python host.py [ORDERS.json]"""

import json
import sys
from decimal import Decimal
from pathlib import Path

import guvm

HERE = Path(__file__).parent
CATALOGUE = {"tea": Decimal("4.10"), "mug": Decimal("7.25"), "kettle": Decimal("34.00")}


def unit_price(sku: str) -> Decimal:
    if sku not in CATALOGUE:
        raise LookupError(f"{sku} is not in the catalogue")
    return CATALOGUE[sku]


def main(orders: Path) -> None:
    machine = guvm.assemble_from(HERE / "guvm.toml", functions={"unit_price": unit_price})
    rules = machine.compile((HERE / "rules.mit").read_bytes(), name="rules.mit")
    for order in json.loads(orders.read_bytes(), parse_float=Decimal):
        context = machine.context()  # one for each order, so that none can affect the next
        try:
            context.run(rules)
            quote = context.call("quote", order)
        except guvm.Error as error:
            print(f"{order['id']}: refused: {error}")
        else:
            print(f"{order['id']}:", ", ".join(f"{name} {amount}" for name, amount in quote.items()))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else HERE / "orders.json")
