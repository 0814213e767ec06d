"""Breakpoints, steps and what a stop shows."""

import pytest

from .client import Refused, texts

HOT = """\
class Point:
    def __init__(self, x):
        self.x = x
def leaf(n):
    dead = n * 2
    if n == 3000:
        return -1
    return n
def total(count):
    sum, unused = 0, [1, {"a": Point(5)}]
    for i in range(count):
        sum = sum + 1
        sum = leaf(i)
    late = sum
    return late
print(total(4000))
"""


@pytest.mark.parametrize("engine", ["compiled", "reference"])
def test_hot_code_stops_with_all_its_variables(client, engine):
    assert client.launch(HOT, 7, engine=engine) == 7
    assert [(frame["name"], frame["line"]) for frame in client.stack()] == [
        ("leaf", 7),
        ("total", 13),
        ("main", 16),
    ]
    assert client.values() == {"n": "3000", "dead": "6000"}
    outer = client.scope(depth=1)
    assert (
        texts(outer).items() >= {"count": "4000", "sum": "3000", "i": "3000"}.items() and "late" not in outer
    )
    point = client.children(client.children(outer["unused"])["1"])["a"]
    assert texts(client.children(point)) == {"x": "5"}
    assert client.walk("stepOut", "next", "next", "stepIn", "stepBack", "stepBack") == [11, 12, 13, 5, 13, 12]
    assert client.evaluate("(i, sum)") == "(3001, -1)"
    client.breaks("main.py", (12, "i % 3500 == 0 and count"), 15)
    assert client.go() == 12 and client.values()["i"] == "3500"
    assert client.go() == 15 and client.go() is None
    assert client.output["stdout"] == "3999\n" and client.status == 0


def test_stepping_over_recursion_stays_in_the_frame(client):
    text = """\
def fib(n):
    if n < 2:
        return n
    a = fib(n - 1)
    return a + fib(n - 2)
fib(18)
"""
    assert client.launch(text, 4) == 4
    client.breaks("main.py")
    assert client.go("next") == 5 and client.values() == {"n": "18", "a": "1597"}
    assert client.go("stepBack") == 4 and client.values() == {"n": "18"}
    assert client.walk("next", "next") == [5, None]


def test_breakpoints_move_to_a_statement_or_say_why_not(client):
    assert client.launch("x = 1\n\n# nothing\nprint(x)\nx = 2\n", stopOnEntry=True) == 1
    assert client.stop["reason"] == "entry"
    moved, wrong, beyond = client.breaks("main.py", 2, (5, "x =="), 9)
    assert (moved["verified"], moved["line"]) == (True, 4)
    assert not wrong["verified"] and "condition" in wrong["message"] and not beyond["verified"]
    assert not client.breaks("missing.py", 1)[0]["verified"]
    assert client.walk("continue", "continue") == [4, None]


def test_a_condition_that_fails_stops_and_says_so(client):
    assert client.launch("for n in [1, 0]:\n    print(n)\n", (2, "1 / n < 0")) == 2
    assert "ZeroDivisionError" in client.stop["text"] and client.output["stdout"] == "1\n"


@pytest.mark.slow
def test_a_function_with_many_variables(client):
    lines = "".join(f"    v{n} = n + {n}\n" for n in range(60))
    text = f"def wide(n):\n{lines}    return 0\nfor n in range(400):\n    wide(n)\n"
    assert client.launch(text, (62, "v59 == 450")) == 62
    assert client.values() == {"n": "391", **{f"v{n}": str(391 + n) for n in range(60)}}


def test_a_long_list_comes_in_parts(client):
    client.launch("items = list(range(2500))\nprint()\n", 2)
    items = client.scope("Globals")["items"]
    assert items["indexedVariables"] == 2500
    assert texts(client.children(items, start=2498, count=9)) == {"2498": "2498", "2499": "2499"}
    assert client.children(client.children(items)["..."])["1000"]["value"] == "1000"


def test_looking_changes_nothing(client):
    text = """\
import random
class Counted:
    def __repr__(self):
        items.append("shown")
        return "counted"
def f(items, numbers, counted):
    print(items, next(numbers), random.random() == expected)
items = [1, 2]
random.seed(1); expected = random.random(); random.seed(1)
f(items, iter([7, 8]), Counted())
"""
    assert client.launch(text, 7) == 7
    for variable in client.scope().values():
        if variable["variablesReference"]:
            client.children(variable)
    assert [client.evaluate("items.pop()") for _ in range(2)] == ["2", "2"]
    assert client.evaluate("[n + len(items) for n in numbers]") == "[9, 10]"
    assert client.evaluate("counted") == "counted" and client.evaluate("print(random.random() < 1)") == "True"
    with pytest.raises(Refused, match="NameError"):
        client.evaluate("numbers", depth=1)
    assert client.go() is None and client.output["stdout"] == "[1, 2] 7 True\n"


