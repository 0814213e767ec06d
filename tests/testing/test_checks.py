"""Each check of `guvm.testing` passes what is right, and fails what is wrong."""

from itertools import count
from types import SimpleNamespace

import pytest
from attrs import frozen

import guvm
from guvm.plugin import Builtins, Domain, FastPath, builtin, hookimpl
from guvm.testing import Outcome, check_fast_paths, check_program, check_values, outcome, programs
from tests.support.commands import saved


def machine(builtins=(), domains=()):
    hooks = {"guvm_builtins": hookimpl(lambda: builtins), "guvm_value_domains": hookimpl(lambda: domains)}
    return guvm.assemble("mitscript", plugins=[SimpleNamespace(name="trial", **hooks)])


def test_outcome():
    assert outcome(machine(), "print(input());", stdin="a\n") == Outcome("a\n", "", 1)
    assert outcome(machine(), "print(1);\nx = y;").error.startswith("<script>:2:5: Uninitialized")
    assert outcome(machine(), "x = ;").error.startswith("<script>:1:5: expected")
    limited = guvm.assemble("mitscript", limits=guvm.Limits(fuel=50))
    assert "out of fuel" in outcome(limited, "while (true) {}").error


def test_outcome_finds_runs_that_differ():
    numbers = count()
    with pytest.raises(AssertionError, match="on the reference engine"):
        outcome(machine([builtin("leak")(lambda: next(numbers))]), "print(leak());")


def test_outcome_finds_state_that_a_snapshot_loses():
    def counter(load):
        def invoke(member, state, arguments):
            return state + 1, state

        family = Builtins(members={"tick": 0}, arity=int, invoke=invoke, initial=int, save=int, load=load)
        return machine([family])

    source = "i = 0; while (i < 9) { i = i + 1; last = tick(); } print(last);"
    assert outcome(counter(int), source).output == "8\n"
    with pytest.raises(AssertionError, match="across snapshots"):
        outcome(counter(lambda data: 0), source)


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ("print(input()); // input: a\n// expect: a", ""),
        ('print(""); // expect:', ""),
        ("x = 1 / 0; // expect error: 1:7", ""),
        ("print(1); // expect: 2", "expected the output"),
        ("print(1); print(2); // expect: 1", "expected the output"),
        ("print(1); x = y; // expect: 1", "expected the error"),
        ("x = 1; // expect error: zero", "expected the error"),
        ("x = y; // expect error: zero", "expected the error"),
        ("x = 1;", "expects nothing"),
    ],
)
def test_check_program(tmp_path, source, complaint):
    path = saved(tmp_path, "p.mit", source)
    if complaint:
        with pytest.raises(AssertionError, match=complaint):
            check_program(path)
    else:
        check_program(path)


def test_programs(tmp_path):
    with pytest.raises(AssertionError, match="no programs"):
        programs(tmp_path)
    (tmp_path / "more.d").mkdir()
    for name in ("b.mit", "more.d/a.mit", "notes.md", "test_it.py", ".hidden.mit"):
        saved(tmp_path, name, "")
    assert programs(tmp_path) == [tmp_path / "b.mit", tmp_path / "more.d" / "a.mit"]


def doubling(path, charge=0):
    @builtin(handle=True, fast=[path])
    def double(handle, a):
        handle.charge(charge)
        return 2 * a

    return machine([double])


def test_check_fast_paths_counts_what_applied():
    right = doubling(FastPath((int,), "a + a", int, guard="a > 0"))
    assert check_fast_paths(right, [0, 3]) == check_fast_paths(machine(), [0, 3]) + 1


