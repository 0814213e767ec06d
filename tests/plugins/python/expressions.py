"""Comparing expressions with CPython, many to a script."""

import os

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from .oracle import on_cpython, on_guvm

_SHOW = """
def show(function):
    try:
        print(ascii(function()))
    except Exception as error:
        name = type(error).__name__.replace("PatternError", "error")  # Python 3.13 renamed it.
        print(name, ascii(str(error)) if {texts} else "")
"""


def seeded(examples):
    """Settings for a quick test. GUVM_EXAMPLES multiplies the number of examples."""
    count = examples * int(os.environ.get("GUVM_EXAMPLES", "1"))
    return settings(
        max_examples=count, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
    )


#: Arguments are drawn through this, since a strategy for each would take most of a test's time.
randoms = st.randoms(use_true_random=True)


def assert_expressions_agree(expressions, setup="", texts=False):
    """Each must give CPython's value or class of exception, and with `texts` that exception's text."""
    source = setup + _SHOW.format(texts=texts) + "".join(f"show(lambda: {each})\n" for each in expressions)
    (ours, our_error), (theirs, their_error) = on_guvm(source), on_cpython(source)
    assert our_error == their_error == ""
    rows = zip(expressions, ours.splitlines(), theirs.splitlines(), strict=True)
    wrong = [f"{each[:300]}\n  guvm:    {a[:300]}\n  CPython: {b[:300]}" for each, a, b in rows if a != b]
    assert not wrong, "\n".join(wrong)


def public_names(value):
    return [name for name in dir(value) if not name.startswith("_")]
