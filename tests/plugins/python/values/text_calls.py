"""Calls of the methods of `str`, `bytes` and `bytearray`, as source text."""

import sys
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from ..expressions import assert_expressions_agree, public_names

SETUP = "class Index:\n    def __index__(self): return 2\n"
ALPHABETS = [
    "ab",
    "aaab ",
    "a \t\n\r",
    "aB \u03a3\xdf.",
    "1\u0663_a",
    "\"'\\\x00\U0001f600",
    "AB 1",
    " \x1c\x85x",
]
WRONG = ["None", "1.5", "[]", "97", "()", "'a'", "b'a'", "Index()", "object()"]

#: By method: its parameters. `t` is text, `c` a character, `n` a count and `p` a position.
PARAMETERS = {
    **dict.fromkeys(["find", "rfind", "index", "rindex", "count", "startswith", "endswith"], "tpp"),
    **dict.fromkeys(
        ["strip", "lstrip", "rstrip", "partition", "rpartition", "removeprefix", "removesuffix"], "t"
    ),
    **dict.fromkeys(["center", "ljust", "rjust"], "nc"),
    **dict.fromkeys(["zfill", "expandtabs"], "n"),
    **{"split": "tn", "rsplit": "tn", "replace": "ttn", "maketrans": "ttt", "join": "t", "hex": "cn"},
}


_PATCHED = ("guvm_python.values.text", "guvm_python.values.codecs")


@contextmanager
def tiny_pieces():
    """Make short text take the ways that long text does."""
    sizes = {"PIECE": 5, "_PIECE": 3, "ANCHOR": 2, "SCANNED": 4, "COPIED": 4, "_SHORT": 2}
    with ExitStack() as stack:
        for name, module in list(sys.modules.items()):
            for size in sizes.keys() & vars(module).keys() if name.startswith(_PATCHED) else ():
                stack.enter_context(patch.object(module, size, sizes[size]))
        yield


def calls(random, kind, wrong, wrap="{}"):
    alphabet = random.choice(ALPHABETS)

    def text(*lengths, any_buffer=False):
        found = "".join(random.choices(alphabet, k=random.choice(lengths)))
        if kind is str:
            return wrap.format(repr(found))
        other = random.choice([kind, kind, bytes, bytearray, memoryview]) if any_buffer else kind
        return (wrap if other is kind else "{}").format(f"{other.__name__}({found.encode()!r})")

    def argument(sort):
        if random.random() < wrong:
            return random.choice(WRONG if sort != "n" else [*WRONG[1:], "2**70"])
        numbers = {"n": [-1, 0, 1, 2, 3, 30], "p": [None, -99, -5, 0, 1, 7, 20, 2**70]}
        return (
            str(random.choice(numbers[sort]))
            if sort in numbers
            else text(1)
            if sort == "c"
            else text(0, 1, 1, 2, 3, any_buffer=True)
        )

    for name in public_names(bytes if kind is bytearray else kind):
        sorts = PARAMETERS.get(name, "")
        count = (
            random.randint(0, len(sorts) + 1)
            if random.random() < wrong
            else random.randint(bool(sorts), len(sorts))
        )
        if name.endswith("partition") and kind is bytes:  # CPython gives the separator itself back.
            yield f"[*map(bytes, {text(0, 6, 24)}.{name}({argument('t')}))]"
        elif name == "splitlines":  # Versions differ on what may stand for a bool.
            yield f"{text(24)}.splitlines({random.random() < 0.5})"
        else:
            yield f"{text(0, 1, 6, 11, 24, 24)}.{name}({', '.join(map(argument, (sorts + 't')[:count]))})"
    subject, other = text(0, 9, 24), argument("t")
    yield from (f"{subject}.{name}(None, {argument('n')})" for name in ("split", "rsplit"))
    yield from (f"{subject}.{name}()" for name in ("split", "rsplit", "strip", "splitlines"))
    yield from (f"{subject} {sign} {other}" for sign in ("+", "<", "==", ">=", "!="))
    yield from (f"{other} in {subject}", f"{subject} * {argument('n')}", f"{subject}[{argument('p')}]")
    yield f"{subject}[{argument('p')}:{argument('p')}:{argument('n')}]"
    yield f"{subject}.startswith(({argument('t')}, {argument('t')}))"
    yield f"{text(0, 2)}.join(x for x in [{', '.join(argument('t') for _ in range(random.randrange(9)))}])"
    yield f"{subject}.translate({kind.__name__}.maketrans({text(1)}, {text(1)}))"
    yield f"{subject}.translate({{97: 'long enough', 98: None, 32: 95}})"
    yield f"[{subject} * 30, bytes.fromhex({text(9)!r}.encode().hex(' ', {random.choice([1, 2, 9])}))]"


def check_text_methods(kind, random):
    """With right and wrong arguments, and then on the ways that long text takes."""
    assert_expressions_agree([*calls(random, kind, 0), *calls(random, kind, 0.4)], SETUP)
    with tiny_pieces():
        assert_expressions_agree(list(calls(random, kind, 0)))


def check_text_subclass(kind, random):
    """No method may ask an instance's own `__eq__`, or give an instance where CPython gives plain text."""
    setup = f"""{SETUP}
class Own({kind.__name__}):
    def __eq__(self, other): raise RuntimeError
    def __hash__(self): raise RuntimeError
    def __repr__(self): return "Own()"
"""
    expressions = [each for each in calls(random, kind, 0.1, "Own({})") if "partition" not in each]
    assert_expressions_agree(expressions, setup)
    with tiny_pieces():
        assert_expressions_agree(expressions, setup)
