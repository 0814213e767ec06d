"""What a script's author is told: `describe` and `check` before a run, and `report` and `echo` after it."""

import ast
import dataclasses
import enum
import pickle
import re
import traceback
from datetime import date
from importlib.util import find_spec
from typing import NamedTuple

import pydantic
import pytest

import guvm
from guvm.plugin import Domain, hookimpl
from tests.support.commands import command, saved

needs_ty = pytest.mark.skipif(not find_spec("ty"), reason="the extra `types` is not installed")


class Status(enum.Enum):
    OPEN, PAID = "open", "paid"


class Point(NamedTuple):
    x: int


@dataclasses.dataclass
class Line:
    sku: str
    where: Point


class Order(pydantic.BaseModel):
    """What a customer bought."""

    total: float = pydantic.Field(description="In euros.")
    placed: date
    lines: list[Line]
    secret: str = pydantic.Field("hunter2", exclude=True)


class Account:
    balance: int

    def deposit(self, amount: int) -> None:
        """Add money."""


def find(status: Status, limit: int = 10, *, since: date | None = None) -> list[Order]:
    '''Find "orders", \\ or """none"""'''
    raise AssertionError("nothing may run")


async def send(to: str, /, lines: list[str]) -> bool:
    raise AssertionError("nothing may run")


OPTIONS = {
    "functions": {"find": find, "send": send, "ask": guvm.external(1), "not a name": print},
    "modules": {
        "shop.tax": {"RATE": 20, "find": find},
        "rules": '"""Ours."""\ndef gross(net: int, by=1): pass',
    },
    "types": [guvm.expose(Account, "balance", "deposit")],
    "globals": {"countries": ["DE"]},
    "limits": guvm.Limits(seconds=2),
}
MACHINE = guvm.assemble("python", typed=True, deny=["input", "random"], **OPTIONS)


def found(source, machine=MACHINE, inputs=(), **options):
    return [f"{e.line}:{e.column} {e.message}" for e in machine.check(source, inputs, **options)]


@pytest.mark.parametrize("typed", [False, True])
def test_the_description_is_a_stub_file(typed):
    text = guvm.assemble("python", typed=typed, **OPTIONS).describe({"order": Order}, functions={"me": str})
    tree = ast.parse(text)
    assert ast.get_docstring(next(n for n in tree.body if getattr(n, "name", "") == "find")) == find.__doc__
    status = "Status" if typed else "Literal['open', 'paid']"
    for part in (
        f"def find(status: {status}, limit: int = 10, *, since: date | None = None) -> list[Order]:",
        "async def send(to: str, /, lines: list[str]) -> bool: ...",
        *("def me(", "order: Order", "countries: list[str]", "from datetime import date", "seconds 2"),
        *(
            "What a customer bought.",
            "In euros.",
            "class Point(NamedTuple)",
            "def deposit(self, amount: int)",
        ),
        *("import shop.tax", "RATE: int", "def gross(net: int, by=1)", " json,"),
    ):
        assert part in text
    assert "hunter2" not in text and ("cannot name this class.\nclass Order" in text) != typed


def test_another_language_is_described_in_plain_text():
    text = guvm.assemble("mitscript", plugins=["list"], typed=True, **OPTIONS).describe()
    assert "  find(status: Status, limit: int = 10" in text and "PAID = 'paid'" in text and "print" in text


def test_check_finds_everything_at_once_and_runs_nothing():
    source = """import numpy, random, shop.tax
from shop.tax import RAET, find as search
def later(): return totl + total + order
total = find()
send("a", line=[]); ask(1, 2)
search(1, 2, 3); shop.tax.fnd
json.dumps(input())
"""
    expected = [
        "1:8 ModuleNotFoundError: No module named 'numpy'; it needs C extensions.*; scripts can import math",
        "1:15 ImportError: the module 'random' is denied",
        "2:22 ImportError: cannot import name 'RAET' from 'shop.tax'. Did you mean: 'RATE'",
        "3:21 NameError: name 'totl' is not defined. Did you mean: 'total'",
        r"4:9 TypeError: find\(\) missing 1 required positional argument: 'status'",
        r"5:1 TypeError: send\(\) got an unexpected keyword argument 'line'",
        "5:21 TypeError: ask",
        r"6:1 TypeError: shop.tax.find\(\) takes from 1 to 2 positional arguments but 3",
        "6:18 AttributeError: module 'shop.tax' has no attribute 'fnd'. Did you mean: 'find'",
        "7:1 NameError: name 'json' is not defined. Did you forget to import 'json'",
        "7:12 NameError: name 'input'",
    ]
    errors = found(source, inputs=["order"])
    assert len(errors) == len(expected) and all(map(re.match, expected, errors)), errors
    assert found("x = (") == ["1:5 SyntaxError: '(' was never closed"]
    assert found("me(1)", functions={"me": lambda: 0})[0].startswith("1:1 TypeError: me() takes 0")