def test_the_debugger_takes_no_fuel(client):
    import guvm

    context = guvm.assemble("python").context()
    context.run(text := HOT.replace("print(total(4000))", "total(4000)"))
    places = 7, (12, "len(sorted([i, sum] * 50)) < 0")
    assert client.launch(text, *places, fuel=context.fuel_used) == 7
    assert client.walk("next", "next", "stepBack", "continue") == [11, 12, 11, None] and client.status == 0


def test_a_stop_inside_a_callback(client):
    text = """\
class Key:
    def __hash__(self):
        seen.append(1)
        return 1
seen = []
table = {Key(): 1}
print(len(seen))
"""
    assert client.launch(text, 4) == 4
    assert [frame["line"] for frame in client.stack()] == [4, 6]
    assert client.evaluate("seen.pop()") == "1"
    assert client.walk("stepBack", "next") == [3, 4]
    client.breaks("main.py")
    assert client.walk("stepOut", "continue") == [7, None] and client.output["stdout"] == "1\n"


def test_an_uncaught_failure_stops_where_it_began(client):
    text = """\
def divide(n):
    kept = "here"
    return 1 / n
try:
    divide(0)
except ZeroDivisionError:
    pass
try:
    for n in range(3000, -1, -1):
        divide(n)
finally:
    print("cleaned")
"""
    assert client.launch(text) == 3 and client.stop["reason"] == "exception"
    assert [frame["line"] for frame in client.stack()] == [3, 10]
    assert client.values() == {"n": "0", "kept": '"here"'} and client.evaluate("kept * 2") == '"herehere"'
    assert "ZeroDivisionError" in client.ask("exceptionInfo", threadId=1)["description"]
    assert client.walk("stepBack", "stepBack", "continue", "continue") == [3, 2, 3, None]
    assert client.status == 1 and "main.py:3:" in client.output["stderr"]
    assert client.output["stdout"] == "cleaned\n"


@pytest.mark.parametrize(
    ("limit", "text"),
    [
        ({"timeout": 0.2}, "while True:\n    pass\n"),
        ({"timeout": 0.2}, "import asyncio\nawait asyncio.sleep(100)\n"),
        ({"depth": 500}, "def f(n):\n    return f(n + 1)\nf(0)\n"),
        ({"output": 3}, "x = 1\nprint('long')\n"),
    ],
)
@pytest.mark.slow
def test_a_limit_stops(client, limit, text):
    assert client.launch(text, **limit) in (1, 2) and client.stop["reason"] == "exception"
    assert client.ask("exceptionInfo", threadId=1)["exceptionId"].startswith("limit")
    assert client.go() is None and client.status == 3


@pytest.mark.slow
def test_time_at_a_stop_does_not_count(client):
    import time

    assert client.launch("x = 1\nfor n in range(5000):\n    x = n\n", 2, timeout=1) == 2
    time.sleep(1.1)
    client.breaks("main.py")
    assert client.go() is None and client.status == 0


@pytest.mark.parametrize(
    "text",
    [
        "import itertools\nprint('begun'); sum(n for n in itertools.count())\n",
        "import asyncio\nprint('begun'); await asyncio.sleep(1000)\n",
    ],
)
@pytest.mark.slow
def test_pause_where_no_statement_comes(client, text):
    client.launch(text, stopOnEntry=True)
    client.ask("continue", threadId=1)
    while not client.output["stdout"]:
        client.ask("threads")
    client.ask("pause", threadId=1)
    assert client.wait() == 2 and client.stop["reason"] == "pause"
    client.ask("terminate")
    assert client.wait() is None


def test_tasks_are_threads(client):
    text = """\
import asyncio
async def work(name, delay):
    await asyncio.sleep(delay)
    print(name)
    return name
async def main():
    found = await asyncio.gather(work("slow", 0.02), work("quick", 0.01))
    print(found)
asyncio.run(main())
"""
    assert client.launch(text, 4) == 4 and client.values()["name"] == '"quick"'
    threads = client.ask("threads")["threads"]
    lines = {each["id"]: [frame["line"] for frame in client.stack(each["id"])] for each in threads}
    assert sorted(lines.values()) == [[3], [4], [7, 9]] and lines[client.stop["threadId"]] == [4]
    quick = client.stop["threadId"]
    client.breaks("main.py")
    assert client.walk("stepBack", "next", "next") == [3, 4, 5] and client.stop["threadId"] == quick
    assert client.go("next") == 4 and client.stop["threadId"] != quick
    assert client.go() is None and client.output["stdout"] == "quick\nslow\n['slow', 'quick']\n"
