"""guvm.toml."""

import pickle
import tomllib
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import guvm
from guvm.host.configured import assemble_configured
from tests.support.commands import guvm_command

FULL = """\
machine = "mitscript"
plugins = ["decimal", "list", "text"]
truthiness = "python"
engine = "reference"

[limits]
fuel = 1e6
seconds = 2.5
memory = "64MB"
depth = inf
output = 1_000

[builtins]
deny = ["input"]

[globals]
tax = 20
rates = [0.1, -1_000.50, { tiny = +1e-3 }]
shop = "caf\u00e9\u00a0\u201cB\u201d"  # it\u2019s kept
"""
DEFINED = """\
[machines.sums]
syntax = "mitscript"
domains = ["decimal.decimal", "list.*"]
builtins = ["print", "decimal.round_to", "list.*"]
truthiness = "lua"
extensions = ["SUM"]
"""
MIT = 'machine = "mitscript"\n'


@pytest.fixture
def write(tmp_path):
    def write(content, name="guvm.toml"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "content",
    [
        FULL,
        FULL.encode("utf-8-sig"),
        FULL.encode("utf-16"),
        FULL.encode("utf-16-be"),
        FULL.replace("\n", "\r\n"),
        FULL.replace("\n", "\r"),
        FULL.replace(" = ", "\u00a0=\t"),
        "#!/usr/bin/env guvm\n" + FULL,
    ],
    ids=range(8),
)
def test_every_key_however_the_file_was_saved(write, content):
    machine = guvm.assemble_from(write(content))
    assert (machine.name, machine.engine) == ("mitscript", "reference")
    assert machine.limits == guvm.Limits(fuel=10**6, seconds=2.5, memory=64 << 20, depth=None, output=1000)
    context = machine.context()
    rates = [Decimal("0.1"), Decimal("-1000.50"), {"tiny": Decimal("0.001")}]
    expected = {"rates": rates, "shop": "caf\u00e9\u00a0\u201cB\u201d", "tax": 20}
    assert repr(dict(context.globals)) == repr(expected)
    assert "input" not in context.globals
    assert context.run("if (tax) { return rates[0] + 0.2 == 0.3; }") is True


def test_floats_are_read_by_the_float_plugin(write):
    machine = guvm.assemble_from(write(MIT + 'plugins = ["float"]\n[globals]\na = 0.1\nb = -inf'))
    assert dict(machine.context().globals) == {"a": 0.1, "b": float("-inf")}


