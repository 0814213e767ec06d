"""`--mount`, `--export`, `--package` and a script's arguments, and the same in a configuration."""

import pytest

import guvm
from guvm.assembly import discovery
from guvm.cli.main import main
from tests.support.commands import saved
from tests.support.surroundings import Around


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder. The plugin `around` is as if installed."""
    load = discovery.Registry.load

    def load_around(self, name):
        return self.loaded.get(name) or self._adopt(Around()) if name == "around" else load(self, name)

    monkeypatch.setattr(discovery.Registry, "load", load_around)
    for name, text in {
        "data/in": "1",
        "rules/tax.mit": "rate = 20;",
        "site/kit/__init__.mit": "n = 3;",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True)
        saved(tmp_path, name, text)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path / "site")
    return tmp_path


def run(folder, source, *flags):
    return main(["run", str(saved(folder, "p.mit", source)), "--plugin", "around", *flags])


def test_mounts_packages_and_folders(folder, capsys):
    flags = ["--mount", "data", "--mount", "data:/other/place", "--module", "rules/", "--package", "kit"]
    assert (
        run(folder, 'print(load("data/in") + load("/other/place/in") + rules.tax.rate + kit.n);', *flags) == 0
    )
    assert run(folder, 'print(load("data/in"));', "--mount", ".") == 0
    assert run(folder, "", "--mount", "absent") == 2
    assert capsys.readouterr() == (
        "11203\n1\n",
        "guvm: files: cannot mount absent: No such file or directory\n",
    )


def test_a_configuration_has_them_too(folder):
    text = 'machine = "mitscript"\npackages = ["kit"]\n[files]\n"/d" = "../data"\n'
    text += '[modules]\nshop.rules = "../rules"\n'
    machine = guvm.assemble_from(saved(folder, "site/guvm.toml", text), plugins=[Around()], files={"x": "0"})
    assert machine.run('return load("d/in") + shop.rules.tax.rate + kit.n + load("x");') == "12030"
    for wrong, line in (("../data", 4), ("../rules", 6), ("kit", 2)):
        with pytest.raises(guvm.ConfigError) as raised:
            guvm.assemble_from(saved(folder, "site/guvm.toml", text.replace(wrong, "absent")))
        assert raised.value.line == line


def test_export_writes_what_the_script_wrote_even_if_it_fails(folder, capsys):
    (folder / "out").mkdir()
    (folder / "out" / "link").symlink_to(folder / "rules")
    source = 'save("data/new", load("data/in")); mkdir("link"); save("link/x", "");'
    assert run(folder, source + "x = 1 / 0;", "--mount", "data", "--export", "out") == 1
    assert "cannot export /link/x to out: a link is in its way" in capsys.readouterr().err
    assert [path.read_text() for path in (folder / "out" / "data").iterdir()] == ["1"]
    assert not (folder / "rules" / "x").exists() and not (folder / "data" / "new").exists()


def test_what_follows_two_dashes_is_the_scripts(folder, capsys):
    run(folder, "print(arguments());", "--", "--fuel", "--", "x")
    main(["run", "--plugin", "around", "--", "p.mit", "-v"])
    assert capsys.readouterr() == (f"{folder / 'p.mit'} --fuel -- x\np.mit -v\n", "")
