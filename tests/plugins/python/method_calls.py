"""Strategies for calls of methods and for operations, as source text."""

from hypothesis import strategies as st

WRONG = ["None", "'text'", "[1]", "1.5", "-1", "0", "True", "10**30", "object"]


def several(strategy):
    return st.lists(strategy, min_size=20, max_size=20)


def public(kind, *but):
    return [
        name for name in dir(kind) if name[0] != "_" and callable(getattr(kind, name)) and name not in but
    ]


def calls(receivers, names, arguments, most=2):
    listed = st.lists(arguments | arguments | st.sampled_from(WRONG), max_size=most).map(", ".join)
    return st.builds("({}).{}({})".format, receivers, st.sampled_from(names), listed)


def operations(operands, signs):
    other = operands | st.sampled_from(WRONG)
    return st.builds("({}) {} ({})".format, operands, st.sampled_from(signs.split()), other)
