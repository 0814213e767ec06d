"""Other machines, and values of plugins that the pool knows nothing of."""

import sys
from dataclasses import dataclass
from io import StringIO

import pytest

import guvm
from guvm.plugin import Domain, builtin, hookimpl
from tests.support import PROGRAMS


class Metres:
    def __init__(self, length):
        self.length = length


@dataclass(frozen=True)
class Money:
    cents: int


class Opaque:
    pass


@hookimpl
def guvm_value_domains():
    metres = Domain(
        "metres", (Metres,), encode=lambda value: value.length, decode=lambda data: Metres(int(data))
    )
    return [metres, Domain("money", (Money,)), Domain("opaque", (Opaque,))]


@hookimpl
def guvm_builtins():
    @builtin()
    def price(way):
        return Money(3 * way.length)

    return [price]


def test_a_plugins_values_leave_by_their_encoding_or_their_fields():
    machine = guvm.assemble("mitscript", plugins=[sys.modules[__name__]])
    with guvm.Pool(machine, workers=1) as pool, pool.context({"way": Metres(4), "box": Opaque()}) as context:
        result = context.run("return {way: way; price: price(way);};")
        assert (type(result["way"]), result["way"].length, result["price"]) == (Metres, 4, Money(12))
        with pytest.raises(guvm.ConversionError, match="Opaque cannot leave a worker"):
            context.run("return box;")
        assert context.run("return 1;") == 1


def outcome(place, program):
    context = place.context(stdin="3\n", stdout=(stdout := StringIO()))
    try:
        result = repr(context.run(program))
    except guvm.Error as error:
        result = type(error), str(error), error.frames
    return result, stdout.getvalue(), context.fuel_used


@pytest.mark.slow
@pytest.mark.parametrize("name", ["core", "closure", "minila", "mitbc", "mitscript", "stack", "tiny"])
def test_every_machine_runs_its_programs_as_in_one_process(name):
    machine = guvm.assemble(name, limits=guvm.Limits(fuel=20_000))
    paths = sorted(
        path for extension in machine._spec.extensions[:1] for path in PROGRAMS.rglob(f"*{extension}")
    )
    assert paths
    with guvm.Pool(machine, workers=1) as pool:
        for path in paths[:25]:
            assert outcome(pool, path.read_bytes()) == outcome(machine, path.read_bytes()), path
