"""The module `re`, against CPython's."""

import re
from unittest.mock import patch

import pytest
from hypothesis import given

import guvm
from guvm_python.modules.re import patterns

from .expressions import assert_expressions_agree, randoms, seeded
from .oracle import on_guvm

ATOMS = [
    *"aabb. 1\xe9",
    r"\w",
    r"\W",
    r"\d",
    r"\s",
    r"\S",
    "[ab]",
    "[^a]",
    r"[\W\d]",
    r"[^\S\n]",
    "[]a-]",
    "[[:a:]]",
]
ATOMS += [r"\x41", r"\.", "{", "a{x}", r"\n"]
ANCHORS = ["^", "$", r"\b", r"\B", r"\A", r"\Z", "(?<=a)", "(?<!b)"]
REPEATS = ["*", "+", "?", "*?", "+?", "??", "{2}", "{1,2}", "{,2}?", "{1,}", "{1,20000}"]
FLAGS = ["0", "0", "0", "re.I", "re.M | re.S", "re.X", "re.A"]
SETUP = "import re\ndef parts(m): return m and (m, m.groups(), m.lastindex, m.groupdict())\n"


@pytest.fixture(params=["regex", "backtracking"], autouse=True, scope="module")
def matcher(request):
    """Without the extra, a matcher of our own does the work."""
    with patch.object(patterns, "_regex", patterns._regex if request.param == "regex" else lambda: None):
        yield


def pattern_of(random, depth=2):
    items = []
    for _ in range(random.randint(1, 3)):
        if (roll := random.random()) < 0.15:
            items.append(random.choice(ANCHORS))
        elif roll < 0.45 and depth:
            inner = "|".join(pattern_of(random, depth - 1) for _ in range(random.randint(1, 2)))
            opening = random.choice(["(", "(", "(?:", "(?i:", "(?-i:", "(?=", "(?>"])
            # Engines differ on what a repeated group keeps of a round that matched nothing.
            items.append(
                random.choice([f"{opening}{inner})", f"(?:a{opening}{inner})){random.choice(REPEATS)}"])
            )
        else:
            items.append(random.choice(ATOMS) + random.choice(["", random.choice(REPEATS)]))
    return "".join(items)


def uses(random):
    for _ in range(8):
        text = "".join(
            random.choices(random.choice(["aab", "abA 1\n", "a\xe9\xb2\u0301 \x1c"]), k=random.randint(1, 9))
        )
        written = random.choice(["", "", "", "(?P<n>.)\\1?", "(a)?(?(1)b|)"]) + pattern_of(random)
        if text.isascii() and random.random() < 0.2:
            text, written = text.encode(), written.encode()
        pattern = f"re.compile({written!r}, {random.choice(FLAGS)})"
        template = random.choice(["-", r"<\g<0>\n>", r"\1"])
        yield from (f"parts({pattern}.{name}({text!r}))" for name in ("match", "fullmatch", "search"))
        yield from (f"{pattern}.{name}({text!r})" for name in ("findall", "split"))
        yield f"[m.span() for m in {pattern}.finditer({text!r}, 1, 7)]"
        yield f"{pattern}.subn({template if isinstance(text, str) else template.encode()!r}, {text!r}, 3)"


@seeded(3)
@given(randoms)
def test_matching(random):
    assert_expressions_agree(list(uses(random)), SETUP)


@seeded(3)
@given(randoms)
def test_matching_as_for_a_long_subject(random):
    with patch("guvm_python.modules.re.patterns._SHORT_SUBJECT", -1):
        assert_expressions_agree(list(uses(random)), SETUP)


def test_a_search_crosses_windows():
    setup = SETUP + "text = 'a' * 4095 + 'bb' + ' ' * 4095 + 'c' + '\xe9 ' * 9000 + 'd'\n"
    sources = ["b+", r"c|\Z", r"(?<=b)b?|$", r"a+?b", r"\bd", r"^(a+)\1ab", "x", r"b[^c]{300,5000}c"]
    assert_expressions_agree([f"[m.span() for m in re.finditer({each!r}, text)]" for each in sources], setup)


