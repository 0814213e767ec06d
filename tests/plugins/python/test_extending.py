"""What other plugins add to Python: value domains, built-ins, and modules built on `guvm_python.extend`."""

from pathlib import PurePosixPath

import pytest
from attrs import frozen

import guvm
from guvm.plugin import Domain, Failure, Module, builtin, hookimpl
from guvm.testing import check_module, outcome
from guvm_python.extend import FREE, METERED, Table, pay_text


def python(domains=(), builtins=(), modules=(), **options):
    class Extra:
        name = "extra"
        guvm_value_domains = hookimpl(lambda self: domains)
        guvm_builtins = hookimpl(lambda self: builtins)
        guvm_modules = hookimpl(lambda self: modules)

    return guvm.assemble("python", plugins=[Extra()], **options)


@frozen
class Tally:
    count: int


def tally_domain(**methods):
    return Domain(
        "tally",
        (Tally,),
        operators={"+": lambda handle, a, b: Tally(a.count + b) if type(b) is int else NotImplemented},
        methods={name: builtin(name)(method) for name, method in methods.items()},
        encode=lambda tally: tally.count,
        decode=Tally,
    )


SPECIAL = {
    "__bool__": lambda tally: tally.count > 0,
    "__hash__": lambda tally: tally.count,
    "__abs__": lambda tally: abs(tally.count),
    "__floordiv__": lambda tally, other: tally.count // other,
    "__contains__": lambda tally, other: other < tally.count,
}


def test_a_domain_is_a_class_with_its_special_methods():
    route = Domain("route", (PurePosixPath,), encode=str, decode=PurePosixPath)
    makers = [builtin("tally")(lambda count: Tally(count)), builtin("route")(lambda: PurePosixPath("a"))]
    source = """
kind = type(tally(0))
for _ in range(100):
    seen = bool(tally(0)), hash(tally(2)), abs(tally(-3) + 1), tally(7) // 2, 1 in tally(2), bool(route())
print(seen, kind.__name__, isinstance(tally(1), kind), isinstance(route(), kind))
print(hasattr(route(), "__add__"), hasattr(tally(1), "__add__"), hasattr(tally(1), "__len__"))
"""
    printed = outcome(python([tally_domain(**SPECIAL), route], makers), source).output
    assert printed == "(False, 2, 2, 3, True, True) Tally True False\nFalse True False\n"


def test_one_machines_methods_are_not_anothers():
    python([tally_domain(**SPECIAL, half=lambda tally: tally.count // 2)])
    plain = python([tally_domain()])
    assert plain.run("bool(zero), hasattr(zero, 'half')", {"zero": Tally(0)}) == (True, False)


def test_a_built_in_raises_the_languages_own_exception():
    def refuse():
        raise Failure("absent", value=KeyError("sku"))

    source = "try: refuse()\nexcept LookupError as error: seen = repr(error)\nseen"
    assert python(builtins=[builtin()(refuse)]).run(source) == "KeyError('sku')"


def test_a_built_in_takes_its_parameters_by_keyword(engine):
    scale = builtin("scale", takes=(int, int))(lambda size, /, factor: size * factor)
    machine = python(builtins=[scale], engine=engine)
    assert machine.run("sum(scale(2, factor=3) for _ in range(10_000))") == 60_000
    for call in ("scale(size=2, factor=3)", "scale(2, other=3)", "scale(2, factor='3')"):
        with pytest.raises(guvm.ScriptError, match="TypeError"):
            machine.run(call)


class Opaque:
    pass


def paid(handle, text, count):
    pay_text(handle, len(text) * count)
    return text * count


@pytest.mark.parametrize(
    ("function", "cost", "complaint"),
    [
        (paid, METERED, ""),
        (lambda handle, text, count: text * count, FREE, "charged nothing"),
        (lambda handle, text, count: Opaque(), FREE, "no value domain claims"),
        (lambda handle, text, count: text.absent, FREE, "no call of 'tools' succeeded"),
    ],
)
def test_the_kit_finds_a_faulty_function(function, cost, complaint):
    table = Table("tools", plugin="extra")
    table.function(cost, "repeat")(function)
    arguments = python(modules=[Module("tools", table.exports)]), "tools", "text, count = 'abc', 100_000"
    if complaint:
        with pytest.raises(AssertionError, match=complaint):
            check_module(*arguments)
    else:
        assert check_module(*arguments) == 1
