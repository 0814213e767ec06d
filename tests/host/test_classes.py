"""The host's classes in scripts: as copies, as known classes, and by reference."""

import copy
import dataclasses
import enum
import json
import pickle
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from uuid import UUID
from zoneinfo import ZoneInfo

import attrs
import pydantic
import pytest

import guvm
from tests.support.limits import limit_of


class Status(enum.Enum):
    OPEN, PAID, SETTLED = "open", "paid", "paid"


class Access(enum.IntFlag):
    READ, WRITE = 1, 2


@dataclasses.dataclass(frozen=True, order=True)
class Line:
    sku: str
    count: int = 1
    token: str = dataclasses.field(default="s3", repr=False, compare=False)

    def __post_init__(self):
        if self.count < 0:
            raise ValueError("a count cannot be negative")

    def price(self):
        raise AssertionError("a method must not run")


@dataclasses.dataclass
class Order:
    lines: list
    status: Status = Status.OPEN
    _cost: int = 0


@attrs.define(eq=False)
class Basket:
    owner: object
    pin: int = attrs.field(default=0, repr=False)


class User(pydantic.BaseModel):
    name: str = pydantic.Field(serialization_alias="fullName")
    age: int | None = None
    joined: datetime = datetime(2026, 1, 2, tzinfo=UTC)
    plan: Status = Status.OPEN
    line: Line | None = None
    term: timedelta = timedelta(400, 61.5)
    page: pydantic.HttpUrl | None = None
    secret: str = pydantic.Field("s3", exclude=True)
    password: pydantic.SecretStr | None = None

    @pydantic.computed_field
    def initial(self) -> str:
        return self.name[0]


class ToolError(LookupError):
    def __init__(self, code, reason="none"):
        super().__init__(f"{code}: {reason}")
        self.code, self.client = code, object()


def fail(error):
    raise error


KNOWN = [Line, Order, Basket, User, Status, Access, ToolError]
FUNCTIONS = {"same": lambda value: value, "fail": fail}
PLAIN = guvm.assemble("python", functions=FUNCTIONS)
KNOWING = guvm.assemble("python", functions=FUNCTIONS, types=KNOWN)
USER = User(name="Ada", line=Line("tea"), page="https://example.org/a", secret="s4", password="pw")
VALUES = {"a": Line("tea"), "b": Line("tea", token="t"), "c": Line("tea", 2), "k": Basket(1), "o": Order([])}


@pytest.mark.parametrize("machine", [PLAIN, KNOWING], ids=["plain", "known"])
@pytest.mark.parametrize(
    "source",
    [
        "repr(a), str(c), repr(k), f'{[a]}'",
        "a == b, a != c, a == k, k == k, k == copy.copy(k), a < c, sorted([c, a])[0].count",
        "len({a, b, c}), {a: 1}[b], hash(a) == hash(b), len({k, k}), (a, 1) in {(b, 1)}",
        "type(a) is type(b), isinstance(a, type(k)), type(a).__name__, vars(a), a.__class__ is type(c)",
        "dataclasses.asdict(a), dataclasses.astuple(c), [*map(dataclasses.is_dataclass, (a, k))]",
        "[each.name for each in dataclasses.fields(a)], dataclasses.replace(a, count=2) == c",
        "copy.deepcopy(a) == a, copy.deepcopy(o).lines is o.lines, getattr(a, 'absent', 5)",
    ],
)
def test_a_copy_does_what_its_class_says(machine, source):
    expected = eval(source, {"copy": copy, "dataclasses": dataclasses, **VALUES})
    context = machine.context(VALUES)
    for each in (context, machine.restore(context.snapshot())):
        assert each.run(f"import copy, dataclasses\n{source}") == expected


def test_a_copy_has_no_methods_and_says_so():
    assert PLAIN.run("hasattr(a, 'price'), hasattr(o, '_cost')", VALUES) == (False, False)
    with pytest.raises(guvm.ScriptError, match="no attribute 'price': it is a copy of the host's object"):
        PLAIN.run("a.price()", VALUES)
    with pytest.raises(guvm.ScriptError, match="unhashable type: 'Order'"):
        PLAIN.run("{o}", VALUES)
    assert limit_of(PLAIN.run, "a.sku = (1,) * 100_000\n{a}", VALUES) == "memory"


