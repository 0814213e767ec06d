"""The host's own objects: as copies of their fields, as simpler values, and by reference."""

import asyncio
import dataclasses
import enum
import functools
import gc
import pickle
import subprocess
import sys
import uuid
import weakref
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from types import SimpleNamespace

import attrs
import pytest

import guvm

RICH = guvm.assemble("mitscript", plugins=["list", "float", "datetime"])


def round_trip(value):
    return RICH.run("return v;", {"v": value})


@dataclasses.dataclass
class Line:
    sku: str
    parent: object = None
    _cost: int = 3
    unset: int = dataclasses.field(init=False)

    @property
    def margin(self):
        raise AssertionError("a property must not run")


@attrs.define
class Basket:
    lines: list
    _token: str = "secret"


class Colour(enum.Enum):
    RED = "red"
    BOTH = (1, 2)


def test_only_public_fields_are_copied():
    value = SimpleNamespace(basket=Basket([Line("tea")]), _hidden=1)
    assert round_trip(value) == {"basket": {"lines": [{"sku": "tea", "parent": None}]}}
    assert RICH.run("return v.basket.lines[0].sku + v.basket.lines[0].margin;", {"v": value}) == "teaNone"


def test_sharing_and_cycles_are_kept_through_objects():
    basket = Basket([])
    basket.lines += [Line("tea", basket)] * 2
    back = round_trip(basket)
    assert back["lines"][0] is back["lines"][1] and back["lines"][0]["parent"] is back


def test_values_that_stand_for_simpler_ones():
    id = uuid.UUID(int=7)
    assert round_trip([Colour.RED, Colour.BOTH, id]) == ["red", [1, 2], str(id)]


def test_an_unknown_type_is_refused_by_its_full_name_and_place():
    with pytest.raises(guvm.ConversionError, match=r'v\["lines"\]\[0\]: .* the type asyncio\.locks\.Event'):
        round_trip(Basket([asyncio.Event()]))
    with pytest.raises(guvm.ConversionError):
        round_trip(Line)


def test_pydantic_models():
    pydantic = pytest.importorskip("pydantic")

    class Order(pydantic.BaseModel, extra="allow"):
        placed: datetime
        total: Decimal = pydantic.Field(alias="sum")
        colour: Colour
        _note: str = pydantic.PrivateAttr("private")

    order = Order(placed="2024-05-06T07:00:00+02:00", sum="1.10", colour="red", gift=True)
    back = guvm.assemble("mitscript", plugins=["decimal", "datetime"]).run("return v;", {"v": order})
    placed = datetime(2024, 5, 6, 5, tzinfo=UTC)
    assert back == {"placed": placed, "total": Decimal("1.10"), "colour": "red", "gift": True}
    assert round_trip(pydantic.SecretStr("password")) == "**********"


def test_numpy_scalars():
    np = pytest.importorskip("numpy")
    given = [np.int64(3), np.uint8(4), np.float32(0.5), np.float64(2), np.bool_(True), np.str_("s")]
    given += [np.datetime64("2024-05-06"), np.datetime64("2024-05-06T01", "ns"), np.timedelta64(2000, "ns")]
    expected = [
        3,
        4,
        0.5,
        2.0,
        True,
        "s",
        date(2024, 5, 6),
        datetime(2024, 5, 6, 1),
        timedelta(microseconds=2),
    ]
    assert repr(round_trip(given)) == repr(expected)
    for refused in (np.int64(2**40), np.zeros(2), np.timedelta64(1, "ns"), np.timedelta64(1, "Y")):
        with pytest.raises(guvm.ConversionError):
            round_trip(refused)


