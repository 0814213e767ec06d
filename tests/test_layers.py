"""Who may import whom."""

import ast
import importlib
import importlib.util
import re
import sys
from graphlib import CycleError, TopologicalSorter

import pytest

from tests.support import ROOT

PLUGINS = sorted(path.name for path in (ROOT / "plugins").glob("guvm_*"))
#: Each may import those before it.
LAYERS = ["version", "core", "engines", "lowering", "assembly", "host", "pool", "testing", "cli"]
REQUIRED = {"attrs", "pluggy", "typing_extensions"}


def imports(folder, root):
    """Each import in a folder's files: the file, the module, and the names taken from it."""
    for path in folder.rglob("*.py"):
        if path.parent.name == "scripts":  # script code, which CPython never runs
            continue
        package = ".".join(path.relative_to(root).parts[:-1])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name, []) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                yield path, module, [alias.name for alias in node.names]


@pytest.mark.parametrize("plugin", PLUGINS)
def test_a_plugin_imports_only_public_names(plugin):
    for path, module, names in imports(ROOT / "plugins" / plugin, ROOT / "plugins"):
        top = module.partition(".")[0]
        if top == plugin or top in sys.stdlib_module_names or top in REQUIRED:
            continue
        if top == "regex":  # The extra `re` installs it.
            continue
        exported = top in PLUGINS and module.partition(".")[2] in importlib.import_module(top).__all__
        assert exported or module in ("guvm", "guvm.plugin", *PLUGINS), f"{path} imports {module}"
        assert set(names) <= set(importlib.import_module(module).__all__), f"{path} imports {names}"


def test_guvm_imports_no_plugin_and_nothing_optional():
    for path, module, _ in imports(ROOT / "guvm", ROOT):
        host = {"PyInstaller"} if path.name == "hook-guvm.py" else set()  # Only PyInstaller runs that file.
        allowed = {"guvm", *host, *REQUIRED, *sys.stdlib_module_names}
        assert module.partition(".")[0] in allowed, f"{path} imports {module}"


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_layers_import_one_way(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    for path, module, _ in imports(ROOT / "guvm" / layer, ROOT):
        assert not module.startswith("guvm") or module.split(".")[1] in allowed, f"{path} imports {module}"


@pytest.mark.parametrize("layer", ["cli", "testing"])
def test_the_tools_read_no_private_attribute(layer):
    for path in (ROOT / "guvm" / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute) and re.fullmatch("_[a-z].*", node.attr):
                assert ast.unparse(node.value) == "self", f"{path}:{node.lineno} reads {ast.unparse(node)}"
    for path, _, names in imports(ROOT / "guvm" / layer, ROOT):
        assert not [name for name in names if name.startswith("_")], path


def import_graph():
    """By module, the modules of this project that its file imports anywhere."""
    roots = {ROOT / "guvm": ROOT, **{ROOT / "plugins" / plugin: ROOT / "plugins" for plugin in PLUGINS}}
    modules = {
        path: ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        for folder, root in roots.items()
        for path in folder.rglob("*.py")
    }
    graph = {module: set() for module in modules.values()}
    for folder, root in roots.items():
        for path, module, names in imports(folder, root):
            # `from package import name` needs the submodule if there is one, and otherwise the package.
            needed = {f"{module}.{name}" if f"{module}.{name}" in graph else module for name in names}
            graph[modules[path]] |= (needed or {module}) & graph.keys()
    return graph


def test_no_files_import_each_other_in_a_circle():
    graph = import_graph()
    assert "guvm.host.configured" in graph["guvm.cli.loading"], "a late import was missed"
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))
