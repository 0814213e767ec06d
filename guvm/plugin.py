"""Everything that a plugin author needs."""

from .assembly.hooks import InstructionSet, MachineSpec, hookimpl
from .assembly.view import View
from .core.builtins import Builtin, Builtins, FastPath, Value, builtin
from .core.context import Function
from .core.domains import Domain, Truthiness
from .core.errors import Failure, suggest
from .core.handle import Handle
from .core.instructions import Address, Scoped
from .core.source import Source
from .lowering.builder import Builder, Code, Label
from .lowering.operands import OPERAND_BUILTINS, OPERAND_DOMAIN, Operands
from .lowering.slots import lower_stack
from .lowering.stack import OperandStack
from .lowering.tokens import Descent, Tokens, descend

__all__ = [
    "OPERAND_BUILTINS",
    "OPERAND_DOMAIN",
    "Address",
    "Builder",
    "Builtin",
    "Builtins",
    "Code",
    "Descent",
    "Domain",
    "Failure",
    "FastPath",
    "Function",
    "Handle",
    "InstructionSet",
    "Label",
    "MachineSpec",
    "OperandStack",
    "Operands",
    "Scoped",
    "Source",
    "Tokens",
    "Truthiness",
    "Value",
    "View",
    "builtin",
    "descend",
    "hookimpl",
    "lower_stack",
    "suggest",
]