@pytest.mark.parametrize(
    ("path", "charge", "complaint"),
    [
        (FastPath((int,), "a * a", int), 0, "it gave 9, but the built-in gives 6"),
        (FastPath((int,), "a + a", int, combined="a * a"), 0, r"`a \* a` .* it gave 9"),
        (FastPath((int,), "a * 2.0"), 0, "it gave 0.0, but the built-in gives 0"),
        (FastPath((int,), "a + a", str), 0, "not the str that it declares"),
        (FastPath((int,), "a + a", int), 5, "charges 5 fuel"),
        (FastPath((int,), "a + a", int, guard="a > 5"), 0, "applied to none of these values"),
    ],
)
def test_check_fast_paths_finds(path, charge, complaint):
    with pytest.raises(AssertionError, match=complaint):
        check_fast_paths(doubling(path, charge), [0, 3])


class Box:
    def __init__(self, value=None):
        self.value = value


class Slotted:
    __slots__ = ("value",)


@pytest.mark.parametrize("kind", [Box, Slotted])
def test_check_fast_paths_compares_values_that_have_no_equality(kind):
    def check(effect):
        @builtin(takes=[kind, int], fast=[FastPath((kind, int), "a", kind, effect=effect)])
        def put(box, value):
            box.value = {value}
            return box

        return check_fast_paths(machine([put], [Domain("box", (kind,), host_types=())]), [kind(), 1])

    assert check("a.value = {b}") > check_fast_paths(machine(), [1])
    for wrong in ("a.value = {b + 1}", "a.value = {True}", "pass"):
        with pytest.raises(AssertionError, match="but the built-in gives"):
            check(wrong)


def test_check_fast_paths_tries_each_form_of_a_call():
    def check(*paths):
        return check_fast_paths(machine([builtin("step", fast=paths)(lambda a, by=1: a + by)]), [2, 5])

    assert check(FastPath((int,), "a + 1"), FastPath((int, int), "a + b")) == check() + 6
    with pytest.raises(AssertionError, match="it gave 2, but the built-in gives 3"):
        check(FastPath((int,), "a"))
    with pytest.raises(AssertionError, match="instead of 1 to 2"):
        check(FastPath((int, int, int), "a + b"))


def test_check_fast_paths_tries_those_of_methods_and_of_calls():
    def check(method, call):
        get = builtin("get", fast=[FastPath((Box,), method)])(lambda box: box.value)
        fields = {"call": lambda box: (box.value, box), "fast": {"call": [FastPath((Box,), call)]}}
        return check_fast_paths(
            machine(domains=[Domain("box", (Box,), methods={"get": get}, **fields)]), [Box(1)]
        )

    assert check("a.value", "(a.value, a)") > 2
    with pytest.raises(AssertionError, match=r"`0` of trial\.box\.get"):
        check("0", "(a.value, a)")
    with pytest.raises(AssertionError, match=r"of call of trial\.box"):
        check("a.value", "(a.value,)")


def test_check_fast_paths_finds_one_that_skips_a_change_of_state():
    def check(guard):
        family = Builtins(
            members={"add": 1},
            arity=int,
            initial=lambda _: 0,
            invoke=lambda _, total, numbers: (total + numbers[0], None),
            fast={"add": [FastPath((int,), "None", guard=guard)]},
        )
        return check_fast_paths(machine([family]), [0, 3])

    assert check("a == 0") == check_fast_paths(machine(), [0, 3]) + 1
    with pytest.raises(AssertionError, match=r"changes the state of trial\.add"):
        check("a >= 0")


def test_an_undefined_name_in_a_fast_path_is_found_before_it_runs():
    with pytest.raises(guvm.PluginError, match="uses 'twice', which is no operand"):
        check_fast_paths(doubling(FastPath((int,), "twice(a)", int)), [])


@frozen
class Money:
    cents: int


def test_check_values():
    def money(**changes):
        fields = {"encode": lambda money: money.cents, "decode": Money, **changes}
        return machine(domains=[Domain("money", (Money,), **fields)])

    check_values(money(), [Money(150), {"price": Money(1)}, "text", None])
    with pytest.raises(AssertionError, match="from a snapshot"):
        check_values(money(decode=lambda cents: Money(cents // 100)), [Money(150)])
    with pytest.raises(AssertionError, match="from conversion"):
        check_values(money(to_host=lambda money: money.cents), [Money(150)])
