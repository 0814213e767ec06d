"""The manual's samples run, and its links lead somewhere."""

import re
import sys
from importlib import import_module
from types import ModuleType

import pytest

from tests.support import ROOT
from tests.support.commands import install_calc

PAGES = [
    ROOT / "README.md",
    *sorted((ROOT / "docs").glob("*.md")),
    *sorted((ROOT / "docs/machines").glob("*.md")),
]


def samples(page):
    text = page.read_text(encoding="utf-8")
    for found in re.finditer(r"^```python\n(.*?)^```", text, re.S | re.M):
        yield "\n" * text.count("\n", 0, found.start(1)) + found[1]  # so that a failure names the page's line


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", [page for page in PAGES if any(samples(page))], ids=name_of)
def test_samples_run(page, tmp_path, monkeypatch):
    if page.name == "tutorial.md":
        install_calc(tmp_path, monkeypatch)
    monkeypatch.chdir(ROOT / "docs/examples")
    monkeypatch.setitem(sys.modules, "sample", module := ModuleType("sample"))
    module.__file__ = str(ROOT / "docs/examples/calc/tests/test_calc.py")
    for source in samples(page):
        exec(compile(source, str(page), "exec"), vars(module))


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.S)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page for page in PAGES[1:] if f"({name_of(page)})" not in readme] == []


@pytest.mark.parametrize("module", [path.name for path in sorted((ROOT / "plugins").glob("guvm_*"))])
def test_each_public_name_of_a_plugin_is_documented(module):
    package = import_module(module)
    inner = (getattr(package, name) for name in package.__all__)
    names = {
        *package.__all__,
        *(name for each in inner if isinstance(each, ModuleType) for name in each.__all__),
    }
    pages = [page for page in PAGES if page.parent.name == "machines" or page.name == "extending-python.md"]
    manual = "".join(page.read_text(encoding="utf-8") for page in pages)
    assert not names - set(re.findall(r"\w+", manual))
