"""The module `json`, against CPython's."""

import json
import subprocess
import sys

from hypothesis import given

from ..expressions import assert_expressions_agree, randoms, seeded
from ..oracle import on_guvm

SCALARS = [None, True, False, 0, -12, 10**30, 2.5, -1e-7, "", 'a"\\\n', "\xe9\U0001f600", "]["]


def document(random, depth=3):
    if not depth or random.random() < 0.3:
        return random.choice(SCALARS)
    items = [document(random, depth - 1) for _ in range(random.randrange(4))]
    return random.choice([items, tuple(items), {random.choice(SCALARS): item for item in items}])


@seeded(2)
@given(randoms)
def test_dumps(random):
    options = ["indent=2", "sort_keys=True", "ensure_ascii=False", "separators=(';', '=')", "skipkeys=True"]
    options += ["allow_nan=False", "default=list"]
    odd = ["", "", "", "float('inf')", "{3}", "{0: 1, (1,): 2}", "range(2)", "{'k': [frozenset([(1, 2)])]}"]
    expressions = [f"json.dumps({document(random)!r})" for _ in range(8)]
    for _ in range(25):
        chosen = ", ".join(random.sample(options, random.randrange(4)))
        expressions.append(f"json.dumps([{document(random)!r}, {random.choice(odd)}], {chosen})")
        expressions.append(f"list(json.JSONEncoder({chosen}).iterencode({document(random)!r}))")
    assert_expressions_agree(expressions, "import json\n")


@seeded(2)
@given(randoms)
def test_loads(random):
    hooks = [
        "parse_int=str",
        "parse_float=len",
        "parse_constant=repr",
        "object_hook=list",
        "object_pairs_hook=tuple",
    ]
    expressions = []
    for _ in range(30):
        text = json.dumps([document(random), float("-inf")], indent=random.choice([None, 1]))
        if random.random() < 0.5:
            at = random.randrange(len(text))
            text = text[:at] + random.choice(["", "x", '"', "[", " ", ":", "0"]) + text[at + 1 :]
        chosen = ", ".join(random.sample(hooks, random.randrange(3)))
        expressions.append(f"json.loads({random.choice([text, text.encode()])!r}, {chosen})")
        expressions.append(f"json.JSONDecoder({chosen}).{random.choice(['decode', 'raw_decode'])}({text!r})")
    expressions += [
        "json.loads('[1, ]')",
        """json.loads('{"a": 1,}')""",
        "json.loads('[[1]]', array_hook=tuple)",
    ]
    assert_expressions_agree(expressions, "import json\n", texts=True)


def test_any_depth():
    text = '[{"k": ' * 3000 + "0" + "}]" * 3000
    source = f"import json\nprint(json.dumps(json.loads({text!r})) == {text!r})"
    assert on_guvm(source) == ("True\n", "")


def test_the_classes_work_without_the_extra_for_re():
    script = """
import json
class Own(json.JSONEncoder):
    def default(self, o):
        return sorted(o)
print(json.JSONDecoder().decode("".join(Own().iterencode([{2, 1}]))), json.encoder.encode_basestring("a"))
"""
    host = f"import sys, guvm; sys.modules['regex'] = None; guvm.assemble('python').run({script!r})"
    ran = subprocess.run([sys.executable, "-c", host], capture_output=True, text=True, check=False)
    assert (ran.stdout, ran.stderr) == ('[[1, 2]] "a"\n', "")
