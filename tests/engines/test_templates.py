"""A context that starts from a copy of imported modules cannot be told from one that imported them."""

from io import StringIO

import pytest

import guvm
from guvm.engines.templates import Template
from guvm.plugin import Exports, Module, builtin, hookimpl

IMPORTS = "from collections import Counter, namedtuple\nimport enum, functools\n"
USE = """
import collections.abc
class Colour(enum.IntEnum):
    RED = 1
Point = namedtuple("Point", "x y")
seen = repr(Colour(1)), Counter("aab").most_common(1), repr(Point(1, 2))
seen += (isinstance([], collections.abc.Sequence),)
seen, id(Point), repr(lambda: 0), hasattr(Counter, "mark"), isinstance(1, collections.abc.Sized)
"""
CHANGE = """
import collections.abc
Counter.mark = Counter.most_common = enum.IntEnum = functools.WRAPPER_UPDATES = None
collections.abc.Sized.register(int)
"""


def templates(machine):
    return [each for each in machine._parts.templates.values() if type(each) is Template]


@pytest.fixture(scope="module")
def machine():
    machine = guvm.assemble("python")
    for _ in range(2):
        machine.context().run(IMPORTS)
    assert len(templates(machine)) == 1
    return machine


def test_a_copy_has_the_results_and_the_fuel_of_the_imports(machine):
    imported, copied = guvm.assemble("python").context(), machine.context()
    assert copied.run(IMPORTS + USE) == imported.run(IMPORTS + USE)
    assert copied.fuel_used == imported.fuel_used
    assert machine.restore(copied.snapshot()).run(USE)[0] == imported.run(USE)[0]


def test_copies_share_nothing(machine):
    before = machine.context().run(IMPORTS + USE)
    for run in (machine.context().run, machine.run, machine.run):
        run(IMPORTS + CHANGE)
        assert machine.run(IMPORTS + USE) == machine.context().run(IMPORTS + USE) == before


def test_limits_and_pauses_fall_inside_the_imports_as_before(machine):
    with pytest.raises(guvm.LimitError, match="fuel") as stopped:
        machine.context(limits=guvm.Limits(fuel=1000)).run(IMPORTS)
    assert stopped.value.location.file.startswith("/lib/")
    context = machine.context()
    context.start(IMPORTS + USE)
    assert isinstance(context.resume(fuel=1000), guvm.Paused) and context.fuel_used < 2000


def test_a_context_that_has_done_anything_imports_for_itself(machine):
    source = f"class First: pass\nfirst = id(First)\n{IMPORTS}first != id(Counter), id(Counter)"
    assert machine.run(source) == guvm.assemble("python").run(source)


def test_a_failing_import_is_reported_at_its_own_statement():
    machine = guvm.assemble("python")
    for _ in range(3):
        context = machine.context()
        with pytest.raises(guvm.ScriptError, match="<script>:2:"):
            context.run("import colorsys\nfrom keyword import absent")
        assert context.run("colorsys.ONE_THIRD") == 1 / 3


@pytest.mark.parametrize("reach", ["write('x')", "now()", "entropy(1)", "files()", "read_line()"])
def test_a_module_that_reaches_the_host_runs_in_every_context(reach):
    reached = []
    touch = builtin("touch", handle=True)(lambda handle: reached.append(eval(f"handle.{reach}")))
    source = "for _ in range(500): pass\ntouch()"

    class Noisy:
        name = "noisy"
        guvm_modules = hookimpl(
            lambda self: [Module("noisy", lambda: Exports({"touch": touch}, source=source), file="noisy.py")]
        )

    machine = guvm.assemble("python", plugins=[Noisy()])
    for _ in range(4):
        machine.context(stdin=StringIO(), stdout=StringIO()).run("import noisy")
    assert len(reached) == 4 and not templates(machine)
