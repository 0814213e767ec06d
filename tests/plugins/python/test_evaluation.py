"""`eval`, `exec` and `compile` under a host's limits and rules, and what scripts see of their own code."""

import io
import subprocess
import sys

import pytest

import guvm
from guvm.engines import reflection
from guvm.plugin import Exports, Module
from guvm.testing import outcome
from tests.support import plugin_of

from .oracle import MACHINE


def limited(**limits):
    return guvm.assemble("python", limits=guvm.Limits(**limits))


def stop_of(machine, source, variables=None):
    with pytest.raises(guvm.LimitError) as caught:
        machine.run(source, variables)
    return caught.value.limit


@pytest.mark.parametrize(
    ("limits", "source", "limit"),
    [
        ({"fuel": 10_000}, "try: exec('while True: pass')\nexcept BaseException: pass", "fuel"),
        ({"fuel": 10_000}, "compile('x = 1\\n' * 2000, 'f', 'exec')", "fuel"),
        ({"depth": 100}, "text = 'eval(text)'\neval(text)", "depth"),
        ({"seconds": 0.2}, "compile('x\\n' * 100_000, 'f', 'exec')", "time"),
        ({"memory": "4MB"}, "compile('x\\n' * 100_000, 'f', 'exec')", "memory"),
        ({}, "eval(' ' * 300_000 + '1' + ' ' * 300_000)", "memory"),
    ],
)
def test_compiled_text_keeps_to_the_limits(limits, source, limit):
    assert stop_of(limited(**limits), source) == limit


@pytest.mark.parametrize("kept", ["eval(text)", "compile(text, 'f', 'eval')", "failure_of(text)"])
def test_a_program_counts_as_memory_for_as_long_as_anything_keeps_it(kept):
    source = f"""
def failure_of(text):
    try: eval(text)()
    except NameError as error: return error
all = []
for number in range(60):
    text = f"lambda: [a{{number}}{{', a + a' * 150}}]"
    all = [*all[KEEP], {kept}]
"""
    machine = limited(memory="2MB")
    machine.run(source.replace("KEEP", "-1:"))
    assert stop_of(machine, source.replace("KEEP", ":")) == "memory"


def test_fuel_is_the_same_whether_or_not_the_text_was_kept():
    machine, used = guvm.assemble("python"), []
    for _ in range(2):
        (context := machine.context()).run("exec('def f(): return 1')\nf()")
        used.append((context.fuel_used, len(machine._parts.texts)))
    assert used[0] == used[1] and used[0][1] == 1


def test_a_machine_keeps_only_the_latest_texts(monkeypatch):
    monkeypatch.setattr(reflection, "MOST_TEXTS", 5)
    monkeypatch.setattr(reflection, "MOST_CHARACTERS", 400)
    machine = guvm.assemble("python")
    machine.run("for number in range(20): eval('0'), eval(str(number))")
    assert [text for text, _, _ in machine._parts.texts] == ["16", "17", "18", "0", "19"]
    monkeypatch.setattr(reflection, "MOST_TEXTS", 50)
    machine.run("for number in range(20): eval(str(number).ljust(50))")
    assert sum(len(text) for text, _, _ in machine._parts.texts) == 400


def test_contexts_that_share_a_text_share_nothing_else():
    source = "exec('def f(seen=[]): seen.append(x); return seen')\nf.tag = x\nf(), f.tag"
    assert [MACHINE.run(source, {"x": x}) for x in (1, 2)] == [([1], 1), ([2], 2)]


def test_a_run_waits_and_is_saved_inside_compiled_text():
    machine = guvm.assemble("python", functions={"ask": guvm.external(arity=0)})
    context = machine.context()
    context.start("table = {'n': 2}\nexec('m = n * ask()', table)\ntable['m']")
    assert isinstance(context.resume(), guvm.Waiting)
    context = machine.restore(context.snapshot())
    context.reply(21)
    assert context.resume() == guvm.Done(42)


@pytest.mark.parametrize(
    "source",
    [
        "eval('len')('')",
        "eval('len(\"\")', {})",
        "(lambda: 0).__builtins__['len']('')",
        "import textwrap\ntextwrap.wrap.__globals__['len']('')",
        "import textwrap\neval('len', vars(textwrap))('')",
    ],
)
def test_a_denied_built_in_stays_denied(source):
    with pytest.raises(guvm.ScriptError, match=r"Error: (name )?'len'"):
        guvm.assemble("python", deny=["len"]).run(source)


@pytest.mark.parametrize("source", ["eval('1')", "exec('1')", "globals()", "def f(): return locals()\nf()"])
def test_an_allow_list_from_before_keeps_them_out(source):
    with pytest.raises(guvm.ScriptError):
        guvm.assemble("python", allow=["len"]).run(source)


