"""Choosing instruction sets, and adding to them."""

import pytest

import guvm
from guvm.plugin import InstructionSet
from tests.support import plugin_of
from tests.support.commands import command, install, saved

DOUBLING = """
from guvm.plugin import InstructionSet, builtin, hookimpl

class Double:
    mnemonic = "double"

    def lower(self, stack):
        stack.apply("extra.double", 1)

@hookimpl
def guvm_builtins():
    return [builtin("double", takes=[int], hidden=True)(lambda n: 2 * n)]

@hookimpl
def guvm_instruction_sets():
    return [InstructionSet(NAME, [Double])]
"""


def result(machine, commands):
    (context := machine.context()).run(f"{commands} | store(v(0)) | quit")
    return context.globals["v(0)"]


@pytest.fixture
def defined(tmp_path, monkeypatch):
    def assemble(instructions, name="doubling", syntax="minila-vm"):
        install(tmp_path, monkeypatch, "extra", "guvm_extra", f"NAME = {name!r}{DOUBLING}")
        text = f'[machines.mine]\nsyntax = "{syntax}"\ninstructions = {instructions}\n'
        return guvm.assemble_from(saved(tmp_path, "guvm.toml", text))

    return assemble


@pytest.mark.parametrize(
    ("instructions", "name"),
    [
        (["*", "extra.doubling"], "doubling"),
        (["commands", "minila.commands", "extra.*"], "doubling"),
        (["*", "extra.*"], "minila.commands"),
    ],
)
def test_a_defined_machine_chooses_its_sets(defined, instructions, name):
    assert result(defined(instructions, name), "push(21) | double") == 42


def test_a_set_that_is_left_out_is_not_understood(defined):
    with pytest.raises(guvm.SourceError, match="push"):
        defined(["extra.doubling"]).compile("push(21) | double")


@pytest.mark.parametrize(
    ("instructions", "syntax", "message"),
    [
        (["*", "extra.dobling"], "minila-vm", "3:22: .* did you mean 'extra.doubling'"),
        (["extre.*"], "minila-vm", "3:17: .* did you mean 'extra'"),
        (["extra.*"], "mitscript", "3:17: .* mitscript is not made of instructions"),
    ],
)
def test_a_bad_choice_has_its_place(defined, instructions, syntax, message):
    with pytest.raises(guvm.ConfigError, match=message):
        defined(instructions, syntax=syntax)


class Skip:
    mnemonic = "skip"

    def lower(self, stack):
        pass


@pytest.mark.parametrize("machine", ["minila-vm", "mitscript"])
@pytest.mark.parametrize("name", ["minila.comands", "minla.commands", "commands"])
def test_an_addition_that_no_machine_can_use_is_reported(machine, name):
    with pytest.raises(
        guvm.PluginError, match=r"'trial': no machine uses .* did you mean 'minila\.commands'"
    ):
        guvm.assemble(machine, plugins=[plugin_of(instruction_sets=[InstructionSet(name, [Skip])])])


def test_an_addition_for_another_machine_does_no_harm():
    plugins = [plugin_of(instruction_sets=[InstructionSet("minila.commands", [Skip])])]
    assert guvm.assemble("mitscript", plugins=plugins).run("return 1;") == 1
    assert result(guvm.assemble("minila-vm", plugins=plugins), "push(1) | skip") == 1


def test_the_list_of_plugins_reports_such_an_addition(tmp_path, monkeypatch):
    install(tmp_path, monkeypatch, "extra", "guvm_extra", f"NAME = 'minila.comands'{DOUBLING}")
    assert "did you mean 'minila.commands'" in command("plugins").stdout
