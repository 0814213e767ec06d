"""Running one program under a chosen engine, and recording all that the engines must agree on."""

from io import StringIO

from attrs import evolve

import guvm
from guvm.engines import reference
from guvm.engines.compiled.driver import Engine
from guvm.engines.compiled.passes import ALL, Pass


def observe(machine, program, execute, slice_=None):
    """With `slice_`, the run is paused each time that it has used so much fuel."""
    stdout = StringIO()
    context = evolve(machine, execute=execute).context(stdout=stdout)
    context.start(evolve(program))  # a copy, with no profile yet
    pauses = []
    try:
        while (status := context.resume(slice_)) == guvm.Paused():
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
    slice_ = random.choice([None, None, 1, 3, 17])
    expected = observe(machine, program, reference.execute, slice_)
    some = Pass(random.getrandbits(len(Pass))) | Pass(random.getrandbits(len(Pass)))
    for warmup, passes in ((0, ALL), (2, ALL), (1, some)):
        assert observe(machine, program, Engine(warmup, passes), slice_) == expected, (warmup, passes, slice_)
    assert observe(machine, program, Engine(delay=10**9), slice_) == expected, slice_
    return expected


def compiled_python(machine, source, passes=ALL):
    """The Python that is in use once `source` has run, and what the run printed."""
    stdout = StringIO()
    program = machine.compile(source) if type(source) is str else evolve(source)
    evolve(machine, execute=Engine(3, passes)).context(stdout=stdout).run(program)
    (image,) = program.images.values()
    entries = [entry for profile in image.compiled.values() for entry in profile.entries.values()]
    entries += [entry for profile in image.compiled.values() for entry in profile.generators.values()]
    sources = [entry.translation.listing.readable() for entry in entries if entry.translation]
    return "\n".join(sources), stdout.getvalue()
