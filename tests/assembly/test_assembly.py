"""Finding plugins, and putting their parts together."""

import pickle
import subprocess
import sys

import pytest

import guvm
from guvm.plugin import builtin, hookimpl
from tests.support import output_of

GREETER = """
from guvm.plugin import builtin, hookimpl
@hookimpl
def guvm_builtins():
    return [builtin("greet")(lambda: __name__)]
"""
LANGUAGE = """
from guvm.plugin import MachineSpec, hookimpl
@hookimpl
def guvm_machines():
    def translate(source, builder):
        builder.main.return_(builder.constant(source.text))
    yield MachineSpec(
        name="echo", translate=translate, default=None, truthiness="core.lua", domains=["core.*"]
    )
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Put a module on the path, with the metadata that an installer would write."""
    modules = []

    def install(module, source, **groups):
        (tmp_path / f"{module}.py").write_text(source)
        info = tmp_path / f"{module}-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {module}\nVersion: 1.0\n")
        entries = (f"[{group.replace('_', '.')}]\n{name} = {module}\n" for group, name in groups.items())
        (info / "entry_points.txt").write_text("".join(entries))
        monkeypatch.syspath_prepend(tmp_path)
        modules.append(module)

    yield install
    for module in modules:
        sys.modules.pop(module, None)


class Offering:
    def __init__(self, name, *builtins):
        self.name, self.builtins = name, builtins

    @hookimpl
    def guvm_builtins(self):
        return self.builtins


def test_only_the_needed_plugins_are_imported():
    code = (
        "import guvm, sys; guvm.assemble('mitscript', plugins=['list']).context({'a': [1]}).run('b = a;');"
        "print(*sorted({m.partition('.')[0] for m in sys.modules if m.startswith(('guvm_', 'tomllib'))}))"
    )
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert ran.stdout.split() == ["guvm_core", "guvm_list", "guvm_mitscript"]


def test_an_installed_plugin_is_used_only_when_chosen(install):
    install("greeter", GREETER, guvm="hello")
    assert "greet" not in guvm.assemble("mitscript").context().globals
    assert "greeter" not in sys.modules
    assert guvm.assemble("mitscript", plugins=["hello"]).context().call("greet") == "greeter"


@pytest.mark.parametrize("listed", [{"guvm_machines": "echo"}, {}])
def test_an_installed_machine_is_found(install, listed):
    install("greeter", GREETER, guvm="hello")
    install("echoer", LANGUAGE, guvm="echoes", **listed)
    assert guvm.assemble("echo").context().run("hi") == "hi"
    assert ("greeter" in sys.modules) == (not listed)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import absent_dependency", "ModuleNotFoundError: No module named 'absent_dependency'"),
        ("def (", "SyntaxError"),
        ("raise SystemExit(3)", "SystemExit: 3"),
        (GREETER.replace("return [", "return [1 / 0, "), "guvm_builtins raised ZeroDivisionError"),
    ],
)
def test_a_broken_plugin_stops_only_those_who_ask_for_it(install, source, cause):
    install("wreck", source, guvm="broken", guvm_machines="wrecked")
    machine = guvm.assemble("mitscript")
    assert output_of(machine, "print(1);") == "1\n"
    with pytest.raises(guvm.ConversionError, match="the plugin 'float' would"):
        machine.context({"x": 0.5})
    with pytest.raises(guvm.ConfigError, match="did you mean 'mitscript'"):
        guvm.assemble("mitscrip")
    for name, plugins in (("mitscript", ["broken"]), ("wrecked", [])):
        with pytest.raises(guvm.PluginError, match=f"'broken'.*{cause}"):
            guvm.assemble(name, plugins=plugins)


def test_two_plugins_offering_one_name_are_both_named(install):
    install("first", GREETER + LANGUAGE, guvm="one", guvm_machines="echo")
    install("second", GREETER + LANGUAGE, guvm="two", guvm_machines="echo")
    with pytest.raises(guvm.ConfigError, match=r"one\.greet and two\.greet clash"):
        guvm.assemble("mitscript", plugins=["one", "two"])
    with pytest.raises(guvm.ConfigError, match=r"'(one|two)' and '(one|two)' both offer a machine"):
        guvm.assemble("echo")
    assert guvm.assemble("echo", plugins=["two"]).context().call("greet") == "second"
    with pytest.raises(guvm.ConfigError, match=r"core\.print and mine\.print clash"):
        guvm.assemble("mitscript", plugins=[Offering("mine", builtin("print")(lambda a: a))])


def test_two_packages_installing_one_plugin_name(install):
    install("first", GREETER, guvm="hello")
    install("second", GREETER, guvm="hello")
    with pytest.raises(guvm.ConfigError, match="first and second are both installed as the plugin 'hello'"):
        guvm.assemble("mitscript", plugins=["hello"])


def test_choosing_a_plugin_twice_is_choosing_it_once():
    mine = Offering("mine", builtin("one")(lambda: 1))
    machine = guvm.assemble("mitscript", plugins=[mine, "list", "text", mine, "list"])
    assert machine.context().run('return one() + len("ab");') == 3


def test_float_and_decimal_clash():
    with pytest.raises(guvm.ConfigError, match=r"float\.float and decimal\.decimal clash: .* same literals"):
        guvm.assemble("mitscript", plugins=["float", "decimal"])


def test_allow_and_deny(engine):
    def names(**options):
        machine = guvm.assemble(
            "mitscript", plugins=["list"], functions={"f": lambda: 1}, engine=engine, **options
        )
        context = machine.context()
        assert context.run("r = {a: 1 + 2;}; return r.a;") == 3
        return {name for name in ("print", "input", "len", "f") if name in context.globals}

    assert names(deny=["input", "core.len"]) == {"print", "f"}
    assert names(allow=["len", "f", "input"], deny=["input"]) == {"len", "f"}
    assert names(allow=[]) == set()


def test_a_denied_builtin_cannot_be_reached_by_its_id(engine):
    with pytest.raises(guvm.ScriptError, match="print is denied"):
        guvm.assemble("core", deny=["print"], engine=engine).context().run("@core.print(1)\nreturn 0")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"plugins": ["decimel"]}, "did you mean 'decimal'"),
        ({"plugins": "list"}, r"as in \['list'\]"),
        ({"engine": "refrence"}, "did you mean 'reference'"),
        ({"truthiness": "pyton"}, "did you mean 'python'"),
        ({"truthiness": "core.*"}, "no truthiness rule"),
        ({"truthiness": 1}, "truthiness must be a name"),
        ({"deny": ["imput"]}, "did you mean 'input'"),
        ({"allow": [print]}, "must be text"),
        ({"limits": {"fuel": 1}}, "must be a guvm.Limits"),
        ({"functions": [len]}, "must be a mapping"),
        ({"globals": {"a": {"b": 0.5}}}, r'a\["b"\].*\'float\' would'),
    ],
)
def test_a_bad_argument_is_a_config_error(options, message):
    with pytest.raises(guvm.ConfigError, match=message):
        guvm.assemble("mitscript", **options)


def test_a_machine_pickles_with_all_its_settings():
    options = {"plugins": ["list"], "truthiness": "lua", "deny": ["input"], "globals": {"xs": [-3]}}
    machine = guvm.assemble("mitscript", functions={"size": abs}, limits=guvm.Limits(fuel=9), **options)
    copy = pickle.loads(pickle.dumps(machine))
    assert copy.context().run("if (0) { return size(xs[0]); }") == 3
    assert copy.limits.fuel == 9 and "input" not in copy.context().globals
