"""Seeded fuzzing of every parser and of the verifier. support/fuzz_atheris.py makes longer runs."""

import re
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.fuzzing import (
    CONFIGURATION,
    MACHINES,
    check_configuration,
    check_instructions,
    check_source,
    samples,
)

AWKWARD = [
    *"\"'\\\n\r\0([{}]),;.-\u00b2\u0663\u00e9\u2028\ufeff\ud800",
    "0",
    "-1",
    "1e999",
    "0.5",
    "9" * 5000,
]


def mutate(random, texts):
    """One of the texts, with a few tokens dropped, repeated, swapped or replaced by others like them."""
    tokens = re.findall(r"\w+|\s+|.", re.sub(r"(#|//|^\||  \|) .*", "", random.choice(texts), flags=re.M))
    for _ in range(random.choice([1, 1, 2, 4])):
        at, other = random.randrange(len(tokens)), random.randrange(len(tokens))
        match random.randrange(8):
            case 0:
                tokens[at] = ""
            case 1:
                tokens[at:at] = tokens[other : other + random.randrange(20)]
            case 2:
                tokens[at], tokens[other] = tokens[other], tokens[at]
            case 3:
                tokens[at] = random.choice(AWKWARD)
            case _:
                kind = str.isdigit if tokens[at].isdigit() else str.isidentifier
                if kind(tokens[at]):
                    tokens[at] = random.choice(list(filter(kind, tokens)))
                else:
                    tokens[at] += random.choice(tokens)
    return "".join(tokens)


@pytest.mark.parametrize("name", MACHINES)
@settings(max_examples=60)
@given(source=st.text() | st.binary() | st.lists(st.sampled_from(AWKWARD)).map("".join))
def test_arbitrary_text(name, source):
    check_source(name, source)


@pytest.mark.parametrize("name", MACHINES)
def test_mutations_of_valid_programs(name):
    random = Random(name)
    ran = sum(check_source(name, mutate(random, samples(name))) for _ in range(200))
    assert 10 < ran < 190


@pytest.mark.parametrize("name", MACHINES)
def test_a_program_cut_off_anywhere(name):
    text = min(samples(name), key=len)
    assert False in [check_source(name, text[:length]) for length in range(0, len(text), 2)]


def test_arbitrary_instructions():
    random = Random(0)
    verified = sum(check_instructions(random.randbytes(random.randrange(30))) for _ in range(1000))
    assert 100 < verified < 900


def test_mutations_of_a_configuration(tmp_path):
    random = Random(0)
    texts = (mutate(random, [CONFIGURATION]).encode(errors="surrogatepass") for _ in range(200))
    assert 5 < sum(check_configuration(tmp_path / "guvm.toml", text) for text in texts) < 190


@given(content=st.text().map(str.encode) | st.binary())
def test_an_arbitrary_configuration(tmp_path_factory, content):
    assert not check_configuration(tmp_path_factory.getbasetemp() / "guvm.toml", content)