def test_copies_are_keys_in_both_directions_and_through_snapshots():
    table = {Line("tea"): {Line("a"), Line("b")}, (Line("x"), 1): frozenset([Line("y")])}
    context = KNOWING.restore(KNOWING.context({"table": table}).snapshot())
    assert context.run("Line('b') in table[Line('tea')], Line('y') in table[Line('x'), 1]") == (True, True)
    assert context.run("table") == table


@pytest.mark.parametrize(
    "source",
    [
        "u.model_dump(exclude={'page', 'password', 'line', 'plan'}, exclude_none=True)",
        "u.model_dump(mode='json', by_alias=True)",
        "u.model_dump(include={'name': True, 'line': {'sku'}})",
        "u.model_dump_json(), u.model_dump_json(indent=2)",
        "u.model_copy(update={'age': 3}).age, u == u.model_copy(), u.initial, dict(u)['name']",
    ],
)
def test_a_model_dumps_as_pydantic_does(source):
    assert KNOWING.run(source, {"u": USER}) == eval(source, {"u": USER})


def test_what_a_model_does_not_dump_does_not_enter():
    class Card(pydantic.BaseModel):
        number: str
        kind: str
        tags: pydantic.RootModel[list[str]] = pydantic.RootModel[list[str]](["a"])

        @pydantic.model_serializer
        def shown(self):
            return {"kind": self.kind, "tags": self.tags}

    source = "hasattr(u, 'secret'), hasattr(u, 'initial'), u.password, u.page, repr(card), str(card)"
    assert PLAIN.run(source, {"u": USER, "card": Card(number="1", kind="x")}) == (
        *(False, False, "**********", "https://example.org/a"),
        *("Card(kind='x', tags=['a'])", "kind='x' tags=['a']"),
    )


def test_known_instances_come_back_whole(engine):
    machine = guvm.assemble("python", functions=FUNCTIONS, types=KNOWN, engine=engine)
    order = Order([Line("tea")] * 2, Status.PAID, _cost=7)
    back = machine.run("[same(o) for _ in range(100)][-1], u", {"o": order, "u": USER})
    assert back == (order, USER) and back[0].lines[0] is back[0].lines[1]
    assert back[1].model_fields_set == USER.model_fields_set
    basket = machine.run("k = Basket(None, pin=3)\nk.owner = [k]\nk")
    assert basket.owner[0] is basket and basket.pin == 3
    assert PLAIN.run("o", {"o": order}) == {"lines": [dataclasses.asdict(Line("tea"))] * 2, "status": "paid"}


def test_a_known_class_is_a_global_and_has_its_say():
    rush = dataclasses.make_dataclass("Rush", ["due"], bases=(Basket,))(1)
    source = "match a:\n    case Line(sku, count=1): found = sku\nfound, isinstance(rush, Basket), rush"
    assert KNOWING.run(source, {**VALUES, "rush": rush}) == ("tea", True, {"due": 1})
    for source, message in {
        "Line('tea', -1)": "ValueError: a count cannot be negative",
        "Line()": r"TypeError: Line\(\) missing 1 required",
        "a.count = 2": "AttributeError: cannot assign to field 'count'",
        "vars(a)['count'] = -1; same(a)": "TypeError: .* of same: this is no valid Line: ValueError",
        "u.age = 'old'; same([u])": r"TypeError: .* of same\[0\]: this is no valid User: age: Input",
    }.items():
        with pytest.raises(guvm.ScriptError, match=message):
            KNOWING.run(source, {**VALUES, "u": USER})
    with pytest.raises(guvm.ConversionError, match="the result: this is no valid User"):
        KNOWING.run("u.age = 'old'; u", {"u": USER})
    with pytest.raises(guvm.ScriptError, match="NameError"):
        guvm.assemble("python", types=KNOWN, deny=["Line"]).run("Line")


