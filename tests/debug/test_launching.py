"""What `launch` takes, and what becomes of wrong messages."""

import json

import pytest

import guvm
from tests.snapshots import python_subjects

from .client import Refused


def test_wrong_messages_get_error_replies(client):
    for content in (
        b"{",
        b"[]",
        b"\xff",
        b"[" * 100_000,
        b'{"type": "event"}',
        b'{"type": "request", "seq": 7}',
    ):
        client.send(content)
        assert client.response()["success"] is False
    for header in (b"Content-Length: many\r\n\r\n", b"Content-Length: 99999999999\r\n\r\n", b"hello\r\n\r\n"):
        client.send_raw(header)
        assert "Content-Length" in client.response()["message"]
    client.send(json.dumps({"seq": 8, "type": "request", "command": "next", "arguments": 3}).encode())
    assert client.response()["request_seq"] == 8
    assert client.launch("x = [1]\nprint(x)\n", 2) == 2
    commands = "next stackTrace scopes variables evaluate setBreakpoints source launch dance".split()  # noqa: SIM905
    names = ("threadId", "frameId", "variablesReference", "expression", "source", "sourceReference")
    for command in commands:
        for junk in (None, -5, 10**30, 1.5, [], {"path": 3}):
            with pytest.raises(Refused) as refused:
                client.ask(command, **dict.fromkeys(names, junk))
            assert " failed: " not in str(refused.value)
    assert client.go() is None and client.output["stdout"] == "[1]\n"
    with pytest.raises(Refused, match="has ended"):
        client.go()


def test_a_launch_that_fails_can_be_tried_again(client):
    program = client.write("main.py", "print(1)\n")
    client.write("odd.py", "def number(): return 3\ndef fails(): raise ValueError('no database')\n")
    for arguments, message in [
        ({}, "needs a `program`"),
        ({"program": "nowhere.py"}, "cannot read"),
        ({"program": client.write("bad.py", "x = (\n")}, "bad.py:1:"),
        ({"program": program, "fuel": "much"}, "--fuel"),
        ({"program": program, "module": {}}, "--module"),
        ({"program": program, "save": "state"}, "cannot take `save`"),
        ({"program": program, "host": "odd"}, "module:function"),
        ({"program": program, "host": "odd:fails"}, "no database"),
        ({"program": program, "host": "odd:number"}, "must return"),
        ({"snapshot": program}, "cannot open"),
    ]:
        with pytest.raises(Refused, match=message):
            client.ask("launch", **arguments)
    assert client.launch(program=program, type="guvm", request="launch") is None
    assert client.output["stdout"] == "1\n"


def test_breakpoints_before_the_launch_are_placed_by_it(client):
    client.write("main.py", "\nx = 1\n")
    client.ask("initialize", adapterID="guvm", linesStartAt1=False)
    (early,) = client.breaks("main.py", 0)
    client.ask("configurationDone")
    client.ask("launch", program="main.py")
    client.ask("threads")
    changed = next(each for each in client.events if each["event"] == "breakpoint")
    assert changed["body"]["breakpoint"] == {"id": early["id"], "verified": True, "line": 1}
    assert client.wait() == 1


@pytest.fixture
def packaged(client):
    client.write("rules/__init__.py", "def rate():\n    return 20\n")
    client.write("tools.py", "def each(function):\n    return function()\n")
    text = "import rules, tools\ndef mine():\n    return rules.rate()\nprint(tools.each(mine))\n"
    return lambda **more: client.launch(text, 4, module=["rules"], package="tools", **more)


def test_library_code_is_stepped_over(client, packaged):
    assert packaged() == 4
    assert client.walk("stepIn", "stepIn") == [3, 2]
    assert [frame["name"] for frame in client.stack()] == ["rate", "mine", "main"]
    assert client.stack()[0]["source"]["path"] == str(client.folder / "rules" / "__init__.py")
    assert client.evaluate("len(rate.__name__)") == "4"


def test_library_code_can_be_asked_for(client, packaged):
    assert packaged(justMyCode=False) == 4
    assert client.go("stepIn") == 2 and client.stack()[0]["source"]["name"] == "tools.py"


@pytest.mark.slow
def test_a_breakpoint_asks_for_its_library_file(client, packaged):
    assert packaged(files={"tools.py": [2]}) == 4
    assert client.go() == 2 and client.values() == {"function": "<function mine>"}


def test_a_snapshot_opens_where_it_stands(client):
    text = """\
def squares(count):
    for n in range(count):
        yield n * n
def total(numbers):
    sum = 0
    for each in numbers:
        sum += each
    return sum
spare = squares(3); next(spare)
print(total(squares(1000)))
print(list(spare))
"""
    machine = guvm.assemble("python")
    (context := machine.context()).start(machine.compile(text, "gone.py"))
    context.resume(fuel=500)
    (client.folder / "state").write_bytes(context.snapshot())
    assert client.launch(snapshot="state") in (2, 6) and client.stop["reason"] == "entry"
    source = client.stack()[0]["source"]
    assert client.ask("source", sourceReference=source["sourceReference"])["content"] == text
    client.ask("setBreakpoints", source=source, breakpoints=[{"line": 7, "condition": "each == 900 ** 2"}])
    assert client.go() == 7 and client.values()["sum"] == str(sum(n * n for n in range(900)))
    assert client.walk("stepBack", "continue", "stepOut", "continue") == [6, 7, 11, None]
    assert client.output["stdout"] == f"{sum(n * n for n in range(1000))}\n[1, 4]\n"


@pytest.mark.parametrize("subject", ["generators", "host", "exceptions"])
@pytest.mark.slow
def test_a_waiting_snapshot_of_an_earlier_release_finishes_with_its_host(client, subject):
    (client.folder / "state").write_bytes(python_subjects.kept(subject))
    subjects = f"runpy.run_path({python_subjects.__file__!r})"
    client.write("shop.py", f"import runpy\ndef make(): return {subjects}['assemble']('compiled').context()")
    assert client.launch(snapshot="state", host="shop:make")
    for answer in ["<ann>", "<again>"] if subject == "host" else ["<>"]:
        client.evaluate(f"reply {json.dumps(answer)}")
        line = client.go()
    assert line is None
    assert client.output["stdout"] == (python_subjects.FOLDER / f"{subject}.txt").read_text("utf-8")