@pytest.mark.parametrize(
    ("content", "line", "message"),
    [
        ('machin = "core"', 1, "machin: there is no such key; did you mean 'machine'?"),
        ("", 1, "machine: this key is missing"),
        (
            '\nmachine = "mitscrpt"',
            2,
            "machine: there is no machine named 'mitscrpt'; did you mean 'mitscript'?",
        ),
        ("machine = 3", 1, "machine: this must be a name in quotes"),
        ('[machine]\nsyntax = "core"', 1, "[machines.NAME]"),
        (
            MIT + 'plugins = [\n"list",\n"txt", # "list"\n]',
            4,
            "plugins: no plugin named 'txt' is installed; did you mean 'text'?",
        ),
        (MIT + 'plugins = "list"', 2, 'as in ["list"]'),
        (MIT + "plugins = [{}]", 2, "plugins: each item must be a name"),
        (MIT + 'plugins = ["float",\n"decimal"]', 3, "float.float and decimal.decimal clash"),
        (
            MIT + 'truthiness = "Lua"',
            2,
            "truthiness: there is no truthiness rule named 'Lua'; did you mean 'lua'?",
        ),
        (
            MIT + 'engine = "compile"',
            2,
            "engine: there is no engine named 'compile'; did you mean 'compiled'?",
        ),
        (MIT + "[limits]\ndepth = 1\nfeul = 1", 4, "limits.feul: there is no such key; did you mean 'fuel'?"),
        (MIT + "limits = { depth = 1, timeout = 1 }", 2, "did you mean 'seconds'?"),
        (MIT + '\n"limits" . fuel = -1', 3, "limits.fuel: the limit 'fuel' must be a whole number"),
        (MIT + "[limits]\nfuel = 1.5", 3, "must be a whole number"),
        (MIT + "[limits]\nfuel = true", 3, "limits.fuel: this must be a number"),
        (MIT + "[limits]\nseconds = nan", 3, "must be a number"),
        (MIT + '[limits]\nmemory = "lots"', 3, "limits.memory: 'lots' is not a size"),
        (MIT + "fuel = 1", 2, "belongs under [limits]"),
        (MIT + "[limits]\nplugins = []", 3, "belongs at the top of the file"),
        (MIT + "limits = 3", 2, "limits: this must be a table"),
        (
            MIT + '[builtins]\nallow = ["print"]\ndeny = ["imput"]',
            4,
            "builtins.deny: the machine has no built-in 'imput'; did you mean 'input'?",
        ),
        (MIT + '[globals]\ns = """\nb = 1\n"""\nb = 4_000_000_000', 6, "b: 4000000000 does not fit"),
        (
            MIT + "[globals.a]\nb = 0.1",
            3,
            "globals.a.b: no value domain of this machine reads the number 0.1; "
            "the plugin 'decimal' or 'float' would",
        ),
        (MIT + "[globals]\na = [1]", 3, "the plugin 'list' would"),
        (MIT + "[globals]\na = 2024-01-02", 3, "the type date"),
        (MIT + 'plugins = ["decimal"]\n[globals]\na = 1e999999999', 4, "globals.a: bad number"),
        (MIT + 'plugins = ["decimal"]\n[globals]\na = 0.' + "1" * 101, 4, "at most 100 digits"),
        (MIT + "[globals]\na = " + "1" * 5000, 3, "the integer is too long"),
        (MIT + "engine = reference", 2, "not valid TOML: invalid value"),
        (MIT + MIT, 2, "not valid TOML"),
        (MIT + "plugins = [\n", 2, "not valid TOML"),
        (MIT + "engine = \u201creference\u201d", 2, "curly quote (\u201c)"),
        (MIT + 'engine = "reference\u201d\n', 2, "curly quote (\u201d)"),
        ((MIT + "# caf\u00e9\n").encode("cp1252"), 2, "legacy code page"),
        (MIT + "a = " + "[" * 5000, 2, "nests too deeply"),
        (MIT + "a." * 5000 + "a = 1", 2, "nests too deeply"),
        ("\n[machines.m]", 2, "machines.m: the key 'syntax' is missing"),
        (DEFINED.replace("domains", "domain"), 3, "did you mean 'domains'?"),
        (DEFINED.replace('"mitscript"', '"mitscrip"'), 2, "machines.sums.syntax: there is no machine"),
        (DEFINED.replace("l.decimal", "l.decimel"), 3, "did you mean 'decimal.decimal'?"),
        (DEFINED.replace("decimal.decimal", "decimal"), 3, "did you mean 'decimal.*'?"),
        (DEFINED.replace("decimal.decimal", "core.integer"), 3, "mitscript.integer and core.integer clash"),
        (DEFINED.replace('"print"', '"prnt"'), 4, "did you mean 'print'?"),
        (DEFINED.replace("lua", "lau"), 5, "machines.sums.truthiness: "),
        (DEFINED.replace("SUM", "*.a.b"), 6, "is no file extension"),
        ('machine = "sum"\n' + DEFINED, 1, "did you mean 'sums'?"),
    ],
    ids=lambda part: str(part)[-25:],
)
def test_a_problem_names_the_file_the_line_and_the_fix(write, content, line, message):
    path = write(content)
    with pytest.raises(guvm.ConfigError) as raised:
        guvm.assemble_from(path)
    assert str(raised.value).startswith(f"{path}:{line}:")
    assert message in str(raised.value)


def test_a_file_that_cannot_be_read(tmp_path):
    for path in (tmp_path / "absent.toml", tmp_path, "nul\0", 0):
        with pytest.raises(guvm.ConfigError, match="cannot read"):
            guvm.assemble_from(path)


def test_a_file_never_imports_a_path(write, tmp_path, monkeypatch):
    module = write("open(__file__ + '.ran', 'w').close()", "local.py")
    monkeypatch.syspath_prepend(tmp_path)
    for setting in (f"plugins = ['{module}']", "plugins = ['local']", "truthiness = 'local.rule'"):
        with pytest.raises(guvm.ConfigError, match="no plugin named"):
            guvm.assemble_from(write(MIT + setting))
    assert not list(tmp_path.glob("*.ran"))


