"""Stepping back, and the host that must not notice it."""

import pytest

from .client import Refused

HOST = """\
import asyncio, dataclasses, datetime, itertools, pathlib
import guvm

numbers = itertools.count(1)
shared = {"calls": []}

@dataclasses.dataclass
class Row:
    number: int

class Account:
    balance = 10
    def take(self, amount):
        print("take")
        self.balance -= amount
        return self

def draw():
    print("draw")
    shared["calls"].append(Row(next(numbers)))
    return shared

def broken():
    print("broken")
    raise KeyError(["gone"])

async def fetch(delay):
    print("fetch")
    await asyncio.sleep(delay)
    return [next(numbers)]

def clock():
    print("clock")
    return datetime.datetime(2000 + next(numbers), 1, 1)

def make():
    functions = {"draw": draw, "broken": broken, "fetch": fetch, "apply": lambda f: f()}
    functions["approve"] = guvm.external()
    types = [guvm.expose(Account, "take", "balance"), Row]
    machine = guvm.assemble("python", functions=functions, types=types, plugins=[Outer], modules={"tax": TAX})
    own = {"me": lambda: print("me") or next(numbers)}
    files = {"/in": pathlib.Path("in")}
    return machine.context({"account": Account()}, functions=own, clock=clock, files=files)

TAX = pathlib.Path("in/tax.py").read_text()

from guvm.plugin import builtin, hookimpl

@builtin(handle=True)
def outer(handle):
    files = handle.files()
    return handle.now().year, handle.entropy(8).hex(), files.read(files.find("/in/data"), 0, 9).decode()

@builtin(handle=True)
def warn(handle, text):
    handle.write_error(text)

class Outer:
    name = "outer"
    @staticmethod
    @hookimpl
    def guvm_builtins():
        return [outer, warn]

Outer = Outer()
"""


@pytest.fixture
def hosted(client):
    client.write("shop.py", HOST)
    client.write("in/tax.py", "def gross(net):\n    return net * 2\n")
    client.write("in/data", "first")
    client.write("input", "one\ntwo\n")
    return lambda *arguments, **more: client.launch(*arguments, host="shop:make", stdin="input", **more)


def test_a_replay_gets_what_the_run_got(client, hosted):
    text = """\
import asyncio, datetime, random, time
got = [draw(), Row(3), random.random(), time.time(), datetime.datetime.now()]
got += [draw(), me(), input(), account.take(3).balance, outer()]
try:
    broken()
except KeyError as error:
    got.append(error.args)
got.append(await asyncio.gather(fetch(0.02), fetch(0), asyncio.sleep(0.01, "slept")))
print("once"); warn("warned")
got.append(got[0]["calls"][0].number)
last = input()
print(last)
"""
    assert hosted(text, 11) == 11, client.stop
    got, output = client.evaluate("got"), dict(client.output)
    assert "'one', 7" in got and "first" in got and output["stderr"] == "warned"
    client.write("in/data", "changed")
    assert client.go("reverseContinue") == 1 and "got" not in client.values("Globals")
    with pytest.raises(Refused, match="as far back"):
        client.go("stepBack")
    assert client.walk("next", "next", "next", "next") == [2, 3, 4, 5]
    client.breaks("main.py", 10)
    assert client.go() == 10 and got.startswith(client.evaluate("got")[:-1])
    for call in ("draw()", "me()", "input()", "account.take(1)"):
        with pytest.raises(Refused, match="does not call"):
            client.evaluate(call)
    assert client.go("next") == 11 and client.output["stdout"] == output["stdout"]
    assert client.go() is None and client.output["stdout"] == output["stdout"] + "two\n"


@pytest.mark.slow
def test_going_back_far_and_to_a_condition(client):
    text = "total = 0\nfor n in range(1_500_000):\n    total += n\nprint(total)\nend = 1\n"
    assert client.launch(text, 5) == 5
    assert client.walk("stepBack", "stepBack", "stepBack") == [4, 2, 3]
    assert client.evaluate("n") == "1499999"
    client.breaks("main.py", (3, "n == 1_499_000"))
    assert client.go("reverseContinue") == 3 and client.stop["reason"] == "breakpoint"
    assert client.evaluate("total") == str(sum(range(1_499_000)))
    assert client.go() is None and client.output["stdout"] == f"{sum(range(1_500_000))}\n"


def test_the_record_starts_again_after_a_host_function_calls_back(client, hosted):
    text = "def inner():\n    return 5\nx = apply(inner)\ny = 1\nz = 2\n"
    assert hosted(text, 2, 4) == 2
    assert [frame["line"] for frame in client.stack()] == [2, 3] and client.evaluate("inner() + 1") == "6"
    assert client.go() == 4
    with pytest.raises(Refused, match="a host function entered the context"):
        client.go("stepBack")
    assert client.walk("next", "stepBack", "continue") == [5, 4, None]


def test_an_external_call_is_answered_in_the_console(client, hosted):
    text = """\
answer = approve(900)
try:
    approve(1)
except RuntimeError as error:
    print(answer, error)
"""
    assert hosted(text, 5) == 1 and "waiting for approve" in client.stop["text"]
    client.evaluate('reply {"ok": true}')
    assert client.go() == 3
    client.evaluate("fail too small")
    assert client.walk("continue", "stepBack", "stepBack") == [5, 4, 3]
    assert client.walk("continue", "continue") == [5, None]
    assert client.output["stdout"].endswith("\n{'ok': True} too small\n")


def test_a_module_given_as_text_is_found_by_its_file(client, hosted):
    assert hosted("import tax\nprint(tax.gross(4))\n", files={"in/tax.py": [2]}) == 2
    assert client.stack()[0]["source"]["path"].endswith("tax.py") and client.values() == {"net": "4"}


def test_limits_apply_to_a_hosts_context(client, hosted):
    assert hosted("while True:\n    pass\n", fuel=500) in (1, 2)
    assert "500" in client.stop["text"]