def test_a_subclass_comes_back_whole_and_any_member_can_be_named():
    base = dataclasses.make_dataclass("Base", ["a"])
    heir = dataclasses.make_dataclass("Heir", ["b"], bases=(base,))
    machine = guvm.assemble("python", types=[base, enum.Enum("Planet", {"EARTH": (1, 2), "MARS": "red"})])
    source = "x, isinstance(x, Base), any('Heir' in name for name in globals()), Planet.EARTH, len(Planet)"
    assert machine.run(source, {"x": heir(1, 2)}) == (heir(1, 2), True, False, (1, 2), 2)


def test_known_values_survive_snapshots_and_pickled_machines():
    context = KNOWING.context({"o": Order([Line("tea")], Status.PAID)})
    context.run("kinds = Order, Status\ntry: fail(ToolError(7))\nexcept ToolError as error: kept = error")
    again = pickle.loads(
        pickle.dumps(guvm.assemble("python", types=KNOWN, functions={"same": fail, "fail": fail}))
    )
    again = again.restore(context.snapshot())
    assert again.run("o, o.status is Status.PAID, kinds == (Order, Status), kept.code") == (
        *(Order([Line("tea")], Status.PAID), True, True, 7),
    )
    with pytest.raises(guvm.SnapshotError, match="which this machine lacks"):
        PLAIN.restore(context.snapshot())


def test_a_member_is_its_value_with_a_name():
    given = {"s": Status.PAID, "a": Access.READ | Access.WRITE, "table": {Status.OPEN: 1}}
    source = (
        "import json, copy\ns == 'paid', s.name, s.value, f'{s} {s!r} {a}', a & 2, table['open'], s.upper(), "
    )
    source += "json.dumps([s, a, table]), copy.deepcopy(s) is s"
    expected = (True, "PAID", "paid", "paid 'paid' 3", 2, 1, "PAID", '["paid", 3, {"open": 1}]', True)
    for machine in (PLAIN, KNOWING):
        assert machine.restore(machine.context(given).snapshot()).run(source) == expected
    assert repr(PLAIN.run("s, a", given)) == "('paid', 3)"
    assert KNOWING.run("s, a, table", given) == (*given.values(),)


def test_a_known_enum_is_a_class():
    source = (
        "list(Status), len(Status), Status['SETTLED'], Status('open') is Status.OPEN, [*Status.__members__], "
    )
    source += "isinstance(Status.OPEN, Status), type(Status.OPEN) is Status, Status.PAID in Status"
    assert KNOWING.run(source) == eval(source)
    with pytest.raises(guvm.ScriptError, match="ValueError: 'lost' is not a valid Status"):
        KNOWING.run("Status('lost')")


def test_exceptions_keep_a_standard_or_known_class():
    def caught(machine, action, source):
        return machine.run(
            f"try: act()\nexcept Exception as e: seen = {source}\nseen", functions={"act": action}
        )

    assert caught(PLAIN, lambda: {}["sku"], "e.args, str(e)") == (("sku",), "'sku'")
    assert caught(PLAIN, lambda: json.loads("{"), "type(e).__name__, e.pos") == ("JSONDecodeError", 1)
    assert caught(PLAIN, lambda: Path("no such file").stat(), "e.errno, e.filename") == (2, "no such file")
    assert caught(PLAIN, lambda: fail(KeyError(Line("x"))), "type(e.args[0]).__name__") == "str"
    source = "type(e).__name__, e.args, getattr(e, 'code', None), hasattr(e, 'client')"
    assert caught(PLAIN, lambda: fail(ToolError(7)), source) == ("LookupError", ("7: none",), None, False)
    assert caught(KNOWING, lambda: fail(ToolError(7)), source) == ("ToolError", ("7: none",), 7, False)