@pytest.mark.parametrize(
    "source",
    [
        "try: import numpy\nexcept ImportError: numpy = None",
        "try: unicode\nexcept NameError: pass",
        "from math import *\nsqrt(2)",
        "import os.path, xml.etree.ElementTree, rules\nrules.gross(1)",
        "def find(): pass\nfind()",
        "def f(find): return find()",
        "find(*['paid']); find(**{'status': 'paid'})",
        "from typing import TYPE_CHECKING\nif TYPE_CHECKING: import pandas",
        "x: int = 'untrue'\nfor s in 'open paid'.split(): print(find(s, since='2026-01-01'), x + 'a')",
        "for o in find(Status.PAID):\n    o.note = o.model_dump()\n    await send('a', (o.lines[0].sku,))",
    ],
)
def test_check_passes_what_runs(source):
    assert found(source) == []


def test_check_serves_any_language():
    machine = guvm.assemble("mitscript", plugins=["list"], **OPTIONS)
    errors = found("f = fun() { return totl; };\ntotal = find(1, 2, 3) + shop.tax.RATE;", machine)
    assert re.match("1:20 .*totl.*did you mean 'total'", errors[0]) and "(3 instead of 1 to 2)" in errors[1]
    assert len(errors) == 2


@needs_ty
def test_check_finds_wrong_types_in_the_scripts_own_lines():
    source = """import shop.tax
orders = find("paidd")
for order in orders:
    print("é", order.totl, order.secret)
    print(order.total + "x")
await send(5, [])
account.deposit("1")
shop.tax.find(Status.OPEN, limit=[])
"""
    errors = found(source, inputs={"account": Account})
    places = [
        "2:15 TypeError",
        "4:16 AttributeError",
        "4:28 AttributeError",
        "5:11 TypeError",
        "6:12 TypeError",
    ]
    assert [each.split(": ")[0] for each in errors] == [*places, "7:17 TypeError", "8:28 TypeError"], errors
    assert found(source, inputs=["account"], types=False) == []


@needs_ty
def test_the_type_checker_reads_nothing_that_a_script_names(tmp_path, monkeypatch):
    saved(tmp_path, "private.py", "KEY = 'hunter2'")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    header = f"# /// script\n# [tool.ty.environment]\n# extra-paths = ['{tmp_path}']\n# ///\n"
    source = (
        "try: import private, pydantic\nexcept ImportError: pass\nfind(private.KEY)\nfind(pydantic.BaseModel)"
    )
    assert found(header + source) == []


def test_the_command_line_checks_and_describes(tmp_path):
    checked = command("check", saved(tmp_path, "p.py", "import absent\nprint(a, b)"), "--input", "a")
    assert checked.returncode == 2 and re.findall(r"p\.py:(\d+:\d+)", checked.stderr) == ["1:8", "2:10"]
    assert "a: Any" in command("describe", "--machine", "python", "--input", "a").stdout


FAILING = {
    "plain": "def main(n):\n    return 1 / n\nmain(0)",
    "cause": "def f():\n    try: {}['a']\n    except KeyError as e: raise ValueError('b\\nc') from e\nf()",
    "context": "try: int('x')\nexcept ValueError as e:\n    e.add_note('first')\n    [][0]",
    "suppressed": "try: 1 / 0\nexcept Exception: raise SystemError from None",
    "notes": "class Late(Exception): pass\ne = Late(1, 2)\ne.add_note('a\\nb')\ne.__cause__ = e\nraise e",
    "repeats": "def f(n):\n    return f(n - 1) if n else None + 1\nf(10)",
    "group": "def e(n):\n    try: raise KeyError(n)\n    except KeyError as error: return error\n"
    "raise ExceptionGroup('both', [e(1), ExceptionGroup('inner', [e(2)])])",
}


