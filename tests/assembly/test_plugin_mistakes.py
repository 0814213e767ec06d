"""Each mistake in a plugin is a `PluginError` that names the plugin and the part."""

from contextlib import contextmanager
from io import StringIO
from types import SimpleNamespace

import pytest
from attrs import evolve, frozen

import guvm
from guvm.plugin import (
    Builtins,
    Domain,
    Exports,
    FastPath,
    InstructionSet,
    Label,
    MachineSpec,
    Module,
    Truthiness,
    builtin,
    hookimpl,
)
from guvm.testing import check_fast_paths, outcome
from tests.support.commands import command, install, install_calc, saved


def plugin(**hooks):
    marked = {name: hookimpl(lambda *, parts=parts: parts) for name, parts in hooks.items()}
    return SimpleNamespace(name="oops", **marked)


def spec(translate=lambda source, builder: builder.main.return_(builder.constant(None)), **fields):
    fields = {"domains": ["core.*"], "default": None, "truthiness": "core.lua", **fields}
    return MachineSpec(name="toy", translate=translate, **fields)


@contextmanager
def blamed(*words):
    with pytest.raises(guvm.PluginError) as caught:
        yield
    assert all(word in str(caught.value) for word in ("oops", *words)), caught.value


def raising(*_):
    raise KeyError("lost")


@frozen
class Point:
    x: int = 0


ONE = builtin("one")(lambda: 1)
FAMILY = Builtins(members={"m": 0}, arity=raising, invoke=raising, initial=raising)


@pytest.mark.parametrize(
    ("mistaken", "words"),
    [
        (plugin(guvm_builtin=[]), "no hook 'guvm_builtin'; did you mean 'guvm_builtins'"),
        (SimpleNamespace(name="oops", guvm_builtins=lambda: []), "guvm_builtins is not marked"),
        (SimpleNamespace(name="oops", guvm_builtin=lambda: []), "none of the hooks"),
        (SimpleNamespace(name="oops", guvm_builtins=hookimpl(lambda extra: [])), "take no arguments"),
        (SimpleNamespace(name="oops", guvm_machines=hookimpl(lambda: 1 / 0)), "guvm_machines raised Zero"),
        (type("Plugin", (), {"name": "oops"}), "an instance"),
        (plugin(guvm_builtins=None), "guvm_builtins returned None"),
        (plugin(guvm_builtins=[raising]), "guvm_builtins returned a function, not a Builtin"),
        (plugin(guvm_builtins={"one": ONE}), "guvm_builtins returned a dict"),
        (plugin(guvm_builtins=[ONE, ONE]), "two parts named 'one'"),
        (plugin(guvm_builtins=[FAMILY]), "arity of a built-in raised KeyError"),
        (plugin(guvm_builtins=[builtin("f", takes=[int | str])(abs)]), "`takes` of the built-in f"),
        (plugin(guvm_builtins=[builtin("f", takes=["int"])(abs)]), "must list classes, not ('int',)"),
        (plugin(guvm_builtins=[builtin("f", takes=[(int, str)])(abs)]), "`takes` of the built-in f"),
        (plugin(guvm_builtins=[builtin("f", takes=[list[int]])(abs)]), "`takes` of the built-in f"),
        (plugin(guvm_builtins=[builtin("f", needs=[None])(abs)]), "`needs` of the built-in f"),
        (plugin(guvm_builtins=[evolve(FAMILY, invoke=None)]), "needs either `invoke` or `call`"),
        (plugin(guvm_builtins=[evolve(FAMILY, fast={"mm": []})]), "fast paths for 'mm'; did you mean 'm'"),
        (plugin(guvm_value_domains=[Domain("point", (Point,), methods={"x": abs})]), "not a Builtin"),
        (plugin(guvm_value_domains=5), "guvm_value_domains returned a int, not a Domain"),
        (plugin(guvm_value_domains=[Domain("point", Point)]), "domain point must be a tuple"),
        (plugin(guvm_value_domains=[Domain("point", (Point,), operators={"=": id})]), "operator '='"),
        (plugin(guvm_builtins=[builtin("f", fast=["a"])(lambda a: a)]), "fast path of the built-in f"),
        (plugin(guvm_truthiness=[Truthiness("t", bool, (FastPath((), "a"),))]), "rule t does not list 1"),
        (plugin(guvm_instruction_sets=[InstructionSet("set", [Point])]), "needs a `mnemonic`"),
        (plugin(guvm_machines=[spec(extensions=".toy")]), "extensions of the machine toy must be a list"),
        (plugin(guvm_machines=[spec(extensions=["TOY"])]), "'TOY' as '.toy'"),
        (plugin(guvm_machines=[spec(translate=None)]), "translate of the machine toy"),
        (plugin(guvm_machines=[spec(expression="return")]), "must contain {}"),
        (plugin(guvm_machines=[spec(default=Point())]), "default value of the machine toy"),
    ],
)
def test_at_assembly(mistaken, words):
    with blamed(words):
        guvm.assemble("toy", plugins=[mistaken])


