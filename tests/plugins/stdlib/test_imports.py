"""Packages, what may be imported, and imports that are put off."""

import pytest

import guvm
from guvm_stdlib import catalog, sources

from .listing import PAGE, with_current_list

MACHINE = guvm.assemble("python")
SHOP = {
    "shop/__init__.py": "import textwrap\nfrom . import tax\nfrom .stock.items import *\n"
    "__all__ = ['stock', 'TEA']",
    "shop/tax.py": "import shop.stock.items as items\ndef of(name): return items.PRICES[name] * 20",
    "shop/stock/__init__.py": "",
    "shop/stock/items.py": "from .. import tax\nTEA = 'tea'\nPRICES = {TEA: 4}\n_own = 1",
    "shop/stock/rates.txt": "7",
    "shop/late.py": "runs = []\ndef __getattr__(name): return name * 2",
    "shop/broken.py": "import shop\nshop.tries = getattr(shop, 'tries', 0) + 1\n1 / 0",
    "shop/swapped.py": "import sys\nsys.modules[__name__] = 'swapped'",
    "shop/called.py": "import sys\nclass Own(type(sys)):\n  def __call__(self): return self.rate\n"
    "rate = 1\nsys.modules[__name__].__class__ = Own\ndef get(): return rate",
    "shop/beyond.py": "from ... import anything",
    "shop/online.py": "import socket",
    "shop/needy.py": "import elsewhere",
    "Shop_Kit-1.5.dist-info/RECORD": "shop/tax.py,,\n",
}


@pytest.fixture
def shop(tmp_path, monkeypatch):
    for name, text in SHOP.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    return guvm.assemble("python", packages=["shop"]).context()


def failure(context, source):
    with pytest.raises(guvm.ScriptError) as raised:
        context.run(source)
    return raised.value.message


def test_a_package_with_relative_and_circular_imports(shop):
    assert shop.run("from shop import *\nimport shop\nshop.tax.of(TEA), hasattr(shop, '_own')") == (80, False)
    facts = "[(m.__name__, m.__package__, m.__file__, m.__spec__.parent) for m in (stock, stock.items)]"
    assert shop.run(f"{facts}, stock.__path__") == (
        [
            ("shop.stock", "shop.stock", "/lib/shop/stock/__init__.py", "shop.stock"),
            ("shop.stock.items", "shop.stock", "/lib/shop/stock/items.py", "shop.stock"),
        ],
        ["/lib/shop/stock"],
    )


def test_a_packages_data_and_version(shop):
    source = """
import importlib.metadata, importlib.resources, pkgutil, shop
[importlib.resources.files("shop.stock").joinpath("rates.txt").read_text(),
 pkgutil.get_data("shop", "stock/rates.txt"), importlib.metadata.version("shop-kit"),
 [each.name for each in pkgutil.iter_modules(shop.stock.__path__)]]
"""
    assert shop.run(source) == ["7", b"7", "1.5", ["items"]]
    assert "No package metadata was found for pytest" in failure(shop, "importlib.metadata.version('pytest')")


def test_what_a_module_can_do_about_its_own_import(shop):
    assert shop.run("from shop.late import ab\nfrom shop import swapped\nab, swapped") == ("abab", "swapped")
    assert shop.run("import shop.called as called\ncalled.rate += 1\ncalled(), called.get()") == (2, 2)
    for _ in range(2):
        assert failure(shop, "import shop.broken").startswith("ZeroDivisionError")
    assert shop.run("import shop, sys\nshop.tries, 'shop.broken' in sys.modules") == (2, False)


def test_a_module_runs_again_when_it_is_reloaded_or_forgotten(shop):
    shop.run("import importlib, sys, shop.late as late")
    assert shop.run("late.runs.append(1)\nimport shop.late\nshop.late.runs") == [1]
    assert shop.run("importlib.reload(late) is late, late.runs") == (True, [])
    assert (
        shop.run("late.runs.append(1)\ndel sys.modules['shop.late']\nimport shop.late\nshop.late.runs") == []
    )


