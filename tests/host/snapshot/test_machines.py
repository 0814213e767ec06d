"""Snapshots of every bundled machine: at random points, kept from format version 1, and mutated."""

import copy
import pickle
import re
from contextlib import suppress
from functools import cache
from io import StringIO
from random import Random

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import guvm
from guvm.engines.driver import call_frame, frame_for
from guvm.host.tools.running import advance
from tests.snapshots import (
    FOLDER,
    KEPT,
    MACHINES,
    assemble,
    engines,
    examples,
    output_after,
    put_together,
    take_apart,
    with_checksum,
)


def run_across(machine, program, stdin, stops=()):
    """Output with the result, error and fuel. Each stop is fuel, then single steps, then the next machine."""
    streams = {"stdin": StringIO(stdin), "stdout": StringIO()}
    context = machine.context(**streams)
    context.start(evolve(program))
    ending = None
    try:
        for fuel, steps, following in stops:
            if advance(context, fuel) or any(advance(context, step=True) for _ in range(steps)):
                break
            context = following.restore(context.snapshot(), **streams)
        else:
            assert advance(context)
    except (guvm.ScriptError, guvm.LimitError) as error:
        ending = (str(error), error.frames)
    return streams["stdout"].getvalue(), ending, context.fuel_used


@cache
def short_examples(name):
    """Each with how it ends when nothing interrupts it."""
    machine = assemble(name, engine="reference", limits=guvm.Limits(fuel=3000))
    found = [(program, stdin, run_across(machine, program, stdin)) for program, stdin in examples(name)]
    return [example for example in found if "out of fuel" not in str(example[2][1])]


@pytest.mark.parametrize("name", MACHINES)
def test_stopping_anywhere_changes_nothing(name):
    machines = st.sampled_from(engines(name))

    @settings(max_examples=25)
    @given(st.sampled_from(short_examples(name)), machines, st.data())
    def check(example, first, data):
        program, stdin, expected = example
        stop = st.tuples(st.integers(0, expected[2] // 2), st.integers(0, 25), machines)
        assert (
            run_across(first, program, stdin, data.draw(st.lists(stop, min_size=1, max_size=4))) == expected
        )

    check()


@pytest.mark.parametrize("name", MACHINES)
def test_machines_and_programs_pickle(name):
    machine = pickle.loads(pickle.dumps(assemble(name)))
    for program, stdin, expected in short_examples(name):
        assert run_across(machine, pickle.loads(pickle.dumps(program)), stdin) == expected


def kept(name):
    return (FOLDER / f"{name}.snapshot").read_bytes()


@pytest.mark.parametrize("name", KEPT)
def test_version_1_still_opens(name):
    assert kept(name).startswith(b"guvm-snapshot 1 ")
    for machine in engines(name):
        assert output_after(machine, kept(name)) == (FOLDER / f"{name}.txt").read_bytes().decode()


@pytest.mark.parametrize("name", KEPT)
def test_damage_is_noticed(name):
    machine, snapshot, random = assemble(name), kept(name), Random(name)
    for at in [*range(90), *random.sample(range(len(snapshot)), 60), len(snapshot) - 1]:
        flipped = snapshot[:at] + bytes([snapshot[at] ^ 1 << random.randrange(8)]) + snapshot[at + 1 :]
        for damaged in (flipped, snapshot[:at], snapshot + snapshot[at:]):
            with pytest.raises(guvm.SnapshotError):
                machine.restore(damaged)


JUNK = [None, True, -1, 0, 1, 2**31, 2**70, 0.5, float("nan"), "", "x", "\ud800", "0x1", [], [0], [[]], {}]


def places(data):
    for key in data if type(data) is dict else range(len(data)):
        yield data, key
        if type(data[key]) in (list, dict):
            yield from places(data[key])


def mutate(random, snapshot, builtins):
    """Mostly small, well-formed changes, since those get past the parser and into the engines."""
    if random.random() < 0.1:
        body = bytearray(snapshot.partition(b"\n")[2])
        body[random.randrange(len(body))] = random.randrange(256)
        return with_checksum(bytes(body))
    manifest, rows = take_apart(snapshot)
    for _ in range(random.randint(1, 3)):
        row = random.choice(rows)
        code = [each[1]["instructions"] for each in rows if each[0] == "program"]
        way = random.random()
        if way < 0.1:
            rows.insert(random.randrange(len(rows)), row if way < 0.05 else rows.pop(rows.index(row)))
        elif way < 0.45 and code:
            at = random.randrange(len(code[0]))
            code[0][at] = re.sub(
                r"(?<=[lcg ])\d+",
                lambda found: (
                    str(random.randint(0, int(found[0]) + 1)) if random.random() < 0.5 else found[0]
                ),
                code[0][at],
            )
        elif row[0] == "builtin":
            row[1] = random.choice([each.id for each in builtins if each.arity == row[2]] or ["none"])
        elif way < 0.85:
            at = random.randrange(len(row))
            row[at] = random.randint(0, abs(row[at]) + 1) if type(row[at]) is int else row[at]
        else:
            holder, key = random.choice(list(places(manifest if way > 0.98 else row)))
            holder[key] = copy.deepcopy(random.choice(JUNK))
            break
    return put_together(manifest, rows)


def survive_mutations(name, snapshot, seed, rounds):
    """How many mutants were restored. Any error but the script's own, or a limit, escapes."""
    machines = engines(name, limits=guvm.Limits(fuel=300, memory="32MB", depth=200))
    builtins, random, restored = list(machines[0]._parts.builtins.values()), Random(seed), 0
    for turn in range(rounds):
        try:
            context = machines[turn % 3].restore(mutate(random, snapshot, builtins), stdout=StringIO())
        except guvm.SnapshotError:
            continue
        restored += 1
        context.snapshot()
        with suppress(guvm.ScriptError, guvm.LimitError):
            assert not context._resumable.live or advance(context)
    return restored


@pytest.mark.parametrize("name", KEPT)
def test_mutants_are_refused_or_run_cleanly(name):
    assert 15 < survive_mutations(name, kept(name), name, 150) < 150


@pytest.mark.parametrize("name", KEPT)
def test_forged_code_may_give_any_value_to_any_built_in(name):
    manifest, rows = take_apart(kept(name))
    count = sum(type(row[0]) is int or row[0] in ("builtin", "function") for row in rows)
    snapshot = put_together(manifest, [*rows, *(["global", f" {n}", n] for n in range(count))])
    context = assemble(name, limits=guvm.Limits(fuel=300)).restore(snapshot, stdout=StringIO())
    run, random, kinds, answered = context._run, Random(name), {}, 0
    for value in run.context.variables().values():
        kinds.setdefault(type(value), []).append(value)
    for builtin in [*run.parts.builtins.values()]:
        for _ in range(100):
            arguments = [random.choice(random.choice(list(kinds.values()))) for _ in range(builtin.arity)]
            with suppress(guvm.ScriptError, guvm.LimitError):
                call_frame(run, frame_for(run, builtin, arguments), nested=False)
                answered += 1
    assert answered > 0
    assemble(name).restore(context.snapshot())
