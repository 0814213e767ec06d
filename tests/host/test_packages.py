"""Dotted modules, folders, installed packages and plugins' libraries, and who may import which."""

import sys
from importlib.machinery import EXTENSION_SUFFIXES
from time import monotonic

import pytest

import guvm
from guvm.assembly import lowered
from guvm.plugin import Exports, Library, Module, builtin, find_in_folder, hookimpl
from tests.support.limits import limit_of
from tests.support.surroundings import Around

FILES = {
    "shop/__init__.mit": 'name = "shop";',
    "shop/tax.mit": "rate = 20;",
    "shop/data/rates.txt": "7",
    "shop/__pycache__/tax.pyc": "a path of the host's",
    f"shop/quick{EXTENSION_SUFFIXES[0]}": "",
    "shop/needs.mit": 'get = fun(name) { return need(name, "shop.needs"); };',
    "Shop_Kit-1.5.dist-info/RECORD": "shop/tax.mit,,\n",
    "standard/text.mit": 'get = fun(name) { return need(name, "text"); }; say = print;',
    "standard/inner.mit": "secret = 1;",
    "standard/time.mit": 'whose = "machine";',
}


@pytest.fixture
def site(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    return tmp_path


class Standard:
    """A library of MITScript modules, in a language that has no import statement but `need`."""

    name = "standard"

    def __init__(self, folder):
        self.folder = folder

    @hookimpl
    def guvm_modules(self):
        yield Library("files", lambda name: find_in_folder(self.folder, name, [".mit"]), ["text", "time"])
        yield Module("leaf", lambda: Exports({"one": 1}), private=True)

    @hookimpl
    def guvm_builtins(self):
        yield builtin("need", calls=True)(lambda handle, name, importer: handle.import_module(name, importer))


def assemble(site, **options):
    return guvm.assemble("mitscript", plugins=[Around(), Standard(site / "standard")], **options)


def refusal(machine, source):
    with pytest.raises(guvm.ScriptError) as raised:
        machine.run(source)
    return raised.value.message


def test_a_module_may_have_a_dotted_name():
    modules = {"shop.tax": {"RATE": 20}, "shop.rules.vat": "low = 7;"}
    machine = guvm.assemble("mitscript", modules=modules)
    assert machine.run("return shop.tax.RATE + shop.rules.vat.low;") == 27
    assert not machine.compile("return shop.tax.RATE;").inputs
    assert guvm.assemble("python", modules=modules).run("import shop.tax\nshop.tax.RATE") == 20


@pytest.mark.parametrize("place", ["lib", "modules"])
def test_a_folder_or_a_package_offers_its_scripts_and_data(site, place):
    options = {"packages": ["shop"]} if place == "lib" else {"modules": {"shop": site / "shop"}}
    machine = assemble(site, **options)
    assert (
        machine.run(f'return shop.name + shop.tax.rate + load("/{place}/shop/data/rates.txt");') == "shop207"
    )
    assert "pycache" not in machine.run(f'return names("/{place}/shop");')
    assert "C extension" in refusal(machine, 'need("shop.quick", "");')
    assert "shop" not in sys.modules
    with pytest.raises(guvm.ScriptError) as raised:
        machine.run('shop.needs.get("absent");')
    assert raised.value.location.file == f"/{place}/shop/needs.mit"


def test_the_language_is_told_what_the_host_can_do(site):
    finder = assemble(site, packages=["shop"]).context()._run.handle.modules
    assert finder.advice("six.moves", "shop.needs").startswith("; shop needs it, and the host can offer")
    assert "packages=['six']" in finder.advice("six") and not finder.advice("shop.absent")
    assert finder.names() == ["shop", "text", "time"] and finder.versions() == {"shop-kit": "1.5"}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("no_such_package", "no package named"),
        ("pytest-xdist", "would import it as 'xdist'"),
        ("itertools", "is a C extension"),
    ],
)
def test_a_package_that_cannot_be_offered_is_refused_at_assembly(name, message):
    with pytest.raises(guvm.ConfigError, match=message):
        guvm.assemble("python", packages=[name])