@pytest.mark.parametrize(
    ("translate", "words"),
    [
        (lambda source, builder: None, "verification failed: the function can run off its end"),
        (lambda source, builder: builder.main.return_(5), "5 is not an address"),
        (lambda source, builder: builder.main.jump(Label()), "never placed"),
        (lambda source, builder: builder.constant(Point()), "none of the machine's value domains"),
        (lambda source, builder: builder.builtin("absent"), "no built-in 'oops.absent'"),
        (raising, "KeyError: 'lost'"),
    ],
)
def test_in_a_lowering(translate, words):
    machine = guvm.assemble("toy", plugins=[plugin(guvm_machines=[spec(translate)])])
    with blamed("the machine toy", words):
        machine.compile("")


def test_in_a_module_when_it_is_first_imported():
    module = Module("tools", lambda: Exports({"f": builtin("f", takes=["int"])(abs)}))
    context = guvm.assemble("mitscript", plugins=[plugin(guvm_modules=[module])]).context()
    with blamed("the module oops.tools", "`takes` of the built-in f"):
        context.run("tools.f(1);")


def test_a_builtin_that_needs_a_domain_which_the_machine_lacks():
    with pytest.raises(guvm.ConfigError, match=r"core.len makes .* int, .* deny \['core.len', 'text.find'\]"):
        guvm.assemble("tiny", plugins=["text"])
    assert guvm.assemble("tiny", plugins=["text"], deny=["len", "find"]).context().call("upper", "a") == "A"
    printing = plugin(guvm_machines=[spec(domains=["core.integer"], default=0, builtins=["core.print"])])
    with pytest.raises(guvm.ConfigError, match="NoneType, for which toy has no domain"):
        guvm.assemble("toy", plugins=[printing])


@pytest.mark.parametrize("name", ["minila", "minila-vm", "stack"])
def test_host_functions_for_a_language_that_cannot_call_them(name):
    with pytest.raises(guvm.ConfigError, match=f"the machine {name} have no way to call 'f'"):
        guvm.assemble(name, functions={"f": abs})


def points(**fields):
    domain = Domain("point", (Point,), **fields)
    return plugin(guvm_value_domains=[domain], guvm_builtins=[builtin("f")(lambda: Point())])


@pytest.mark.parametrize(
    ("mistaken", "source", "words"),
    [
        (plugin(guvm_builtins=[builtin("f")(raising)]), "f();", "built-in oops.f raised KeyError"),
        (plugin(guvm_builtins=[builtin("f")(lambda: 1j)]), "f();", "built-in oops.f returned a complex"),
        (points(operators={"+": raising}), "x = f() + 1;", "operator '+' of the domain oops.point"),
        (points(show=raising), "print(f());", "show of the domain oops.point raised KeyError"),
        (points(show=raising), "print({a: f();});", "show of the domain oops.point raised KeyError"),
        (points(show=lambda _: map(raising, [1])), "print(f());", "show of the domain oops.point"),
        (points(show=lambda point: point.x), "print(f());", "show of the domain oops.point"),
    ],
)
def test_while_running(mistaken, source, words, engine):
    context = guvm.assemble("mitscript", plugins=[mistaken], engine=engine).context(stdout=StringIO())
    with blamed(words, "<script>:1:"):
        context.run(source)
    assert context.run("return 1;") == 1