def test_an_annotation_that_names_a_built_in_which_is_ruled_out_stays_text():
    source = "class A: pass\ndef f(a: int, b: list[A], c: A): pass\nx = f.__annotations__\n"
    source += "x['a'], x['b'], x['c'] is A"
    assert guvm.assemble("python", allow=["len"]).run(source) == ("int", "list[A]", True)


def test_a_generator_in_a_plugins_module_is_an_ordinary_one():
    source = "def echo():\n    value = None\n    while True:\n        value = yield value\n"
    machine = guvm.assemble(
        "python", plugins=[plugin_of(modules=[Module("extra", lambda: Exports(source=source))])]
    )
    assert machine.run("import extra\nstream = extra.echo()\nnext(stream)\nstream.send(4)") == 4


def test_compiled_text_reaches_no_hidden_built_in():
    with pytest.raises(guvm.ScriptError, match="NameError"):
        MACHINE.run("eval('_get_frame')")


def test_a_hosts_function_or_value_wins_over_a_new_built_in():
    assert guvm.assemble("python", functions={"eval": lambda text: "own"}).run("eval('1')") == "own"
    assert MACHINE.run("dir + vars", {"dir": "a", "vars": "b"}) == "ab"


def test_a_new_built_in_that_is_read_and_not_called_is_an_input():
    assert MACHINE.compile("id, dir.upper(), vars(x), open('f'), len, globals()").inputs == {"id", "dir", "x"}
    assert (
        guvm.assemble("python", globals={"id": 1}, functions={"dir": str}).compile("id, dir").inputs == set()
    )


def test_the_host_sees_only_the_scripts_own_globals():
    context = MACHINE.context()
    context.run('"Text."\nx: int = 1\nexec("y = 2")\nglobals()["z"] = __doc__')
    assert dict(context.globals) == {"x": 1, "y": 2, "z": "Text."}


def test_no_folder_of_the_hosts_shows():
    program = MACHINE.compile(
        "import sys\n(lambda: 0).__code__.co_filename, repr(sys._getframe())", "/home/me/a.py"
    )
    name, frame = MACHINE.run(program)
    assert name == "a.py" and "home" not in frame


@pytest.mark.parametrize(
    "source",
    [
        "(lambda: 0).__code__.co_code",
        "import sys\n(lambda: sys._getframe().f_locals)()",
        "import inspect\ninspect.getgeneratorlocals(x for x in 'a')",
        "def f(): pass\nf.__code__ = (lambda: 0).__code__",
        "other = locals\n(lambda: other())()",
    ],
)
def test_what_cannot_be_had_is_refused_by_name(source):
    with pytest.raises(guvm.ScriptError, match="guvm leaves out"):
        MACHINE.run(source)


def test_an_error_in_compiled_text_has_its_place_in_the_call_stack():
    with pytest.raises(guvm.ScriptError) as caught:
        MACHINE.context(stdout=io.StringIO()).run("\nexec('x = 1\\n1 / 0')")
    assert [(frame.file, frame.line) for frame in caught.value.frames] == [("<script>", 2), ("<string>", 2)]


def test_the_flags_of_the_hosts_python_do_not_reach_scripts():
    source = f"""'free'
def f():
    "doc"
    assert False
try: f()
except AssertionError: print(__doc__, f.__doc__, __debug__)
print(len({{'a': 1, b'a': 2}}), any('a' == b'a' for _ in range(20_000)))
print({"7" * 700} % 1000, {"7" * 700}e-700 < 1)
print(len(str(10 ** 700)), int('1' * 700) % 10)
"""
    host = "import guvm, sys; guvm.assemble('python').run(sys.argv[1])"
    flags = ["-OO", "-bb", "-X", "int_max_str_digits=640", "-B"]
    ran = subprocess.run([sys.executable, *flags, "-c", host, source], capture_output=True, text=True)
    assert (ran.stdout, ran.stderr) == ("free doc True\n2 False\n777 True\n701 1\n", "")


def test_a_generator_expression_that_is_read_at_once_holds_no_more_than_its_consumer():
    source = "for _ in [0]:\n    count = len(set(n % 10 for n in range(300_000)))\ncount"
    assert limited(memory="1MB").run(source) == 10


def test_a_loop_over_the_globals_goes_on_after_a_snapshot():
    source = "a = b = c = 1\nfor name in globals():\n    print(name if len(name) == 1 else '', end='')"
    assert outcome(guvm.assemble("python"), f"name = 0\n{source}", snapshots=8).output == "abc"