def test_private_modules_are_for_the_library(site):
    machine = assemble(
        site, packages=["shop"], modules={"own": 'get = fun() { return need("inner", "own"); };'}
    )
    assert machine.run('a = text.get("inner"); b = shop.needs.get("leaf"); return a.secret + b.one;') == 2
    for source in ('text.get("inner"); need("inner", "");', 'need("leaf", "");', "own.get();"):
        assert "there is no module named" in refusal(machine, source)


def test_the_hosts_own_win_for_scripts_and_the_library_keeps_the_machines(site, capsys):
    machine = assemble(site, modules={"time": {"whose": "host"}}, functions={"print": lambda text: None})
    context = machine.context()
    context.run('theirs = text.get("time"); print("script"); text.say("library");')
    assert machine.restore(context.snapshot()).run("return time.whose + theirs.whose;") == "hostmachine"
    assert capsys.readouterr().out == "library\n"


def test_an_allowed_package_may_use_what_it_needs_but_not_the_hosts_modules(site):
    (site / "other").mkdir()
    (site / "other" / "__init__.mit").write_text("two = 2;")
    options = {"packages": ["shop", "other"], "modules": {"mail": {"send": print}}}
    machine = assemble(site, **options, allow=["shop", "need"])
    context = machine.context()
    context.run('kept = shop.needs.get("other");')
    assert machine.restore(context.snapshot()).run("return kept.two;") == 2
    for source in ('shop.needs.get("other"); need("other", "");', 'shop.needs.get("mail");'):
        assert "denied" in refusal(machine, source)
    with pytest.raises(guvm.SnapshotError, match="'shop', which is denied"):
        assemble(site, **options, deny=["shop"]).restore(context.snapshot())


def test_allow_takes_single_members(site):
    modules = {"mail": {"send": lambda: 1, "wipe": lambda: 2}, "rules": "a = 1; b = 2;"}
    machine = assemble(site, modules=modules, packages=["shop"], allow=["mail.send", "rules.a", "shop.tax"])
    context = machine.context()
    assert context.run("return mail.send() + rules.a + shop.tax.rate;") == 22
    for member in ("mail.wipe", "rules.b", "shop.name", "shop.needs"):
        for each in (context, machine.restore(context.snapshot())):
            assert "has no member" in refusal(each, f"return {member};")
    assert guvm.assemble("python", allow=["math.sqrt"]).run("from math import sqrt\nsqrt(4)") == 2


def test_deny_refuses_an_entry_that_could_not_take_effect(site):
    with pytest.raises(guvm.ConfigError, match=r"deny the module 'shop\.tax'"):
        assemble(site, packages=["shop"], deny=["shop.tax.rate"])
    assert "denied" in refusal(assemble(site, packages=["shop"], deny=["shop"]), 'need("shop.tax", "");')


def test_a_snapshot_opens_where_the_library_is_another(site):
    context = assemble(site).context()
    context.run('inner = text.get("inner"); get = text.get;')
    (site / "standard" / "inner.mit").unlink()
    (site / "standard" / "text.mit").write_text("")
    again = assemble(site).restore(context.snapshot())
    again = assemble(site).restore(again.snapshot())
    assert again.run('leaf = get("leaf"); return inner.secret + leaf.one;') == 2


def test_a_module_is_lowered_once_for_the_process_and_costs_the_same_fuel(site, monkeypatch):
    monkeypatch.setattr(lowered, "_programs", {})
    contexts = [assemble(site, packages=["shop"]).context() for _ in range(2)]
    assert [context.run("return shop.tax.rate;") for context in contexts] == [20, 20]
    first, second = (context._run.parts.libraries["host.shop.tax"] for context in contexts)
    assert first.instructions is second.instructions and first.images is not second.images
    assert contexts[0].fuel_used == contexts[1].fuel_used
    monkeypatch.setattr(lowered, "MOST_BYTES", 3 * lowered.size_of(first))
    for rate in range(9):
        assert guvm.assemble("mitscript", modules={"tax": f"rate = {rate};"}).run("return tax.rate;") == rate
    assert len(lowered._programs) == 3


def test_loading_keeps_to_the_deadline():
    machine = guvm.assemble("mitscript", modules={"long": "x = 1 + 2;\n" * 20_000})
    context, started = machine.context(limits=guvm.Limits(seconds=0.01)), monotonic()
    assert limit_of(context.run, "return long.x;") == "time"
    assert not machine._parts.libraries, f"it went on for {monotonic() - started} s"
