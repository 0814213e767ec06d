"""guvm where applications really run: vendored, zipped, frozen, and beside broken packages."""

import importlib.util
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import guvm
from guvm.assembly.installed import PLUGINS, entries, installed
from guvm.version import VERSION
from tests.support import EXAMPLES, ROOT
from tests.support.commands import command, install, saved

PACKAGES = sorted(path.name for path in (ROOT / "plugins").glob("guvm_*"))
HOST = """
import sys, guvm, guvm_list
from guvm.cli.main import main
machine = guvm.assemble("mitscript", plugins=["decimal", guvm_list])
context = machine.context({"xs": [1, 2]})
context.start("i = 0; while (i < 5000) { i = i + 1; } return len(xs) * 0.5 + i;")
context.resume(fuel=100)
print(machine.restore(context.snapshot()).resume().value, guvm.assemble("minila-vm").name)
python = guvm.assemble("python")
assert python.run("import json, functools; json.dumps(sorted({2, 1}, key=lambda n: -n))") == "[2, 1]"
assert python.run("import colorsys, io; io.StringIO(str(colorsys.rgb_to_yiq(0, 0, 0)[0])).read()") == "0.0"
main(["trace", sys.argv[1], "--html", sys.argv[2]])
main(["plugins", "--json"])
main(["--version"])
"""


def check_host(folder, *program):
    """Run `HOST` with none of this installation in reach."""
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    script, page = saved(folder, "p.mit", "print(6 * 7);"), folder / "page.html"
    ran = subprocess.run(
        [*program, script, page], cwd=folder, env=environment, capture_output=True, text=True, timeout=120
    )
    assert (ran.stderr, ran.returncode) == ("", 0)
    result, traced, *listing, version = ran.stdout.splitlines()
    assert (result, traced, version) == ("5001.0 minila-vm", "42", f"guvm {VERSION}")
    assert "print(6 * 7);" in page.read_text()
    listed = {each["module"]: each["error"] for each in json.loads("".join(listing))}
    assert listed.items() >= dict.fromkeys(PACKAGES).items()


@pytest.fixture(scope="module")
def vendored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("vendored")
    for name in ("guvm", *PACKAGES, "attr", "attrs", "pluggy", "typing_extensions"):
        origin = Path(importlib.util.find_spec(name).origin)
        if origin.stem == "__init__":
            shutil.copytree(origin.parent, folder / name)
        else:
            shutil.copy(origin, folder)
    saved(folder, "__main__.py", HOST)
    saved(folder, "guvm_demo.py", "raise SystemExit('a script of the host was taken for a plugin')")
    return folder


def test_vendored_with_no_metadata(vendored, tmp_path):
    check_host(tmp_path, sys.executable, "-S", vendored)


def test_imported_from_a_zip(vendored, tmp_path):
    check_host(tmp_path, sys.executable, "-S", shutil.make_archive(tmp_path / "app", "zip", vendored))


@pytest.mark.slow
def test_frozen_by_pyinstaller_with_no_flags(tmp_path):
    pytest.importorskip("PyInstaller")
    build = [sys.executable, "-m", "PyInstaller", saved(tmp_path, "app.py", HOST)]
    environment = {**os.environ, "PYINSTALLER_CONFIG_DIR": str(tmp_path)}
    built = subprocess.run(build, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    check_host(tmp_path, tmp_path / "dist" / "app" / "app")


@pytest.fixture(params=["folder", "zip"])
def put_on_path(request, tmp_path, monkeypatch):
    """Write files where imports find them. The two kinds of place are read in different ways."""

    def put(files):
        for name, content in files.items():
            (path := tmp_path / "site" / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        place = tmp_path / "site"
        monkeypatch.syspath_prepend(
            shutil.make_archive(place, "zip", place) if request.param == "zip" else place
        )

    yield put
    sys.modules.pop("elsewhere", None)


@pytest.mark.parametrize(
    "files",
    [
        {"entry_points.txt": b"[console_scripts]\nother-tool\n", "METADATA": b"Name: other\n"},
        {"entry_points.txt": b"\xff\xfe[guvm]\n\x00", "METADATA": b"\xff"},
        {"entry_points.txt": b"no section\n[guvm]\nno value\n"},
        {"entry_points.txt/folder": b""},
    ],
)
def test_beside_broken_metadata(put_on_path, files):
    before = installed()
    put_on_path({f"other-1.0.dist-info/{name}": content for name, content in files.items()})
    assert installed() == before
    assert guvm.assemble("mitscript", plugins=["list"]).context().run("return len(list());") == 0
    assert "FAILED" not in command("plugins").stdout


def test_an_entry_point_may_name_an_attribute_and_extras(put_on_path):
    source = (EXAMPLES / "calc" / "guvm_calc.py").read_text() + "\nimport sys\nthis = sys.modules[__name__]"
    put_on_path(
        {
            "elsewhere.py": source.encode(),
            "else_where-2.0.dist-info/METADATA": b"Name: else-where\nVersion: 2.0\n",
            "else_where-2.0.dist-info/entry_points.txt": b"[guvm]\r\n#x = y\r\ncalc=elsewhere : this [a]",
        }
    )
    assert guvm.assemble("calc").name == "calc" and "#x" not in installed()
    assert "calc (elsewhere:this, from else-where 2.0)" in command("plugins").stdout


def test_of_two_installations_of_a_package_the_first_on_the_path_counts(tmp_path, monkeypatch):
    for folder, name in ((tmp_path / "far", "old"), (tmp_path / "near", "new")):
        folder.mkdir()
        install(folder, monkeypatch, name, "twice", "")
    assert [entry.name for entry in entries(PLUGINS) if entry.module == "twice"] == ["new"]
