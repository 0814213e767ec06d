"""Model-written scripts for an agent with typed tools print on guvm what they print on CPython."""

import ast
import asyncio
import contextlib
import dataclasses
import enum
import inspect
import io
import re
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Literal

import pydantic
import pytest

import guvm

SCRIPTS = dict(
    re.findall(r"(?ms)^### (\w+)\n(.*?)(?=^###|\Z)", Path(__file__).with_suffix(".txt").read_text("utf-8"))
)


class Status(enum.StrEnum):
    OPEN, SHIPPED, REFUNDED = "open", "shipped", "refunded"


class Priority(enum.IntEnum):
    LOW, NORMAL, URGENT = 1, 2, 3


@dataclasses.dataclass(frozen=True)
class Item:
    sku: str
    quantity: int
    price: Decimal


class Order(pydantic.BaseModel):
    id: int
    customer_id: int
    status: Status
    placed: datetime
    items: list[Item]
    note: str | None = None

    @pydantic.computed_field
    @property
    def total(self) -> Decimal:
        return sum((item.price * item.quantity for item in self.items), Decimal(0))


class Customer(pydantic.BaseModel):
    id: int
    name: str
    email: str
    country: Literal["DE", "FR", "US"]
    joined: date
    password_hash: str = pydantic.Field("", exclude=True, repr=False)


@dataclasses.dataclass
class Ticket:
    title: str
    priority: Priority = Priority.NORMAL
    tags: list[str] = dataclasses.field(default_factory=list)


class NotFound(LookupError):
    def __init__(self, kind, id):
        super().__init__(f"no {kind} with the id {id}")
        self.kind, self.id = kind, id


NAMES = ["Ada Lovelace", "Émile Zola", "Grace Hopper", "Jörg Müller", "Ada Lovelase", "Lin O'Neil"]
CUSTOMERS = [
    Customer(
        id=n,
        name=name,
        email=f"{name.split()[0]}.{n}@Example{n % 2}.org",
        country=("DE", "FR", "US")[n % 3],
        joined=date(2024, 1 + n, 3 * n + 1),
    )
    for n, name in enumerate(NAMES)
]
ORDERS = [
    Order(
        id=100 + n,
        customer_id=n * n % 7,
        status=[*Status][n * 5 % 7 % 3],
        placed=datetime(2025, 1, 5, 9, tzinfo=UTC) + timedelta(hours=131 * n),
        items=[
            Item(f"SKU-{(n + k) % 5}", 1 + n * k % 4, Decimal(199 + 350 * k + n) / 100)
            for k in range(1 + n % 3)
        ],
        note=None if n % 4 else f"Call +49 30 55{n:02} before {n + 1}pm, ref #A{n}",
    )
    for n in range(24)
]


def list_orders(
    status: Status | None = None, since: date | None = None, offset: int = 0, limit: int = 50
) -> list[Order]:
    found = [
        each for each in ORDERS if status in (None, each.status) and each.placed.date() >= (since or date.min)
    ]
    return [each.model_copy(deep=True) for each in found[offset : offset + limit]]


def get_customer(id: int) -> Customer:
    if id >= len(CUSTOMERS):
        raise NotFound("customer", id)
    return CUSTOMERS[id]


def create_ticket(ticket: Ticket) -> str:
    return f"T-{len(ticket.title)}-{ticket.priority.name}-{'+'.join(ticket.tags)}"


def save_order(order: Order) -> str:
    return f"saved {order.id} as {order.status.name} for {order.total}"


def read_report(name: str) -> str:
    return {
        "stock.csv": 'sku,name,left\r\nSKU-0,"Tea, green",4\r\nSKU-1,Cake,0\r\nSKU-2,"Mug ""XL""",17\r\n',
        "feed.xml": '<rates day="2025-03-01"><r c="USD">1.08</r><r c="GBP">0.83</r></rates>',
        "app.log": "".join(
            f"2025-03-0{1 + n % 3}T1{n}:00:00 {'ERROR' if n % 3 else 'INFO'} /pay {n * 37}ms\n"
            for n in range(9)
        ),
    }[name]


async def exchange_rate(currency: str) -> float:
    return {"USD": 1.08, "GBP": 0.83}[currency]


TOOLS = {
    f.__name__: f for f in (list_orders, get_customer, create_ticket, save_order, read_report, exchange_rate)
}
MACHINE = guvm.assemble("python", functions=TOOLS, typed=True, types=[NotFound])


def on_cpython(source):
    scope = {name: pydantic.validate_call(tool) for name, tool in TOOLS.items()}
    scope |= {kind.__name__: kind for kind in (Status, Priority, Item, Order, Customer, Ticket, NotFound)}
    code = compile(source, "<script>", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT)
    with contextlib.redirect_stdout(io.StringIO()) as output:
        if inspect.iscoroutine(result := eval(code, scope | {"__name__": "__main__"})):
            asyncio.run(result)
    return output.getvalue()


@pytest.mark.slow
@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_prints_what_cpython_does(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert MACHINE.check(SCRIPTS[name]) == []
    asyncio.run(MACHINE.context(stdout=(output := io.StringIO())).run_async(SCRIPTS[name]))
    assert output.getvalue() == on_cpython(SCRIPTS[name]) != ""