def test_no_library_is_imported_to_recognize_its_types():
    host = """
import sys, types, guvm
guvm.assemble("mitscript").run("return v;", {"v": types.SimpleNamespace(a=1)})
print(*{"numpy", "pydantic", "uuid", "decimal"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", host], text=True).strip() == ""


@dataclasses.dataclass
class Account:
    balance: int
    pin: int = 1234

    def deposit(self, amount, fee=0):
        self.balance += amount - fee
        return self

    @property
    def history(self):
        return {"first": self.balance}

    @property
    def broken(self):
        raise LookupError("gone")

    @staticmethod
    def rate(years):
        return 2 * years

    @functools.singledispatchmethod
    def label(self, value):
        return "any"

    async def fetch(self):
        return self.balance


class Savings(Account):
    def deposit(self, amount, fee=0):
        return super().deposit(2 * amount, fee)


EXPOSED = guvm.expose(Account, "balance", "deposit", "history", "broken", "rate", "label", "fetch")


@pytest.fixture
def bank(engine):
    return guvm.assemble("mitscript", types=[EXPOSED], functions={"same": lambda a: a}, engine=engine)


def test_an_exposed_object_is_the_same_object(bank):
    account = Account(0)
    source = "i = 0; while (i < 100) { a.deposit(3, 1); i = i + 1; } return {a: a; n: a.history.first;};"
    result = bank.run(source, {"a": account})
    assert result["a"] is account and result["n"] == account.balance == 200
    assert bank.run("return a == same(a) & !(a == b);", {"a": account, "b": Account(200)}) is True
    assert bank.run("return a.rate(2) + a.label(1);", {"a": account}) == "4any"
    assert bank.run("return a.deposit;", {"a": account})(amount=5).balance == 205
    assert asyncio.run(bank.context({"a": account}).run_async("return a.fetch();")) == 205


def test_a_subclass_keeps_its_own_methods(bank):
    assert bank.run("a.deposit(5); return a.balance;", {"a": Savings(0)}) == 10


@pytest.mark.parametrize("source", ["a.pin", "a.__class__", "a.target", 'a["pin"]'])
def test_nothing_else_can_be_reached(bank, source):
    with pytest.raises(guvm.ScriptError, match="Account"):
        bank.run(f"return {source};", {"a": Account(1)})


def test_attributes_are_read_only_and_its_text_is_not_the_hosts(bank):
    context = bank.context({"a": (account := Account(1))})
    with pytest.raises(guvm.ScriptError):
        context.run("a.balance = 5;")
    assert (account.balance, context.run('return "" + a;')) == (1, "<Account object>")


def test_a_members_error_has_its_cause_and_a_wrong_call_its_parameter(bank):
    with pytest.raises(guvm.ScriptError, match=r"Account\.broken raised LookupError") as caught:
        bank.run("return a.broken;", {"a": Account(1)})
    assert type(caught.value.__cause__) is LookupError
    with pytest.raises(guvm.ScriptError, match=r"Account\.deposit lacks an argument for 'amount'"):
        bank.run("a.deposit();", {"a": Account(1)})


def test_a_snapshot_that_holds_one_is_refused_by_name(bank):
    context = bank.context({"r": {"a": Account(1)}})
    with pytest.raises(guvm.SnapshotError, match="Account"):
        context.snapshot()
    context.run("r.a = 1;")
    assert bank.restore(context.snapshot()).globals["r"] == {"a": 1}


def test_a_machine_keeps_no_exposed_object_alive_and_can_be_pickled():
    machine = pickle.loads(pickle.dumps(guvm.assemble("mitscript", types=[EXPOSED])))
    account = Account(1)
    assert machine.run("return a.balance;", {"a": account}) == 1
    alive, account = weakref.ref(account), None
    gc.collect()
    assert alive() is None


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: guvm.expose(Account(1), "balance"), "takes a class"),
        (lambda: guvm.expose(Account, "__dict__"), "not the name of a public member"),
        (lambda: guvm.expose(dict, "get"), "Python's own types"),
        (lambda: guvm.expose(timedelta, "dayz"), "did you mean 'days'"),
        (lambda: guvm.assemble("mitscript", types=[object]), "come from guvm.expose"),
        (lambda: guvm.assemble("mitscript", types=[EXPOSED, EXPOSED]), "two exposed classes"),
    ],
)
def test_mistakes_surface_at_assembly(make, message):
    with pytest.raises(guvm.ConfigError, match=message):
        make()
