"""What all the domain plugins promise: they work in other plugins' languages, on both engines."""

import math
from decimal import Decimal
from fractions import Fraction
from itertools import product
from operator import add, lt, mul, sub

import pytest

import guvm
from guvm.core.intrinsics import BUILTINS as INTRINSICS
from guvm.engines.calls import invoke
from guvm.plugin import Domain, hookimpl
from guvm.testing import check_fast_paths, check_values, outcome


def mixed(compute):
    def apply(handle, a, b):
        if not {type(a), type(b)} <= {Fraction, int}:
            return NotImplemented
        handle.charge(sum(part.bit_length() for n in (a, b) for part in n.as_integer_ratio()) // 64)
        return compute(a, b)

    return apply


class Fractions:
    name = "fractions"

    @hookimpl
    def guvm_value_domains(self):
        yield Domain(
            "fraction",
            (Fraction,),
            operators={"+": mixed(add), "-": mixed(sub), "*": mixed(mul), "<": mixed(lt)},
            encode=lambda value: [value.numerator, value.denominator],
            decode=lambda data: Fraction(*data),
        )


def test_a_strangers_domain_works_in_mitscript(engine):
    context = guvm.assemble("mitscript", plugins=[Fractions(), "list"], engine=engine).context()
    context.globals.update(a=Fraction(1, 3), b=Fraction(1, 4))
    assert context.run("return a * 2 + b;") == Fraction(11, 12)
    assert context.run("i = 0; while (i < 3000) { b = a * 2 + b; i = i + 1; } return b;") == Fraction(8001, 4)
    assert context.call("sort", [Fraction(3, 2), 1, Fraction(1, 2)]) == [0.5, 1, 1.5]
    with pytest.raises(
        guvm.ScriptError, match="IllegalCastException: cannot apply / to fraction and integer"
    ):
        context.run("return a / 2;")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = 0.1;", "no value domain of this machine reads the literal 0.1"),
        ('x = len("a");', "UninitializedVariableException: len"),
        ("x = abs(1);", "UninitializedVariableException: abs"),
        ("if (1) {}", "IllegalCastException"),
    ],
)
def test_without_plugins_mitscript_has_none_of_this(source, message):
    assert message in outcome(guvm.assemble("mitscript"), source).error


@pytest.mark.parametrize(("rule", "expected"), [("python", "FFFFFFFTTT"), ("lua", "FFTTTTTTTT")])
def test_truthiness_rules(rule, expected):
    machine = guvm.assemble("mitscript", plugins=["list", "decimal"], truthiness=rule)
    source = 't = fun(v) { if (v) { return "T"; } return "F"; };'
    values = ["None", "false", "0", '""', "{}", "list()", "0.0", "t", "0.1", '1 & "a"']
    source += f"print({' + '.join(f't({value})' for value in values)});"
    assert outcome(machine, source).output == expected + "\n"


@pytest.mark.parametrize(("plugin", "expected"), [("float", "0.30000000000000004"), ("decimal", "0.3")])
def test_the_plugins_work_in_core_assembly(plugin, expected):
    source = 'xs = split("b a", " ")\nx = @add(0.1, 0.2)\nsort(xs)\n'
    source += "append(xs, x)\nn = len(xs)\nprint(n)\nreturn xs"
    machine = guvm.assemble("core", plugins=[plugin, "list", "text"])
    assert outcome(machine, source).output == f"3\n[a, b, {expected}]\n"


COMMON = [
    None,
    True,
    0,
    -1,
    3,
    2**31 - 1,
    -(2**31),
    "",
    " a\u00df ",
    "1.5",
    "b" * 600,
    [],
    [2, 1],
    {},
    {"a": 1},
]
NUMBERS = {
    "float": [0.0, -0.0, -2.5, 1.7e308, 5e-324, math.inf, math.nan],
    "decimal": [Decimal(text) for text in ("0.00", "-2.5", "9e999", "1e-1090", "0." + "9" * 100)],
}
CASES = list(product(["mitscript", "core"], NUMBERS))


def machine_and_values(name, plugin):
    machine = guvm.assemble(name, plugins=[plugin, "list", "text"], deny=["print", "input"])
    return machine, [*COMMON, *NUMBERS[plugin], *([2**64, -(10**1500)] if name == "core" else [])]


@pytest.mark.parametrize(("name", "plugin"), CASES)
def test_fast_paths_and_round_trips(name, plugin):
    machine, values = machine_and_values(name, plugin)
    check_fast_paths(machine, values)
    check_values(machine, values)


@pytest.mark.parametrize(("name", "plugin"), CASES)
def test_every_builtin_gives_a_sound_value_or_fails_on_any_operands(name, plugin):
    machine, values = machine_and_values(name, plugin)
    run = machine.context()._run
    builtins = [
        found for found in machine._parts.builtins.values() if found.name not in guvm.plugin.TASK_BUILTINS
    ]
    for builtin in (found for found in builtins if found.id not in INTRINSICS):
        for operands in product(values, repeat=builtin.arity):
            try:
                result = invoke(run, builtin, [v.copy() if type(v) in (list, dict) else v for v in operands])
            except guvm.plugin.Failure:
                continue
            if type(result) is guvm.plugin.TailCall:  # Its value is another built-in's.
                continue
            domain = machine._parts.domains[type(result)]
            if not (domain.put or domain.fill):
                assert repr(domain.fit(domain.decode(domain.encode(result)))) == repr(result)


@pytest.mark.parametrize(
    ("plugin", "data"),
    [
        ("float", 1),
        ("float", "x"),
        ("list", [1]),
        *(("decimal", d) for d in (0.1, "x", "NaN", "1e999999999")),
    ],
)
def test_decoding_validates(plugin, data):
    domains = guvm.assemble("core", plugins=[plugin])._parts.domains.values()
    with pytest.raises((ValueError, TypeError)):
        next(domain for domain in domains if domain.name == plugin).decode(data)
