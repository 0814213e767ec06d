"""The core's mechanisms as a plugin uses them: on each engine, and with a snapshot at every step."""

from io import StringIO

import pytest

import guvm
from guvm.plugin import Exports, Module, Signature, hookimpl, script_builtin
from tests.support import output_of, plugin_of
from tests.support.workshop import Workshop, agreed, assemble, engines


@pytest.mark.parametrize(
    ("call", "result"),
    [
        ("f(1)", "1 20 0 30 0"),
        ("f(1, 2, 3, 4)", "1 2 2 30 0"),
        ("f(1, c=5, b=6)", "1 6 0 5 0"),
        ("f(1, a=2, other=3)", "1 20 0 30 2"),
        ("apply(f, 1, 2, 3, c=4, d=5)", "1 2 1 4 1"),
        ("f()", "error: f lacks an argument for 'a'"),
        ("f(1, 2, b=3)", "error: f was given two arguments for 'b'"),
    ],
)
def test_a_signature_binds_as_pythons_does(call, result):
    source = f"""
        f = function f(20, 30)
        r = {call}
        return r
    function f(a, /, b, *rest, c, **more)
        optional b, c
        local count, each
        count = 0
    again:
        catch each goto counted
        item(rest, count)
        catch None
        count = @add(count, 1)
        goto again
    counted:
        more = @len(more)
    """
    source += "".join(f'a = @add(a, " ")\na = @add(a, {each})\n' for each in ("b", "count", "c", "more"))
    assert agreed(source + "return a") == ([], result)


def test_a_built_in_takes_defaults_and_keywords():
    source = """
        t = table()
        r = lookup(t, 1)
        print(r)
        r = lookup(t, key=1, default=7)
        print(r)
        lookup(t, nope=1)
    """
    assert agreed(source) == (["None", "7"], "error: lookup has no parameter named 'nope'")


def test_a_function_tells_its_name_and_signature():
    context = assemble().context()
    context.run("f = function greet(1)\nfunction greet(a, *, b)\noptional b\nreturn b")
    function = context.globals["f"]._value
    assert (function.name, str(function.signature), function.defaults) == ("greet", "(a, *, b=...)", (1,))
    assert context.call("f", 0, b=5) == 5


def test_a_value_of_a_callable_domain_makes_an_ordinary_call():
    source = """
        f = function describe
        b = box(f)
        outer = box(b)
        r = b(1, last=2)
        print(r)
        r = outer(last=3)
        print(r)
        @workshop.box.put(b, b)
        b()
    function describe(self, x, last)
        optional
        r = @add(x, "")
        r = @add(r, last)
        return r
    """
    assert agreed(source) == (["12", "BOX3"], "error: calls are too deep: one was handed on 1,000 times")


def test_the_host_calls_callable_values_and_methods(engine):
    context = assemble(engine=engine).context()
    context.run(
        'f = function second\nb = box(f)\nc = box(1)\nm = @get(c, "put")\nfunction second(self, x)\nreturn x'
    )
    assert context.call("b", 5) == context.globals["b"](5) == 5
    context.run('m(9)\nr = @get(c, "content")')
    assert context.globals["r"] == 9


def test_tail_calls_use_no_stack_of_pythons(engine):
    source = """
        f = function down
        r = f(5000)
        return r
    function down(n)
        local done
        done = @equal(n, 0)
        if done goto out
        n = @subtract(n, 1)
        n = apply(f, n)
        n = @add(n, 1)
    out:
        return n
    """
    assert assemble(engine=engine).run(source) == 5000


def test_methods_and_properties_serve_another_plugins_language(engine):
    machine = guvm.assemble("mitscript", plugins=[Workshop()], engine=engine)
    source = (
        "b = box(0); i = 0; while (i < 300) { put = b.put; put(b.content + i); i = i + 1; } return b.content;"
    )
    assert machine.run(source) == sum(range(300))


def test_a_method_can_be_denied():
    assert agreed('b = box(1)\nm = @get(b, "put")\nm(2)', deny=["box.put"])[1] == (
        "error: the built-in put is denied on this machine"
    )


def test_a_handler_catches_what_a_callback_throws():
    source = """
        local error
        f = function thrower
        catch error goto caught
        call_back(f, "thrown")
        catch None
    caught:
        return error
    function thrower(value)
        @guvm.throw(value)
        return None
    """
    assert agreed(source) == ([], "thrown")


@pytest.mark.parametrize("limit", ["fuel", "depth"])
def test_a_limit_passes_every_handler(limit):
    source = """
        f = function recurse
        f()
    function recurse()
        local error
        catch error goto caught
        f()
    caught:
        print("caught")
        return None
    """
    for machine in engines(limits=guvm.Limits(**{limit: 100})):
        with pytest.raises(guvm.LimitError, match=limit):
            machine.context(stdout=(stdout := StringIO())).run(source)
        assert stdout.getvalue() == ""


def test_a_handler_that_fails_again_takes_fuel(engine):
    source = "local e\nagain:\ncatch e goto again\n@guvm.throw(1)"
    with pytest.raises(guvm.LimitError, match="fuel"):
        assemble(engine=engine, limits=guvm.Limits(fuel=500)).run(source)


def test_next_advances_a_domains_iterator():
    source = """
        c = countdown(3)
    again:
        n = next c else done
        print(n)
        goto again
    done:
        n = next n else done
    """
    assert agreed(source) == (["2", "1", "0"], "error: only an iterator can be advanced, not integer")


