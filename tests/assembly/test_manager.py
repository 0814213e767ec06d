"""pluggy as its users know it: wrappers, `specname` and `optionalhook`."""

import sys
from types import SimpleNamespace

import pytest
from attrs import evolve

import guvm
from guvm.plugin import builtin, hookimpl
from tests.support import output_of, plugin_of
from tests.support.commands import install


def wrapping(change, hook="guvm_builtins", name="wrapper", **options):
    """A plugin whose wrapper gives `change` all the parts as one list."""

    @hookimpl(wrapper=True, **options)
    def wrapper():
        results = yield
        return [change([part for parts in results for part in parts])]

    return SimpleNamespace(name=name, **{hook: wrapper})


def without(id):
    return lambda parts: [part for part in parts if getattr(part, "id", part.name) != id]


def test_a_wrapper_sees_the_parts_of_the_whole_assembly_once_and_no_others():
    seen, calls = [], []
    counted = SimpleNamespace(name="counted", guvm_builtins=hookimpl(lambda: calls.append(1) or []))
    audit = wrapping(lambda parts: seen.append({part.id for part in parts}) or parts)
    assert guvm.assemble("mitscript", plugins=[audit, "list", counted]).run("return len(list());") == 0
    (ids,) = seen
    assert {id.partition(".")[0] for id in ids} == {"core", "mitscript", "list"} and calls == [1]


@pytest.mark.parametrize("id", ["core.input", "list.append", "core.len"])
def test_a_builtin_that_a_wrapper_removes_is_denied(id, engine):
    name, plugins = id.partition(".")[2], ["list", wrapping(without(id))]
    context = guvm.assemble("mitscript", plugins=plugins, engine=engine).context()
    assert name not in context.globals and "print" in context.globals
    with pytest.raises(guvm.ScriptError, match=f"{name} is denied"):
        arguments = {"input": "", "append": "1, 2", "len": "1"}[name]
        guvm.assemble("core", plugins=plugins, engine=engine).run(f"@{id}({arguments})\nreturn 0")


def test_a_wrapper_settles_a_clash():
    mine = plugin_of(builtins=[builtin("print")(lambda a: a + 1)])
    machine = guvm.assemble("mitscript", plugins=[mine, wrapping(without("core.print"))])
    assert machine.run("return print(1);") == 2


@pytest.mark.parametrize("keeps_id", [True, False])
def test_a_wrapper_replaces_a_builtin_and_adds_one(keeps_id, engine):
    printed = []

    def audit(parts):
        (old,) = (part for part in parts if part.id == "core.print")

        def logged(handle, value):
            printed.append(value)
            old.function(handle, value)

        new = evolve(old, function=logged) if keeps_id else builtin("print", handle=True)(logged)
        return [*without("core.print")(parts), new, builtin("one")(lambda: 1)]

    machine = guvm.assemble("mitscript", plugins=[wrapping(audit)], engine=engine)
    assert output_of(machine, "print(one());") == "1\n" and printed == [1]
    assert guvm.assemble("core", plugins=[wrapping(audit)]).run("x = @wrapper.one()\nreturn x") == 1


def test_wrappers_of_the_other_hooks():
    def lenient(specs):
        return [evolve(spec, truthiness="core.python") for spec in specs]

    assert (
        guvm.assemble("mitscript", plugins=[wrapping(lenient, "guvm_machines")]).run("if (1) { return 2; }")
        == 2
    )
    with pytest.raises(guvm.ConfigError, match="removed the machine mitscript"):
        guvm.assemble("mitscript", plugins=[wrapping(without("mitscript"), "guvm_machines")])
    # With one of two rival domains gone, both plugins fit in one machine.
    plugins = ["float", "decimal", wrapping(without("float.float"), "guvm_value_domains")]
    plugins.append(wrapping(lambda parts: [p for p in parts if not p.id.startswith("float.")], name="other"))
    assert str(guvm.assemble("mitscript", plugins=plugins).run("return 0.1 + 0.2;")) == "0.3"


def test_a_plugin_that_a_wrapper_brings_in_is_wrapped_too():
    def widen(specs):
        return [evolve(spec, builtins=[*spec.builtins, "text.*"]) for spec in specs]

    plugins = [wrapping(widen, "guvm_machines"), wrapping(without("text.lower"), name="other")]
    names = guvm.assemble("mitscript", plugins=plugins).context().globals
    assert "upper" in names and "lower" not in names


def test_an_old_style_wrapper():
    class Old:
        @hookimpl(hookwrapper=True)
        def guvm_builtins(self):
            outcome = yield
            outcome.force_result([without("core.input")(parts) for parts in outcome.get_result()])

    assert "input" not in guvm.assemble("mitscript", plugins=[Old()]).context().globals


def test_tryfirst_puts_a_wrapper_outside_the_others():
    def order(**options):
        names = []
        first = wrapping(lambda parts: names.append("a") or parts, name="a", **options)
        guvm.assemble("core", plugins=[first, wrapping(lambda parts: names.append("b") or parts, name="b")])
        return names

    assert (order(), order(tryfirst=True)) == (["a", "b"], ["b", "a"])


def test_a_wrapper_that_is_only_installed_has_no_say(tmp_path, monkeypatch):
    source = (
        "from guvm.plugin import hookimpl\n@hookimpl(wrapper=True)\ndef guvm_builtins():\n yield\n return []"
    )
    install(tmp_path, monkeypatch, "censor", "guvm_censor", source)
    monkeypatch.setattr("guvm.assembly.discovery.MACHINES", "none")  # The search must load every plugin.
    (context := guvm.assemble("minila-vm").context()).run("push(1) | push(2) | add | store(v(0)) | quit")
    assert context.globals["v(0)"] == 3 and "guvm_censor" in sys.modules
    assert "print" not in guvm.assemble("mitscript", plugins=["censor"]).context().globals


def forgetful():
    yield


def twice():
    yield
    yield


@pytest.mark.parametrize(
    ("mistaken", "words"),
    [
        (wrapping(lambda parts: 1 / 0), "the wrapper of guvm_builtins raised ZeroDivisionError"),
        (wrapping(lambda parts: [5]), "guvm_builtins returned a int, not a Builtin"),
        (SimpleNamespace(name="wrapper", guvm_builtins=hookimpl(wrapper=True)(forgetful)), "not the results"),
        (SimpleNamespace(name="wrapper", guvm_builtins=hookimpl(wrapper=True)(twice)), "yield only once"),
        (SimpleNamespace(name="wrapper", guvm_builtins=hookimpl(wrapper=True)(lambda: [])), "is a generator"),
        (SimpleNamespace(name="wrapper", f=hookimpl(specname="guvm_module")(lambda: [])), "'guvm_modules'"),
    ],
)
def test_a_mistake_names_the_plugin_that_made_it(mistaken, words):
    with pytest.raises(guvm.PluginError, match=f"plugin 'wrapper': .*{words}"):
        guvm.assemble("mitscript", plugins=[mistaken, wrapping(list, name="innocent")])


def test_specname_and_optionalhook():
    class Later:
        @hookimpl
        def guvm_builtins(self):
            return [builtin("one")(lambda: 1)]

        @hookimpl(specname="guvm_builtins")
        def more(self):
            yield builtin("two")(lambda: 2)

        @hookimpl(optionalhook=True)
        def guvm_of_a_later_release(self, argument):
            raise AssertionError

    assert guvm.assemble("mitscript", plugins=[Later()]).run("return one() + two();") == 3
