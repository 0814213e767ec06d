"""Shapes: what they keep, what compiled code makes of them, and that no change gets past that code."""

import re
import sys
from io import StringIO
from random import Random

import pytest
from attrs import evolve

from guvm.engines.compiled.driver import Engine
from guvm.plugin import Member, Shapes

from .harness import assert_engines_agree, compiled_python
from .shaped import SHAPED, Kind, make

#: Each of these is harmless for a while, so that it is compiled. Then a variable in it changes.
STATEMENTS = [
    'put({a}, "{x}", i);',
    'put({a}, "{x}", value);',
    'put({a}, "{x}", get({b}, "{y}"));',
    "put({a}, name, value);",
    'put({a}, "extra", i); put({b}, "more", value); total = total + get({a}, "extra");',
    'total = total + get({a}, "{x}");',
    'total = total + get({a}, "{x}") + get({b}, "getter") + get({a}, "constant");',
    'if (get({a}, "{x}") == i) {{ total = total + get({b}, "{y}"); }}',
    'f = get({a}, "m"); total = total + f(i);',
    'f = get({a}, "m"); define(changed, "m", method); total = total + f(value);',
    'define(changed, "m", method);',
    'define(changed, "constant", value);',
    'drop(victim, "{x}"); put(victim, "{x}", i);',
    'put(victim, "{x}", value);',
    'put(victim, "m", own);',
    "total = total + work({a}, {b}, value);",
]
CHANGES = [
    *("victim = a;", "victim = b;", "changed = A;", "changed = B;", "same = true;", "fresh = B;"),
    *('value = "s";', 'name = "y";', 'name = "new";', "method = writer;", "method = changer;"),
]


def program(random):
    def block(things, choices):
        names = [
            {"a": random.choice(things), "b": random.choice(things)} for _ in range(random.randint(3, 9))
        ]
        return "\n".join(
            random.choice(choices).format(**some, x=random.choice("xy"), y=random.choice("xy"))
            for some in names
        )

    changes = [f"if (i == {random.randint(8, 20)}) {{ {each} }}" for each in random.sample(CHANGES, 6)]
    return f"""
        A = kind(); B = kind(); changed = kind(); fresh = A; same = false; name = "x";
        reader = fun(self, v) {{ return get(self, "x") + v; }};
        writer = fun(self, v) {{ put(self, "y", v); return get(self, "y"); }};
        changer = fun(self, v) {{ define(A, "m", reader); put(self, "x", "changed"); return v; }};
        own = fun(v) {{ return "own"; }};
        new = fun(class) {{ made = make(class); put(made, "x", 1); put(made, "y", 2); return made; }};
        getter = fun(self) {{ return get(self, "y"); }};
        define(A, "m", reader); define(A, "getter", getter); define(A, "constant", 5);
        define(B, "m", writer); define(B, "getter", getter); define(B, "constant", 6);
        work = fun(p, q, i) {{ total = 0; {block("pq", STATEMENTS[:-1])} return total; }};
        round = fun(a, b, c, d, i) {{ total = 0; {block("abcd", STATEMENTS)} return total; }};
        a = new(A); b = new({random.choice("AB")}); victim = new(kind()); value = 7; method = reader; i = 0;
        while (i < 24) {{
            {" ".join(changes)}
            c = new(fresh); d = new(A);
            if (same) {{ d = c; }}
            print(round(a, b, c, d, i) + names(a) + "," + names(c) + get(a, "x") + get(b, "y") + get(c, "x"));
            i = i + 1;
        }}"""


@pytest.mark.parametrize(
    "seed", [*range(30), *(pytest.param(n, marks=pytest.mark.slow) for n in range(30, 90))]
)
def test_engines_agree_while_shapes_and_classes_change(seed):
    random = Random(seed)
    assert assert_engines_agree(SHAPED, SHAPED.compile(program(random)), random)[1].count("\n") == 24


SUMS = """
    A = kind(); define(A, "twice", fun(self) { return get(self, "x") * 2; });
    f = fun(p) { m = get(p, "twice"); return m() - get(p, "y"); };
    p = make(A); %s
    i = 0; while (i < 9) { print(f(p)); i = i + 1; }
"""


def test_a_read_checks_neither_the_method_nor_the_type_of_a_field():
    python, output = compiled_python(SHAPED, SUMS % 'put(p, "x", 4); put(p, "y", 1);')
    assert output == "7\n" * 9 and re.search(r"\.f0\b", python) and re.search(r"\.f1\b", python)
    assert "is int" not in python.partition("def function")[2].partition("def fragment")[0]


@pytest.mark.parametrize(
    "body",
    [
        'put(p, "x", 1); put(q, "y", 2); put(p, "z", 3); return names(p);',
        'put(p, "x", 1); put(q, "x", v); return get(p, "x") + 1;',
        'put(p, "x", 1); drop(q, "x"); put(p, "x", 2); return names(p) + get(p, "x");',
        'c = get(p, "c"); put(q, "c", 2); return c + get(p, "c");',
    ],
)
def test_a_change_through_another_name_is_seen(body):
    source = f"""
        A = kind(); B = kind(); define(A, "c", 1); f = fun(p, q, v) {{ {body} }};
        i = 0; while (i < 9) {{ print(f(make(A), make(B), "s")); i = i + 1; }}
        p = make(A); print(f(p, p, "s"));"""
    assert_engines_agree(SHAPED, SHAPED.compile(source), Random(1))


def test_contexts_share_the_code_though_their_shapes_differ():
    machine = evolve(SHAPED, execute=Engine(2))
    shared = machine.compile(SUMS % "fill(p);")
    for fill, printed in [
        ('put(p, "x", 4); put(p, "y", 1);', "7"),
        ('put(p, "y", 4); put(p, "x", 1);', "-2"),
        ('put(p, "x", "a"); put(p, "x", 3); put(p, "y", 1);', "5"),
        ('put(p, "x", 4); put(p, "y", 1); put(p, "twice", fun() { return 0; });', "-1"),
    ]:
        context = machine.context(stdout=(out := StringIO()))
        context.run(f"fill = fun(p) {{ {fill} }};")
        context.run(shared)
        assert out.getvalue() == f"{printed}\n" * 9


def test_a_script_cannot_make_shapes_without_bound():
    kind, random = Kind(), Random(0)
    for _ in range(3000):
        thing, given = (
            make.function(None, kind),
            [f"n{random.randrange(5000)}" for _ in range(random.randrange(24))],
        )
        for name in given:
            kind.shapes.member(name)
            thing.set_field(name, name)
        assert list(thing.field_items()) == [(name, name) for name in dict.fromkeys(given)]
    assert 10_000 < sys.getsizeof(kind.shapes) < 400_000


def test_a_class_is_asked_once_until_it_changes():
    asked = []
    shapes = Shapes(lambda name: asked.append(name) or Member())
    for change in ("a", "b", None):
        shapes.member("a"), shapes.member("a"), shapes.changed(change)
    assert asked == ["a", "a"]
    shapes.member("a")
    assert len(asked) == 3
