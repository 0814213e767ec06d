"""Running one program under a chosen engine, and recording all that the engines must agree on."""

from io import StringIO

from attrs import evolve

import guvm
from guvm.engines import reference
from guvm.engines.compiled.driver import Engine
from guvm.engines.compiled.passes import ALL, Pass


def observe(machine, program, execute, stint=None):
    """With `stint`, the run is paused each time that it has used so much fuel."""
    stdout = StringIO()
    context = evolve(machine, execute=execute).context(stdout=stdout)
    context.start(evolve(program))  # a copy, with no profile yet
    pauses = []
    try:
        while (status := context.resume(stint)) == guvm.Paused():
            pauses.append((context.fuel_used, stdout.tell()))
        ending = flatten(status.value)
    except (guvm.ScriptError, guvm.LimitError) as error:
        ending = (type(error), str(error), error.frames)
    return ending, stdout.getvalue(), context.fuel_used, flatten(dict(context.globals)), pauses


def flatten(root):
    """A value as a list that also shows its sharing; its `repr` could be exponentially long."""
    seen, work, flat = {}, [root], []
    while work:
        value = work.pop()
        if not isinstance(value, dict):
            flat.append(hex(value) if type(value) is int else repr(value))
        elif id(value) in seen:
            flat.append(seen[id(value)])
        else:
            seen[id(value)] = len(seen)
            flat.append(list(value))
            work += value.values()
    return flat


def assert_engines_agree(machine, program, random):
    stint = random.choice([None, None, 1, 3, 17])
    expected = observe(machine, program, reference.execute, stint)
    some = Pass(random.getrandbits(len(Pass))) | Pass(random.getrandbits(len(Pass)))
    for warmup, passes in ((0, ALL), (2, ALL), (1, some)):
        assert observe(machine, program, Engine(warmup, passes), stint) == expected, (warmup, passes, stint)
    return expected


def compiled_python(machine, source, passes=ALL):
    """The Python that is in use once `source` has run, and what the run printed."""
    stdout = StringIO()
    program = machine.compile(source)
    evolve(machine, execute=Engine(3, passes)).context(stdout=stdout).run(program)
    (image,) = program.images.values()
    entries = [entry for profile in image.compiled.values() for entry in profile.entries.values()]
    lines = [line for entry in entries if entry.translation for line in entry.translation.lines]
    return "\n".join("    " * line.depth + line.text for line in lines), stdout.getvalue()
