"""A plugin that has its own `complex` or `bytearray` keeps it."""

from fractions import Fraction

import guvm
from guvm.plugin import Domain, builtin
from guvm.testing import outcome
from tests.support import plugin_of


def test_a_domain_of_the_same_type_comes_first():
    numbers = Domain(
        "complex",
        (complex,),
        show=lambda z: f"{z.real:g}+{z.imag:g}i",
        operators={"+": lambda handle, a, b: a + b + 100},
        methods={"conjugate": builtin("conjugate")(lambda z: "its own")},
    )
    arrays = Domain("blob", (bytearray,), show=bytearray.hex, operators={"len": lambda handle, data: 7})
    make = builtin("complex")(lambda real: complex(real, 9))
    machine = guvm.assemble("python", plugins=[plugin_of(value_domains=[numbers, arrays], builtins=[make])])
    source = "for _ in range(3): z = complex(1)\nprint(z, 1 + z, z.conjugate(), z * 2, data, len(data))"
    found = outcome(machine, f"data = bytearray(b'a')\n{source}", snapshots=0)
    assert found.output == "1+9i 102+9i its own 2+18i 61 7\n"


def test_a_domain_that_takes_the_hosts_values_still_gets_them():
    domain = Domain("complex", (Fraction,), host_types=(complex,), from_host=lambda z: Fraction(z.real))
    machine = guvm.assemble("python", plugins=[plugin_of(value_domains=[domain])])
    assert machine.run("str(z), 2j * 2", {"z": 0.5 + 1j}) == ("1/2", 4j)
