from .twins import check_alike


def test_every_function():
    setup = """
import cmath
class Number:
    def __complex__(self):
        return 2 - 1j
names = [name for name in dir(cmath) if name[0] != "_" and callable(getattr(cmath, name))]
names = [name for name in names if name not in ("rect", "isclose")]
values = [0, -1.5, Number(), cmath.infj, cmath.nan, 1e308]
"""
    check_alike(
        setup,
        "[attempt(getattr(cmath, name), z) for name in names for z in values]",
        "cmath.log(8, 2), cmath.rect(1, cmath.pi), cmath.isclose(1j, 1.1j, rel_tol=0.2)",
        "cmath.sqrt('a')",
    )
