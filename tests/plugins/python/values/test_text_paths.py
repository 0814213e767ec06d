"""The fast paths of numbers and text agree with their functions, on both sides of each guard."""

from functools import partial
from random import Random

from guvm.engines.calls import invoke
from guvm.host.tools.machines import idle_run
from guvm.testing.fast_paths import _compare

from ..oracle import MACHINE

VALUES = {
    int: [0, 1, -1, 2, 16, 97, 8191, 8192, 2**256 - 1, 2**256, -(2**256), 10**400],
    bool: [True, False],
    float: [0.0, -0.0, 0.5, -2.5, 1e308, float("inf")],
    str: [
        "",
        "a",
        "12",
        " a,b\n",
        "\xe9",
        ".2f",
        ">5",
        "n",
        "utf-8",
        "ascii",
        "1" * 63,
        "1" * 64,
        "a" * 14,
        "a" * 15,
    ],
    bytes: [b"", b"a", b"\xff", b"a" * 511, b"a" * 512],
    list: [[], ["a", "b"], [1], ["a" * 128] * 63, ["a"] * 64],
    tuple: [(), ("a", "b"), ("a" * 8191,), ("a" * 8192,)],
}
VALUES[str] += ["a" * length for length in (127, 128, 255, 256, 257, 511, 512, 8191, 8192)]
VALUES[str] += ["%s", "%d %s", "{}", "{0.real}"]
VALUES[tuple] += [(1, "b")]
VALUES[object] = [None, 1, "a", "a" * 256, 2.5, [1]]
OWNERS = {"int", "bool", "float", "str", "bytes", "math", "abs", "bin", "chr", "concatenate", "divmod"}
OWNERS |= {"format", "hex", "mod", "mul", "oct", "ord", "pow", "repr", "round"}


def test_fast_paths():
    run, random = idle_run(MACHINE), Random(0)
    run.parts.load_module(run.parts, run.parts.modules["math"])
    for builtin in [each for id, each in run.parts.builtins.items() if id.split(".")[1] in OWNERS]:
        for path in (path for path in builtin.fast if VALUES.keys() >= {*path.operands}):
            applied = False
            for attempt in range(600):
                if applied and attempt >= 25:
                    break
                operands = tuple(random.choice(VALUES[kind]) for kind in path.operands)
                problem = _compare(run, path, partial(invoke, run, builtin), operands)
                assert not problem, f"{builtin.id} on {operands!r:.200}: {problem}"
                applied |= problem is not None
            assert applied, f"{builtin.id}: {path.expression}"


def test_finding_what_is_near_in_a_long_text():
    run, text = idle_run(MACHINE), "a" * 1000 + "bc" + "a" * 1000
    find = run.parts.builtin("python.str.find")
    problems = [
        _compare(run, find.fast[-1], partial(invoke, run, find), (text, needle, start, end))
        for needle in ("", "b", "bc", "x")
        for start in (-5, 0, *range(487, 493), 1000, 3000)
        for end in (-5, 0, 511, 512, 1001, 1002, 9999)
    ]
    assert not any(problems) and None in problems and len({*problems}) == 2
