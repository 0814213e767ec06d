"""Programs as editors save them. The same for guvm.toml is in assembly/test_configuration.py."""

import re

import pytest

import guvm
from guvm.testing import outcome
from tests.support import PROGRAMS
from tests.support.commands import guvm_command
from tests.support.fuzzing import MACHINES, samples


def blanks(other):
    """Every space that is not in a string."""
    return lambda text: re.sub(r'"[^"\n]*"| ', lambda found: other if found[0] == " " else found[0], text)


SAVED = {
    "a byte-order mark": lambda text: text.encode("utf-8-sig"),
    "a mark in text": lambda text: "\ufeff" + text,
    "UTF-16": lambda text: ("\ufeff" + text.replace("\n", "\r\n")).encode("utf-16-le"),
    "big-endian UTF-16": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": blanks("\t"),
    "no-break spaces": blanks("\u00a0"),
    "blanks at the ends": lambda text: text.replace("\n", " \t\n") + "\n\n",
    "no last line end": str.rstrip,
    "a #! line": lambda text: "#!/usr/bin/env -S guvm run" + text,
    "a mark, then a #! line": lambda text: ("#!guvm" + text).replace("\n", "\r").encode("utf-8-sig"),
}


@pytest.mark.parametrize("name", MACHINES)
def test_every_way_of_saving_gives_the_same_output_and_errors(name):
    machine = guvm.assemble(name)
    for sample in samples(name):
        text = "\n" + sample  # room for a #! line
        clean = outcome(machine, text, snapshots=0)
        assert clean.output or clean.error
        for way, save in SAVED.items():
            assert outcome(machine, save(text), snapshots=0) == clean, way


@pytest.mark.parametrize("name", MACHINES)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("line", "encoding", "cause"),
    [("caf\u00e9", "cp1252", "legacy code page"), ("\u201cx\u201d", "utf-8", "curly quote")],
)
def test_the_cause_and_the_line_are_named(name, ending, line, encoding, cause):
    with pytest.raises(guvm.SourceError, match=cause) as refused:
        guvm.assemble(name).compile((2 * ending + line + ending).encode(encoding))
    assert refused.value.line == 3


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("mitscript", 'print("x");'),
        ("core", 'print("x")'),
        ("tiny", 'push String "x"'),
        ("closure", 'function { consts = ["x"] }'),
        ("mitbc", 'function { constants = ["x"] }'),
    ],
)
def test_curly_quotes_around_a_string_and_inside_one(name, source):
    machine = guvm.assemble(name)
    machine.compile(source.replace('"x"', '"\u201cx\u201d"'))
    for typed in ("\u201cx\u201d", '\u201cx"', '"x\u201d'):
        with pytest.raises(guvm.SourceError, match="curly quote"):
            machine.compile(source.replace('"x"', typed))


def test_a_string_keeps_its_own_blanks_and_letters():
    text = "a\u00a0\tb \u00e9 \U0001f600"
    assert guvm.assemble("mitscript").context().run(f'return "{text}";'.encode("utf-16")) == text


def test_a_file_that_is_cut_short():
    with pytest.raises(guvm.SourceError, match=r":2:\d+: .*UTF-16.*cut short"):
        guvm.assemble("mitscript").compile("x = 1;\ny = 2;".encode("utf-16")[:-1])


@pytest.mark.parametrize("name", MACHINES)
def test_the_command_line_reads_a_windows_file_with_an_upper_case_name(tmp_path, name):
    sample = max((PROGRAMS / name).glob("*.*"), key=lambda path: path.read_text().count("expect:"))
    saved = tmp_path / sample.name.upper()
    saved.write_bytes(SAVED["UTF-16"](sample.read_text()))
    expected = outcome(guvm.assemble(name), sample.read_text(), snapshots=0).output
    assert guvm_command("run", saved, env={"LC_ALL": "C"}).stdout == expected != ""
