"""The module `operator`, against CPython's."""

import operator

from hypothesis import given

import guvm

from ..expressions import assert_expressions_agree, randoms, seeded

VALUES = ["None", "0", "3", "-2.5", "'ab'", "[3, 0]", "(0,)", "{0: 1}", "{3}", "abs"]
NAMES = [
    name for name in dir(operator) if callable(getattr(operator, name)) and name not in ("_abs", "__loader__")
]


@seeded(2)
@given(randoms)
def test_functions(random):
    calls = [(name, random.choices(VALUES, k=count)) for name in NAMES for count in (1, 2)]
    expressions = [f"operator.{name}({', '.join(values)})" for name, values in calls if "is_" not in name]
    assert_expressions_agree([*expressions, "sorted(operator.__all__)"], "import operator\n")


def test_a_package_can_import_the_accelerator(tmp_path, monkeypatch):
    (tmp_path / "signing.py").write_text("from _operator import _compare_digest as same, index")
    monkeypatch.syspath_prepend(tmp_path)
    source = "from signing import *\nsame('a', 'a'), same(b'a', b'b'), index(True)"
    assert guvm.assemble("python", packages=["signing"]).run(source) == (True, False, 1)