def test_a_module_that_a_limit_stopped_starts_again():
    machine = guvm.assemble(
        "python",
        modules={"slow": "import fast\nwhile fast.wait: pass\ndone = 1", "fast": "wait = 1"},
        limits=guvm.Limits(fuel=5000),
    )
    with pytest.raises(guvm.LimitError):
        (context := machine.context()).run("import slow")
    assert context.run("import fast\nfast.wait = 0\nimport slow\nslow.done") == 1


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("import shop.beyond", "ImportError: attempted relative import beyond top-level package"),
        ("import shop.nothing", "ModuleNotFoundError: No module named 'shop.nothing'"),
        ("import shop.tax.rate", "No module named 'shop.tax.rate'; 'shop.tax' is not a package"),
        ("from shop import nothing", "cannot import name 'nothing' from 'shop' (/lib/shop/__init__.py)"),
        ("import shop.needy", "No module named 'elsewhere'; shop needs it, and the host can offer"),
        ("import shop.online", "cannot import 'socket': guvm leaves out the network; the host can"),
        ("from urllib import request", "cannot import 'urllib.request': guvm leaves out the network"),
        ("import subprocess", "cannot import 'subprocess': guvm leaves out processes"),
        ("import sqlite3.dbapi2", "cannot import 'sqlite3': guvm leaves out C extensions"),
        (
            "import posix",
            "No module named 'posix' (the host can offer its own, in `modules`): guvm leaves out",
        ),
        ("import sysconfig", "No module named 'sysconfig'"),
        ("import test", "No module named 'test'"),
        ("import threading\nthreading.Thread().start()", "guvm leaves out threads"),
        ("import email.utils\nemail.utils.make_msgid()", "cannot import 'socket'"),
    ],
)
def test_a_failed_import_says_what_is_missing(shop, statement, words):
    assert words in failure(shop, statement)


def test_a_script_can_import_itself():
    context = MACHINE.context({"rate": 3})
    assert context.run("import __main__\n__main__.rate") == 3
    assert failure(context, "__main__.zzz") == "AttributeError: module '__main__' has no attribute 'zzz'"


def test_the_library_learns_that_a_module_cannot_load():
    assert "bztar" not in MACHINE.run("import shutil\ndict(shutil.get_archive_formats())")


def test_missing_sources_are_named(monkeypatch):
    monkeypatch.setattr(sources, "source_folder", lambda: None)
    context = guvm.assemble("python").context()
    assert "cannot import 'textwrap': its source is missing" in failure(context, "import textwrap")
    assert context.run("import math, time\nmath.floor(time.gmtime(0).tm_year)") == 1970


def test_the_library_imports_a_standard_module_when_it_first_uses_it(shop):
    assert not shop.run("import shop, sys\n'textwrap' in sys.modules")
    assert shop.run("'textwrap' in dir(shop), 'textwrap' in sys.modules") == (True, False)
    restored = guvm.assemble("python", packages=["shop"]).restore(shop.snapshot())
    assert restored.run("shop.textwrap is sys.modules['textwrap']")
    assert shop.run("vars(shop)['textwrap'].dedent(' a')") == "a"


def test_the_manual_lists_what_the_machine_offers():
    page = PAGE.read_text(encoding="utf-8")
    assert "`textwrap`" in page and page == with_current_list(page), (
        "run python -m tests.plugins.stdlib.listing"
    )


@pytest.mark.slow
def test_every_module_that_is_offered_loads_with_all_that_it_needs():
    context = MACHINE.context()
    for name in MACHINE._parts.finder.names():
        context.run(f"import {name}")
    # An import that is put off may only fail for a module that nobody may import.
    source = """
import sys
missing = set()
for module in list(sys.modules.values()):
    for name in dir(module):
        try:
            getattr(module, name, None)
        except ImportError as error:
            missing.add(error.name)
missing
"""
    assert context.run(source) <= {name for names in catalog.NEVER.values() for name in names}
