"""`typed=True`: annotations as the contract of the host's functions."""

import asyncio
import dataclasses
import enum
import pickle
from datetime import date
from io import StringIO
from typing import Annotated, TypedDict
from uuid import UUID

import pydantic
import pytest

import guvm


class Status(enum.Enum):
    OPEN, PAID = "open", "paid"


@dataclasses.dataclass
class Line:
    sku: str
    id: UUID = UUID(int=1)  # noqa: RUF009


class Order(pydantic.BaseModel):
    lines: list[Line]
    status: Status = Status.OPEN


class Filter(TypedDict, total=False):
    since: date


@dataclasses.dataclass
class Account:
    balance: int = 0

    def deposit(self, amount: Annotated[int, pydantic.Field(gt=0)]) -> None:
        self.balance += amount


def find(status: Status, *limits: int, where: Filter | None = None) -> str:
    return repr((status, limits, where))


def save(order: "Order", payer: Account | None = None) -> Order:
    assert type(order) is Order and {type(line.id) for line in order.lines} <= {UUID}
    return order


def broken(count: int):
    return Order(lines=count)


async def later(status: Status) -> Status:
    return status


FUNCTIONS = {"find": find, "save": save, "broken": broken, "later": later, "same": repr}
OPTIONS = {"modules": {"shop": {"find": find}}, "types": [guvm.expose(Account, "deposit")], "typed": True}
MACHINE = guvm.assemble("python", functions=FUNCTIONS, **OPTIONS)


def test_arguments_are_built_by_their_annotations():
    expected = repr((Status.PAID, (1, 2), {"since": date(2026, 1, 2)}))
    source = "import shop\n[f(s, 1, '2', where={'since': '2026-01-02'}) for f in (find, shop.find, own) "
    source += "for s in ('paid', Status.PAID)]"
    for machine in (MACHINE, pickle.loads(pickle.dumps(MACHINE))):
        assert machine.run(source, functions={"own": find}) == [expected] * 6
    assert asyncio.run(MACHINE.context().run_async("await later('paid')")) is Status.PAID


def test_every_class_that_they_reach_is_known():
    order = Order(lines=[Line("tea")], status="paid")
    assert MACHINE.run("save({'lines': [{'sku': 'tea'}], 'status': 'paid'})") == order
    assert MACHINE.run("save(Order(lines=[Line('tea')], status=Status.PAID))") == order
    assert MACHINE.run("line", {"line": Line("tea")}) == Line("tea")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("find('lost')", r"find\(\) argument 'status': Input should be 'open' or 'paid', not 'lost'$"),
        ("find('paid', 1, 'x')", r"argument 'limits' at limits\[1\]: Input should be a valid integer"),
        (
            "save(order={'lines': [{'sku': 5}]})",
            r"argument 'order' at order\.lines\[0\]\.sku: .* string, not 5",
        ),
        ("save({'lines': []}, {'balance': 9})", "argument 'payer': .*an instance of Account"),
        ("account.deposit(-1)", r"Account\.deposit\(\) argument 'amount': .* greater than 0"),
        ("Line(5)", r"Line\(\) argument 'sku'"),
        ("line = Line('a'); line.sku = 5; same(line)", "no valid Line: .*argument 'sku'"),
    ],
)
def test_a_wrong_argument_is_a_type_error_that_names_its_place(source, message):
    with pytest.raises(guvm.ScriptError, match=f"^<script>:1:\\d+: TypeError: .*{message}"):
        MACHINE.run(source, {"account": Account()})


def test_a_functions_own_validation_error_is_no_wrong_argument():
    with pytest.raises(guvm.ScriptError, match="ValueError: 1 validation error for Order"):
        MACHINE.run("broken(1)")


def test_a_language_without_classes_passes_plain_data():
    machine = guvm.assemble("mitscript", plugins=["list"], functions=FUNCTIONS, typed=True)
    assert machine.run("return find(Status.PAID);") == repr((Status.PAID, (), None))
    with pytest.raises(guvm.ScriptError, match="argument 'status'"):
        machine.run("find(1);")


def test_an_annotation_that_cannot_be_read_is_refused_at_assembly():
    def tool(order: "Elsewhere"):  # noqa: F821
        return order

    with pytest.raises(guvm.ConfigError, match="annotations of tool: name 'Elsewhere'"):
        guvm.assemble("python", functions={"tool": tool}, typed=True)
    elsewhere = dataclasses.make_dataclass("Elsewhere", [("n", int)])
    machine = guvm.assemble("python", functions={"tool": tool}, typed=True, types=[elsewhere])
    assert machine.run("tool({'n': 1})") == elsewhere(1)


def test_a_function_that_turns_out_to_be_async_may_be_awaited_or_not():
    machine = guvm.assemble(
        "python", functions={"find": lambda n: asyncio.sleep(0, [n]), "plain": lambda: [0]}
    )
    source = "[find(1), await find(2)]"
    assert asyncio.run(machine.context().run_async(source)) == [[1], [2]]
    with pytest.raises(guvm.ScriptError, match="can't be used in 'await'"):
        asyncio.run(machine.context().run_async("await plain()"))


@pytest.mark.parametrize(
    ("source", "count"),
    [
        ("later('paid'); 1", 1),
        ("await later('paid')", 0),
        ("kept = later('paid')", 0),
        ("later(0).close()", 0),
    ],
)
def test_a_call_that_was_never_awaited_is_reported(source, count):
    asyncio.run(MACHINE.context(stderr=(errors := StringIO())).run_async(source))
    assert errors.getvalue().count("a call of later was never awaited") == count