def test_a_list_iterator_follows_its_list():
    source = """
        local n
        items = list()
        append(items, 1)
        append(items, 2)
        first = @iter(items)
        second = @iter(items)
        n = next first else done
        n = next first else done
        pop(items)
        pop(items)
        n = next second else onward
    onward:
        append(items, 3)
        append(items, 4)
        append(items, 5)
        n = next first else done
        print(n)
        n = next second else done
        print("an exhausted one went on")
    done:
        @iter(7)
    """
    assert agreed(source) == (["5"], "error: cannot iterate over integer")


def test_coroutines_nest_and_keep_their_handlers():
    source = """
        inner = function inner
        outer = function outer
        o = outer()
        unused = inner()
    again:
        n = next o else done
        print(n)
        goto again
    done:
        n = next unused else done
        return n
    function outer()
        coroutine generator
        local i, n
        i = inner()
        catch n goto caught
    again:
        n = next i else caught
        yield n
        goto again
        catch None
    caught:
        yield n
        return None
    function inner()
        coroutine generator
        yield 1
        yield 2
        @guvm.throw("end")
        return None
    """
    assert agreed(source) == (["1", "2", "end"], 1)


def test_cycles_through_functions_cells_and_tuples():
    source = """
        local cell
        cell = @guvm.cell()
        f = function itself(cell)
        t = tuple(f, cell)
        @guvm.store(cell, t)
        label(f, t)
        b = box(None)
        m = putter(b)
        m(m)
        r = f()
        r = @equal(r, f)
        print(r)
        r = label(f, None)
        r = item(r, 0)
        r = @equal(r, f)
        print(r)
        m(5)
        r = @get(b, "content")
        return r
    function itself()
        captured cell
        cell = @guvm.load(cell)
        cell = item(cell, 0)
        return cell
    """
    assert agreed(source) == (["true", "true"], 5)


def test_keys_are_complete_when_their_table_is_filled():
    source = """
        a = table()
        key = box("k")
        z = table()
        store(a, key, z)
        store(z, key, 7)
        equal = box("k")
        r = lookup(a, equal)
        r = lookup(r, equal)
        return r
    """
    assert agreed(source) == ([], 7)


def test_a_script_built_in_can_pause_and_is_hidden(engine):
    source = "f = function double\nr = twice(f)\nprint(r)\ntwice(f, None)\n"
    source += "function double(x)\nx = @multiply(x, 2)\nreturn x"
    assert agreed(source)[0] == ["4"]
    with pytest.raises(guvm.ScriptError) as raised:
        assemble(engine=engine).context(stdout=StringIO()).run(source)
    assert [(frame.function, frame.line) for frame in raised.value.frames] == [("main", 4), ("double", 6)]


def test_a_script_built_in_can_wait(engine):
    machine = assemble(engine=engine, functions={"ask": guvm.external(1)})
    context = machine.context()
    context.start("r = twice(ask, 5)\nreturn r")
    while isinstance(status := context.resume(), guvm.Waiting):
        context = machine.restore(context.snapshot())
        context.reply(status.arguments[0] + 1)
    assert status == guvm.Done(7)


def test_a_script_built_in_written_through_the_builder_serves_any_language(engine):
    def write(builder):
        code = builder.function("on_one", Signature(("f", "x"), optional=("x",)))
        builder.main.create(slot := builder.main.local(), code, [builder.constant(1)])
        builder.main.return_(slot)
        code.call(code.parameters[1], *code.parameters)
        code.return_(code.parameters[1])

    plugin = plugin_of(builtins=[script_builtin("on_one", write)])
    machine = guvm.assemble("mitscript", plugins=[plugin], engine=engine)
    assert machine.run("return on_one(fun(x) { return x + 1; });") == 2


def test_a_denied_script_built_in_fails():
    assert "twice is denied" in agreed("@workshop.twice(print)", deny=["twice"])[1]


USE_MODULES = """
    count = "mine"
    m = @import("money")
    f = @get(m, "coin")
    coin = f(25)
    @workshop.money.serial()
    c = @import("counter")
    again = @import("counter")
    f = @get(c, "bump")
    f()
    r = @get(again, "count")
    print(r)
    r = @get(coin, "cents")
    print(r)
    r = @workshop.money.serial()
    print(r)
    return count
"""


def test_modules_have_their_own_globals_domains_and_states():
    assert agreed(USE_MODULES) == (["loading", "6", "25", "2"], "mine")


def test_a_module_is_loaded_once_a_machine_and_run_once_a_context():
    machine = assemble(plugin := Workshop())
    machine.run("return 1")
    assert plugin.loaded == []
    assert [output_of(machine, USE_MODULES) for _ in range(2)] == ["loading\n6\n25\n2\n"] * 2
    assert plugin.loaded == ["money"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"deny": ["money"]}, "the module 'money' is denied"),
        ({"allow": ["counter"]}, "the module 'money' is denied"),
        ({"deny": ["money.coin"]}, "coin is denied"),
        ({"deny": ["Coin.cents"]}, "cents is denied"),
    ],
)
def test_allow_and_deny_cover_modules(options, message):
    source = 'm = @import("money")\nf = @get(m, "coin")\nc = f(1)\n@get(c, "cents")'
    assert message in agreed(source, **options)[1]


def test_a_failed_import_is_undone_but_its_functions_keep_their_globals():
    class Flaky:
        name = "flaky"

        @hookimpl
        def guvm_modules(self):
            source = 'own = "kept"\nf = function f\n@guvm.throw(f)\nfunction f()\nreturn own'
            yield Module("flaky", lambda: Exports(source=source))

    machine = guvm.assemble("core", plugins=[Flaky()])
    context = machine.context()
    attempt = 'local e\ncatch e goto caught\n@import("flaky")\nreturn "imported"\ncaught:\nf = e'
    assert context.run(attempt) is context.run(attempt) is None
    assert machine.restore(context.snapshot()).call("f") == "kept"
