"""The host's modules, `Machine.run` and `Program.inputs`."""

import pickle
from io import StringIO

import pytest

import guvm


def assemble(engine, **modules):
    return guvm.assemble("mitscript", plugins=["list"], modules=modules, engine=engine)


def test_a_module_of_functions_and_constants(engine):
    table = {"price": lambda item, count=1: 4 * count, "TAX": 20, "SIZES": [1]}
    machine = assemble(engine, shop=table)
    table["SIZES"].append(5)
    source = 'append(shop.SIZES, 2); return shop.price("tea", 2) + shop.TAX + len(shop.SIZES);'
    assert [machine.run(source), machine.run(source)] == [30, 30]
    with pytest.raises(guvm.ScriptError, match="the module shop has no member 'tax'"):
        machine.run("return shop.tax;")


def test_a_script_module_runs_once_in_a_context_with_globals_of_its_own(engine):
    machine = assemble(
        engine, counter='print("start"); n = 0; next = fun() { global n; n = n + 1; return n; };'
    )
    for _ in range(2):
        context = machine.context({"n": -1}, stdout=(stdout := StringIO()))
        assert context.run("i = 0; while (i < 100) { if (i > 60) { counter.next(); } i = i + 1; }") is None
        assert context.run("return counter.next() + n;") == 39
        assert (stdout.getvalue(), dict(context.globals)) == ("start\n", {"i": 100, "n": -1})


def test_both_engines_charge_an_import_alike():
    def fuel(engine):
        context = assemble(engine, m="f = fun() { return 1; };").context()
        context.run("i = 0; while (i < 100) { if (i > 80) { m.f(); } i = i + 1; }")
        return context.fuel_used

    assert fuel("compiled") == fuel("reference")


def test_a_global_of_its_name_hides_a_module(engine):
    assert assemble(engine, m="x = 1;").run("return m.x;", {"m": {"x": 2}}) == 2


def test_modules_may_call_each_other(engine):
    body = "f = fun(n) {{ if (n == 0) {{ return {}; }} return {}.f(n - 1); }};"
    machine = assemble(engine, even=body.format("true", "odd"), odd=body.format("false", "even"))
    assert machine.run("return even.f(101);") is False


def test_a_circular_import_names_the_file(engine):
    with pytest.raises(guvm.ScriptError, match=r"module a has no member 'x' yet.*circular") as caught:
        assemble(engine, a="x = b.y;", b="\ny = a.x;").run("return a.x;")
    assert [(frame.file, frame.line) for frame in caught.value.frames] == [
        ("<script>", 1),
        ("a.mit", 1),
        ("b.mit", 2),
    ]


@pytest.mark.parametrize("source", ["\nx = ;", "\nx = 1 / 0;", "\nx = fun() { return 1 / 0; };"])
def test_an_error_inside_a_module_names_its_file_each_time(engine, source):
    context = assemble(engine, m=source).context()
    for _ in range(2):
        with pytest.raises(guvm.ScriptError, match=r"^m\.mit:2:"):
            context.run("m.x();")


def test_a_module_is_under_the_limits_and_can_be_denied():
    settings = {"modules": {"m": "while (true) {}", "n": {"f": abs}}, "limits": guvm.Limits(fuel=100)}
    with pytest.raises(guvm.LimitError):
        guvm.assemble("mitscript", **settings).run("m.x();")
    for denied in ("n", "n.f"):
        with pytest.raises(guvm.ScriptError):
            guvm.assemble("mitscript", **settings, deny=[denied]).run("n.f(1);")


@pytest.mark.parametrize(
    ("modules", "message"),
    [
        ({"m": pickle}, "script source or a mapping"),
        ({"my-rules": ""}, "cannot name a module"),
        ({"m": {1: 2}}, "must be text"),
        ({"m": {"RATE": 0.5}}, r"m\.RATE: .* the plugin 'float' would"),
        (["m"], "a mapping by name"),
    ],
)
def test_mistakes_surface_at_assembly(modules, message):
    with pytest.raises(guvm.ConfigError, match=message):
        guvm.assemble("mitscript", modules=modules)


def test_a_machine_with_modules_can_be_pickled():
    machine = pickle.loads(pickle.dumps(assemble("compiled", m="x = n.abs(n.K);", n={"abs": abs, "K": -2})))
    assert machine.run("return m.x;") == 2


def test_a_programs_inputs():
    machine = guvm.assemble("mitscript", functions={"f": abs}, modules={"m": ""}, globals={"tax": 1})
    program = machine.compile("own = 1; g = fun(p) { return p + late; }; print(f(total) + tax + own + m.x);")
    assert program.inputs == pickle.loads(pickle.dumps(program)).inputs == frozenset({"total", "late"})


def test_each_run_of_a_machine_starts_afresh(engine):
    machine = guvm.assemble("mitscript", globals={"r": {"n": 1}}, engine=engine)
    program = machine.compile("r.n = r.n + total; left = 1; intcast = None; return r.n;")
    assert [machine.run(program, {"total": n}) for n in range(100)] == list(range(1, 101))
    assert machine.run('return intcast("1");') == 1
    for source in ("return left;", "return total;", program):
        with pytest.raises(guvm.ScriptError, match="Uninitialized"):
            machine.run(source)


def test_a_function_from_a_machines_run_keeps_its_context(engine):
    machine = guvm.assemble("mitscript", engine=engine)
    program = machine.compile("return fun() { return n + intcast(digit); };")
    functions = [machine.run(program, {"n": n, "digit": "1"}) for n in range(3)]
    assert [function() for function in functions] == [1, 2, 3]
