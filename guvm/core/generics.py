"""The three type parameters of a machine. Each defaults to `Any`, so a plain `Machine` needs none."""

from typing import Any

from typing_extensions import TypeVar

#: The machine's values: the union of its domains' types.
V = TypeVar("V", default=Any)
#: What stands for a stateful built-in: the members of a `Builtins` family.
B = TypeVar("B", default=Any)
#: The state that each context keeps for such a built-in.
S = TypeVar("S", default=Any)

#: For a part that only makes values, and so fits any machine that has them.
V_co = TypeVar("V_co", default=Any, covariant=True)
#: For a part that only takes values, and so fits any machine that has no others.
V_contra = TypeVar("V_contra", default=Any, contravariant=True)