@given(st.data())
def test_a_damaged_file_assembles_or_is_a_config_error(tmp_path_factory, data):
    text = FULL + DEFINED
    at = data.draw(st.integers(0, len(text)))
    patch = data.draw(st.text("[]{}=.,\"'#\n\\ a1-\u201c", max_size=3))
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_text(text[:at] + patch + text[at + data.draw(st.integers(0, 12)) :], encoding="utf-8")
    try:
        assert guvm.assemble_from(path).context().run("return 1;") == 1
    except guvm.ConfigError as error:
        assert error.location.file == str(path)


def test_arguments_override_the_file(write):
    path = write(FULL)
    overrides = {"engine": "compiled", "plugins": ["float"], "globals": {"tax": 5}, "truthiness": None}
    machine = assemble_configured(path, overrides, {"fuel": 77, "memory": "1MB"})
    assert machine.engine == "compiled"
    assert machine.limits == guvm.Limits(fuel=77, seconds=2.5, memory=1 << 20, depth=None, output=1000)
    assert machine.context().run("if (tax) { return tax + rates[0]; }") == 5.1
    assert guvm.assemble_from(path, limits=guvm.Limits(), machine="core").limits == guvm.Limits()


@pytest.mark.parametrize(
    "options", [{"engine": "x"}, {"plugins": ["x"]}, {"deny": ["x"]}, {"globals": {"tax": b""}}, {"limit": 1}]
)
def test_the_callers_mistake_is_not_blamed_on_the_file(write, options):
    with pytest.raises(guvm.ConfigError) as raised:
        guvm.assemble_from(write(FULL), **options)
    assert raised.value.location is None


def test_a_defined_machine_has_just_the_listed_parts(write, engine):
    machine = guvm.assemble_from(write(DEFINED), engine=engine)
    context = machine.context({"xs": [1, 2]})
    assert machine.name == "sums"
    assert context.run("if (0) { return round_to(len(append(xs, 3)) / 7.0, 2); }") == Decimal("0.43")
    assert [name for name in ("print", "input", "intcast", "sqrt") if name in context.globals] == ["print"]


def test_a_defined_machine_pickles_and_snapshots(write):
    path = write(DEFINED)
    machine = guvm.assemble_from(path)
    path.unlink()
    context = machine.context()
    context.start("xs = list(); while (len(xs) < 3) { append(xs, len(xs) * 0.1); } return xs;")
    assert context.resume(fuel=2) == guvm.Paused()
    restored = pickle.loads(pickle.dumps(machine)).restore(context.snapshot())
    assert restored.resume() == guvm.Done([Decimal(0), Decimal("0.1"), Decimal("0.2")])


def test_the_extension_picks_a_defined_machine(write):
    config = write(DEFINED + '[machines.quiet]\nsyntax = "mitscript"\nbuiltins = []\n[limits]\nfuel = 5')
    loop = write("i = 0; while (i < 50) { i = i + 1; } print(i * 0.1);", "a.Sum")
    assert guvm_command("run", loop, "--config", config).returncode == 3
    assert guvm_command("run", loop, "--config", config, "--fuel", 99).stdout == "5.0\n"
    ran = guvm_command("run", write("print(1);", "a.mit"), "--config", config)
    assert (ran.returncode, "UninitializedVariableException: print" in ran.stderr) == (1, True)


def test_dates_and_times_are_values_with_the_datetime_plugin(tmp_path):
    table = "[globals]\nday = 2024-02-29\nat = [09:30:00, 2024-02-29T09:30:00+01:00]\n"
    (path := tmp_path / "guvm.toml").write_text(f'machine = "mitscript"\nplugins = ["list"]\n{table}')
    with pytest.raises(guvm.ConfigError, match=r"toml:4:1: .*the plugin 'datetime' would"):
        guvm.assemble_from(path)
    context = guvm.assemble_from(path, plugins=["datetime"]).context()
    assert {name: context.globals[name] for name in ("day", "at")} == tomllib.loads(table)["globals"]
    assert context.run("return day.year + at[0].hour;") == 2033


@pytest.mark.parametrize("entry", ["date.year", "Decimal.__add__", "python.dict.fromkeys", "os.remove"])
def test_an_entry_of_deny_that_could_not_take_effect_is_refused(entry):
    with pytest.raises(guvm.ConfigError, match=r"deny (its|the) module"):
        guvm.assemble("python", deny=[entry])


@pytest.mark.parametrize("source", ["'a'.upper()", "str.upper('a')", "class S(str): pass\nS().upper()"])
def test_a_denied_method_is_denied_through_its_class_too(source):
    with pytest.raises(guvm.ScriptError, match="denied"):
        guvm.assemble("python", deny=["str.upper"]).run(source)