@seeded(2)
@given(randoms)
def test_what_is_a_pattern(random):
    words = [
        *"a()[]{}|*+?\\^-,1 #",
        "(?",
        "(?P<",
        "(?P=",
        "(?<=",
        "(?(",
        "n>",
        "(?i",
        "(?x)",
        "\\x4",
        "\\p",
        ":",
        "(a)",
    ]
    sources = ["".join(random.choices(words, k=random.randint(1, 5))) for _ in range(60)]
    # Python 3.11 still takes a few odd numerals for the number of a group.
    sources = [each for each in sources if not re.search(r"\(\?\([-+ 1]*[-+ ]", each)]
    setup = (
        "import re\ndef groups(p):\n    try: return re.compile(p).groups\n    except re.error: return 'bad'\n"
    )
    assert_expressions_agree([f"groups({each!r})" for each in sources], setup)


def test_a_large_set_can_be_repeated():
    setup = SETUP + "wide = '[' + ''.join(chr(256 + 2 * n) for n in range(700)) + ']*x'\n"
    assert_expressions_agree([f"re.match(wide, '\u0100' * {n} + 'x').span()" for n in (3, 2000)], setup)


def test_everyday_errors_have_their_texts():
    sources = [
        "(",
        "a)",
        "*a",
        "a**",
        "[a",
        "[z-a]",
        "\\",
        r"\q",
        r"\1",
        "(?P<1>a)",
        "(?<=a+)",
        "a(?i)",
        "(?R)",
    ]
    expressions = [f"re.compile({each!r})" for each in sources]
    expressions += [
        "re.sub('a', r'\\2', 'a')",
        "re.match('a', 1)",
        "re.match('a', b'a')",
        "re.match('a', 'a')[1]",
    ]
    setup = "import re\ndef text(f):\n    try: f()\n    except Exception as error: return str(error)\n"
    assert_expressions_agree([f"text(lambda: {each})" for each in expressions], setup)


def test_a_match_ends_with_only_a_fuel_limit():
    machine = guvm.assemble("python", limits=guvm.Limits(fuel=100_000, seconds=None))
    with patch("guvm_python.modules.re.patterns._ATTEMPTS", (0.01, 0.02)), pytest.raises(guvm.LimitError):
        machine.run("import re\nre.match(r'(a|aa)+$', 'a' * 80 + '!')")


@pytest.mark.parametrize("pattern", ["'(a{1000}){1000}'", "'(' * 100 + ')' * 100", "'a' * 10**6"])
def test_a_pattern_that_is_too_large_is_refused_by_name(pattern):
    output, _ = on_guvm(f"import re\ntry: re.compile({pattern})\nexcept re.error as error: print(error)")
    assert "guvm leaves out patterns" in output


def test_scoped_flags_and_scanners():
    lexicon = "[(r'\\d+', lambda scanner, text: int(text)), (r'[a-z]+', 'word'), (r' ', None)]"
    expressions = [
        r"re.findall(r'(?u:\w+)', 'caf\xe9', re.ASCII), re.findall(r'(?a:\w+)', 'caf\xe9')",
        r"re.compile(r'(?<=(.)\1)x')",
        r"re.findall(r'(.)(?<=\1\1)x', 'aax bax')",
        r"re.compile(rb'\w', re.L).findall(b'a\xe9'), re.L",
        "re.compile('a', re.L)",
        f"re.Scanner({lexicon}).scan('12 ab 3 ?x')",
        "[each.span() for each in iter(re.compile('a*').scanner('aaba').match, None)]",
        "[each.span() for each in iter(re.compile('a*').scanner('aaba').search, None)]",
    ]
    assert_expressions_agree([f"({each})" for each in expressions], SETUP)


def test_a_large_pattern_is_kept_once_it_is_used_again():
    context = guvm.assemble("python").context()
    source = "import re\na, b, c = (re.compile('(ab){3000}') for _ in range(3))\na is b, b is c"
    assert context.run(source) == (False, True)