def test_exceptions_leave_as_exceptions():
    source = """
import json
class Late(ToolError): pass
class Own(ValueError): pass
def caught(action):
    try: action()
    except Exception as error: return error
[ToolError(7), Late("x"), Own(1, [2]),
 *map(caught, [lambda: json.loads("{"), lambda: open("x"), lambda: (1).x])]
"""
    known, late, own, parse, missing, attribute = KNOWING.run(source)
    assert (type(known), known.code, type(late), repr(own)) == (ToolError, 7, ToolError, "ValueError(1, [2])")
    assert (type(parse), parse.pos, type(attribute)) == (json.JSONDecodeError, 1, AttributeError)
    assert (type(missing), missing.errno, missing.filename) == (FileNotFoundError, 2, "x")
    with pytest.raises(guvm.ConversionError, match="contains itself"):
        PLAIN.run("e = ValueError(); e.args = (e,); e")


def test_standard_values_cross_as_themselves_or_as_text():
    given = [Fraction(1, 3), 1j, bytearray(b"a"), ZoneInfo("UTC"), date.min, Decimal(1)]
    assert repr(PLAIN.run("same(v)", {"v": given})) == repr(given)
    assert PLAIN.run("import fractions\nf + fractions.Fraction(1, 6)", {"f": Fraction(1, 3)}) == Fraction(
        1, 2
    )
    source = (
        "import pathlib, uuid\nclass Tags(list): pass\nuuid.UUID(int=5), pathlib.Path('a') / 'b', Tags([1])"
    )
    assert repr(PLAIN.run(source)) == repr((str(UUID(int=5)), "a/b", [1]))


def test_pandas_loses_no_nanoseconds_silently():
    pandas = pytest.importorskip("pandas")
    assert PLAIN.run("t, n", {"t": pandas.Timestamp("2026-01-02"), "n": pandas.NaT}) == (
        datetime(2026, 1, 2),
        None,
    )
    for value in (pandas.Timestamp(1), pandas.Timedelta(1)):
        with pytest.raises(guvm.ConversionError, match="nanoseconds"):
            PLAIN.run("v", {"v": value})


def test_a_language_without_classes_gets_records_and_values():
    machine = guvm.assemble("mitscript", plugins=["list", "datetime"], functions=FUNCTIONS, types=KNOWN)
    source = 'line = Line("tea", 2); return {n: line.count; paid: o.status == Status.PAID;'
    source += " u: u.initial; s: u.secret;};"
    given = {"o": Order([], Status.PAID), "u": USER}
    assert machine.run(source, given) == {"n": 2, "paid": True, "u": "A", "s": None}
    with pytest.raises(guvm.ConversionError, match="ValueError"):
        machine.run("return e;", {"e": ValueError()})


class Ledger:
    def __init__(self, *rows):
        self.rows, self.events = rows, []

    def __enter__(self):
        return self

    def __exit__(self, kind, error, traceback):
        self.events.append(repr(error))
        return kind is KeyError

    def __iter__(self):
        return iter(self.rows or range(1 << 60))

    def __len__(self):
        return len(self.rows)

    def __getitem__(self, index):
        return self.rows[index]


def test_an_exposed_class_is_known_and_may_have_special_methods():
    types = [guvm.expose(Ledger, "__enter__", "__iter__", "__len__", "__getitem__")]
    machine, given = guvm.assemble("python", types=types), {"l": Ledger(1, 2)}
    source = "with l as same: {}[0]\nwith l: pass\n"
    source += "same is l, isinstance(l, Ledger), list(l), len(l), l[-1], 2 in l"
    assert machine.run(source, given) == (True, True, [1, 2], 2, 2, True)
    assert given["l"].events == ["KeyError(0)", "None"]
    assert guvm.assemble("mitscript", plugins=["list"], types=types).run("return len(l) + l[0];", given) == 3
    context = machine.context({"l": Ledger()}, limits=guvm.Limits(memory="8MB"))
    assert limit_of(context.run, "for row in l: pass") == "memory"
    with pytest.raises(guvm.ScriptError, match="only the host can make Ledger objects"):
        machine.run("Ledger()")
    assert guvm.assemble("python", types=[guvm.expose(Ledger, "__init__")]).run("Ledger(5)").rows == (5,)
    with pytest.raises(guvm.ScriptError, match="'Ledger' object does not support the context manager"):
        guvm.assemble("python", types=[guvm.expose(Ledger)]).run("with l: pass", given)
