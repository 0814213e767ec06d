"""The core assumes nothing about values, built-ins or their states."""

from fractions import Fraction

from tests.typed.machines import Op, byte_strings, fractions


def test_one_program_on_two_unrelated_machines(engine):
    first, second = fractions(engine), byte_strings(engine)
    assert first.compile("").instructions == second.compile("").instructions

    context = first.context()
    assert context.run("") == Fraction(50, 3)
    assert [context.state(op) for op in Op] == [1, 50, 50]

    context = second.context()
    assert context.run("") == b"done"
    assert context.state("step") == [b"x"] * 40


def test_state_lasts_in_its_own_context_only(engine):
    machine = fractions(engine)
    used, fresh = machine.context(), machine.context()
    assert [used.run(""), used.run(""), fresh.run("")] == [Fraction(50, 3), Fraction(100, 3), Fraction(50, 3)]
