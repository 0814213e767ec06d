"""Script modules from `--module` and from a configuration's `[modules]`."""

import pickle

import pytest

import guvm
from tests.support.commands import command, saved

HELPERS = "double = fun(n) {\n    return 2 * n;\n};\nhalve = fun(n) { return n / 0; };\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with the configuration and its module one level down."""
    (tmp_path / "rules").mkdir()
    saved(tmp_path, "rules/helpers.mit", HELPERS)
    saved(tmp_path, "rules/guvm.toml", 'machine = "mitscript"\n[modules]\nhelpers = "helpers.mit"\n')
    saved(tmp_path, "p.mit", "x = helpers.double(21);\nprint(x);\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("flags", [["--module", "rules/helpers.mit"], ["--config", "rules/guvm.toml"]])
def test_every_command_takes_modules(folder, flags):
    assert command("run", "p.mit", *flags).stdout == "42\n"
    assert command("repl", "--machine", "mitscript", *flags, stdin="helpers.double(2)\n").stdout == "4\n"
    failed = command("run", saved(folder, "q.mit", "helpers.halve(1);"), *flags)
    assert failed.stderr.startswith("rules/helpers.mit:4:27: IllegalArithmetic")
    assert command("run", "p.mit", *flags, "--fuel", 1, "--save", "state").returncode == 3
    assert command("resume", "state", *flags).stdout == "42\n"
    for tool, flag in (("run", "--save"), ("trace", "--html")):
        assert "would overwrite" in command(tool, "p.mit", *flags, flag, "rules/helpers.mit").stderr
    assert command("check", "p.mit", *flags).returncode == 0
    saved(folder, "rules/helpers.mit", "\nx = ;")
    assert command("check", "p.mit", *flags).stderr.startswith("rules/helpers.mit:2:5: expected")


def test_a_trace_goes_into_a_module(folder):
    rows = command("trace", "p.mit", "--module", "rules/helpers.mit").stdout.splitlines()
    functions = "double = FUNCTION, halve = FUNCTION"
    assert [" ".join(row.split()[1:]) for row in rows[:3]] == [
        "1:1 x = helpers.double(21);",
        f"helpers.mit:2:5 return 2 * n; n = 21, {functions}",
        "2:1 print(x); x = 42, helpers = MODULE",
    ]
    command("trace", "p.mit", "--module", "rules/helpers.mit", "--html", "page.html")
    assert (
        '"files":[["p.mit",[[1,' in (page := (folder / "page.html").read_text()) and "return 2 * n;" in page
    )


def test_the_callers_modules_join_the_files_and_replace_them(folder):
    machine = guvm.assemble_from("rules/guvm.toml", modules={"shop": {"TAX": 3}})
    (folder / "rules/helpers.mit").unlink()
    assert pickle.loads(pickle.dumps(machine)).run("return helpers.double(shop.TAX);") == 6
    saved(folder, "helpers.mit", "double = fun(n) { return 0; };")
    assert command("run", "p.mit", "--config", "rules/guvm.toml", "--module", "helpers.mit").stdout == "0\n"


def test_a_module_is_decoded_as_a_program_is(folder):
    (folder / "rules/helpers.mit").write_text(HELPERS, encoding="utf-16", newline="\r\n")
    assert command("run", "p.mit", "--config", "rules/guvm.toml").stdout == "42\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('helpers = "absent.mit"', "cannot read rules/absent.mit: No such file"),
        ('helpers = "a\\u0000"', "cannot read"),
        ("helpers = 5", "must be the name of a script file or a folder, in quotes, not a number"),
        ('my-helpers = "helpers.mit"', "'my-helpers' cannot name a module"),
    ],
)
def test_a_bad_entry_has_its_place(folder, line, message):
    saved(folder, "rules/guvm.toml", f'machine = "mitscript"\n[modules]\n{line}\n')
    with pytest.raises(guvm.ConfigError, match=f"guvm.toml:3:1: modules: .*{message}"):
        guvm.assemble_from("rules/guvm.toml")


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (["absent.mit"], "cannot read absent.mit"),
        (["my-helpers.mit"], "'my-helpers' cannot name a module"),
        (["helpers.mit", "rules/helpers.mit"], "would both be the module 'helpers'"),
    ],
)
def test_a_bad_flag_is_refused(folder, files, message):
    for name in ("my-helpers.mit", "helpers.mit"):
        saved(folder, name, "")
    ran = command("run", "p.mit", *(f"--module={file}" for file in files))
    assert ran.returncode == 2 and message in ran.stderr