@pytest.mark.parametrize("name", FAILING)
def test_a_report_is_what_cpython_prints(name, tmp_path):
    path = str(saved(tmp_path, "p.py", FAILING[name]))
    with pytest.raises(Exception) as own:
        exec(compile(FAILING[name], path, "exec"), {"__name__": "__main__"})
    printed = "".join(traceback.format_exception(own.value.with_traceback(own.tb.tb_next)))
    with pytest.raises(guvm.ScriptError) as raised:
        MACHINE.run(MACHINE.compile(FAILING[name], path))
    expected = re.sub(r"(?m)^[ |]*[~^]+\n", "", printed)
    assert raised.value.report() == pickle.loads(pickle.dumps(raised.value)).report() == expected


def report_of(source, machine=MACHINE, **settings):
    with pytest.raises(guvm.Error) as raised:
        machine.run(source, **settings)
    return raised.value.report()


def test_a_report_has_nothing_of_the_hosts_and_little_of_the_librarys():
    assert report_of("f()", functions={"f": lambda: {}["sku"]}).endswith(
        "in <module>\n    f()\nKeyError: 'sku'\n"
    )
    lines = report_of("import textwrap\ntextwrap.wrap('a', -1)").splitlines()
    assert len(lines) > 4 and all(line.startswith('  File "/lib/textwrap.py"') for line in lines[3:-1])
    assert (
        "No module named 'jsonn'" in (text := report_of("import jsonn")) and "Did you mean: 'json'?" in text
    )


@needs_ty
def test_check_lets_a_script_use_a_plugins_values_as_it_likes():
    @dataclasses.dataclass(frozen=True)
    class Vector:
        x: int

    class Geometry:
        name = "geometry"

        @hookimpl
        def guvm_value_domains(self):
            yield Domain("vector", (Vector,), operators={"+": lambda handle, a, b: Vector(a.x + b.x)})

    assert guvm.assemble("python").check("v + v", {"v": Vector})
    assert guvm.assemble("python", plugins=[Geometry()]).check("v + v", {"v": Vector}) == []


def test_a_missing_modules_error_names_the_plugin_that_would_offer_it(tmp_path, monkeypatch):
    (tmp_path / "guvm_geometry").mkdir()
    source = "from guvm.plugin import *\n@hookimpl\ndef guvm_modules(): yield Module('shapes', Exports)"
    saved(tmp_path, "guvm_geometry/__init__.py", source)
    monkeypatch.syspath_prepend(tmp_path)
    assert "plugin 'geometry' would offer it" in report_of("import shapes")


def test_other_errors_and_languages_have_reports_too():
    assert (
        report_of("x = = 1")
        == '  File "<script>", line 1\n    x = = 1\n        ^\nSyntaxError: invalid syntax\n'
    )
    deep = report_of("def f(): g()\ndef g(): f()\nf()", limits=guvm.Limits(depth=5000))
    assert len(deep.splitlines()) < 110 and deep.endswith(
        "LimitError: calls are too deep: the depth limit is 5,000\n"
    )
    assert report_of("(x for x in ())").startswith("ConversionError: the result: a generator cannot leave")
    assert report_of("f = fun() { return 1 / 0; };\nf();", guvm.assemble("mitscript")).splitlines()[1:3] == [
        *("  <script>:2:1 in main", "    f();")
    ]


def test_echo_gives_the_text_of_any_result():
    def echo(machine, source):
        return machine.run(machine.compile(source, echo=True))

    assert echo(MACHINE, "import re\nre.match('a', 'ab')") == "<re.Match object; span=(0, 1), match='a'>"
    assert echo(MACHINE, "class A:\n    def __repr__(self): return 'one'\n[A(), 'b']") == "[one, 'b']"
    assert echo(MACHINE, "x = 1") is None
    assert echo(guvm.assemble("mitscript"), "if (1 < 2) { return {a: 1;}; } return 2;") == "{a:1 }"
