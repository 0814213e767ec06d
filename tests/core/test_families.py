"""`Builtins` families: their states, fast paths and callbacks."""

import pytest
from attrs import frozen

import guvm
from guvm.plugin import Builtins, FastPath
from guvm.testing import outcome
from tests.support import plugin_of


def assemble(engine="compiled", functions=None, **fields):
    family = Builtins(initial=lambda _: 0, **fields)
    return guvm.assemble(
        "mitscript", plugins=[plugin_of(builtins=[family])], functions=functions, engine=engine
    )


@frozen
class Counter:
    step: int


def test_a_state_is_found_by_an_equal_member():
    members = {"a": Counter(1), "b": Counter(2), "one": 1, "yes": True, "none": None}
    context = assemble(members=members, arity=lambda _: 1, invoke=lambda _, n, xs: (n + xs[0], n)).context()
    context.run("a(1); b(2); one(3); yes(4); none(5);")
    keys = (Counter(1), Counter(2), 1, True, None, "trial.b")
    assert [context.state(key) for key in keys] == [1, 2, 3, 4, 5, 2]
    with pytest.raises(guvm.Error, match="no stateful built-in"):
        context.state(Counter(3))


def test_a_members_fast_path_is_inlined():
    slow = []

    def invoke(member, total, numbers):
        slow.append(1)
        return total + max(numbers[0], 0), numbers[0]

    fast = {"tally": [FastPath((int,), "a", int, guard="a <= 0")]}
    context = assemble(members={"tally": 1}, arity=int, invoke=invoke, fast=fast).context()
    context.run("i = 0; while (i < 20000) { tally(i - 19997); i = i + 1; }")
    assert context.state(1) == 3 and len(slow) < 10000


def test_a_member_calls_back():
    def twice(handle, member, calls, arguments):
        function, value = arguments
        return calls + 1, handle.call(function, handle.call(function, value))

    machine = assemble(members={"twice": 2}, arity=int, call=twice)
    source = "i = 0; while (i < 99) { i = twice(fun(n) { return n + 1; }, i); } print(i);"
    assert outcome(machine, source).output == "100\n"
    assert outcome(machine, "twice(fun(n) {\n return n / 0; }, 1);").error.startswith("<script>:2:")


def test_a_tail_call_from_a_member_can_wait_and_be_saved(engine):
    def apply(handle, member, calls, arguments):
        return calls + 1, handle.tail_call(*arguments)

    machine = assemble(engine, {"ask": guvm.external(1)}, members={"apply": 2}, arity=int, call=apply)
    context = machine.context()
    context.start("f = fun(n) { if (n == 0) { return ask(7); } return 1 + apply(f, n - 1); }; return f(500);")
    assert context.resume() == guvm.Waiting("ask", (7,))
    (context := machine.restore(context.snapshot())).reply(1)
    assert (context.resume(), context.state(2)) == (guvm.Done(501), 500)


def test_a_member_that_keeps_its_state_leaves_what_its_callback_did(engine):
    def call(handle, member, count, arguments):
        return (count + 1, None) if arguments[0] is None else (count, handle.call(arguments[0]))

    context = assemble(engine, members={"f": 1}, arity=int, call=call).context()
    context.run("f(fun() { f(None); f(None); });")
    assert context.state(1) == 2