def test_a_truthiness_rule_that_raises(engine):
    mistaken = plugin(guvm_truthiness=[Truthiness("odd", raising)])
    with blamed("truthiness rule oops.odd"):
        guvm.assemble("mitscript", plugins=[mistaken], truthiness="odd", engine=engine).context().run(
            "if (1) {}"
        )


@pytest.mark.parametrize(
    "path", [FastPath((int,), "a +"), FastPath((int,), "a", guard="a <"), FastPath((int,), "a", effect="a =")]
)
def test_a_fast_path_that_is_not_python(path):
    machine = guvm.assemble(
        "mitscript", plugins=[plugin(guvm_builtins=[builtin("f", fast=[path])(lambda a: a)])]
    )
    for check in (lambda: check_fast_paths(machine, [1]), lambda: outcome(machine, "f(1);")):
        with blamed("of the built-in f is not valid Python"):
            check()
    with blamed("oops.f is not valid Python"):  # a run meets it only once the loop is worth compiling
        machine.context().run("i = 0; while (i < 100000) { i = f(i) + 1; }")


def test_the_tools_find_a_fast_path_that_is_not_python(tmp_path, monkeypatch):
    install_calc(tmp_path, monkeypatch, 'BUILTINS.append(arithmetic("power", "^^", pow))')
    message = "plugin 'calc': the fast path `a ^^ b` of the built-in power is not valid Python"
    assert message in command("plugins").stdout
    assert message in command("check", saved(tmp_path, "p.calc", "1")).stderr


@pytest.mark.parametrize(
    ("change", "tool", "message"),
    [
        (
            "show_state=lambda view: 1 / 0",
            "trace",
            "plugin 'calc': show_state of the machine calc raised Zero",
        ),
        ("show_state=lambda view: None", "trace", "show_state of the machine calc returned a NoneType"),
        ("show_result=lambda view: 1 / 0", "run", "show_result of the machine calc raised Zero"),
    ],
)
def test_in_what_a_machine_shows(tmp_path, monkeypatch, change, tool, message):
    more = f"import functools\nMachineSpec = functools.partial(MachineSpec, {change})"
    install_calc(tmp_path, monkeypatch, more)
    ran = command(tool, saved(tmp_path, "p.calc", "let x = 1"))
    assert ran.returncode == 2 and message in ran.stderr


def test_a_show_that_raises_in_a_trace(tmp_path, monkeypatch):
    install_calc(tmp_path, monkeypatch, 'NUMBER = Domain("number", (float,), show=lambda value: 1 / 0)')
    ran = command("trace", saved(tmp_path, "p.calc", "let x = 1"))
    assert "show of the domain calc.number raised ZeroDivisionError" in ran.stderr


def test_a_fault_names_the_plugins_own_line():
    machine = guvm.assemble("mitscript", plugins=[plugin(guvm_builtins=[builtin("f")(lambda: raising())])])
    with blamed(f"KeyError: 'lost' (at test_plugin_mistakes.py:{raising.__code__.co_firstlineno + 1})"):
        machine.context().run("f();")


def test_an_unknown_extension_mentions_a_plugin_that_is_broken(tmp_path, monkeypatch):
    install(tmp_path, monkeypatch, "forth", "guvm_forth", "def broken(")
    ran = command("run", saved(tmp_path, "a.fs", ""))
    assert "no machine reads '.fs'" in ran.stderr and "'forth' failed to load: SyntaxError" in ran.stderr


def test_an_entry_point_in_the_wrong_group_is_listed_as_a_failure(tmp_path, monkeypatch):
    install(tmp_path, monkeypatch, "forth", "guvm_forth", "")
    (listed,) = tmp_path.glob("*-info/entry_points.txt")
    listed.write_text("[guvm.machines]\nforth = guvm_forth\n")
    assert "none in the group 'guvm'" in command("plugins").stdout
