"""Everything that a plugin author needs."""

from .assembly.hooks import InstructionSet, MachineSpec, hookimpl
from .assembly.view import View
from .core.builtins import Builtin, Builtins, FastPath, Value, builtin, script_builtin
from .core.context import Coroutine, Function
from .core.crossing import Copy, EnumMember, HostClass, HostField, Raised
from .core.descriptions import Description, Survey
from .core.domains import Domain, Truthiness
from .core.errors import Failure, Location, suggest
from .core.files import File, Stat
from .core.finder import Finder
from .core.folders import find_in_folder
from .core.handle import Handle
from .core.host_signals import holds_signals, is_from_signal_handler
from .core.instructions import Address, Scoped
from .core.modules import Exports, Library, Module
from .core.places import Place
from .core.shapes import Member, Shaped, Shapes
from .core.signature import FailedCall, Signature
from .core.source import Source
from .core.values import Bound, Cell, Namespace, TailCall, Trace
from .engines.files import Files
from .engines.task_builtins import TASK_BUILTINS
from .lowering.builder import Builder, Code, Label, Variable
from .lowering.operands import OPERAND_BUILTINS, OPERAND_DOMAIN, Operands
from .lowering.slots import lower_stack
from .lowering.stack import OperandStack
from .lowering.tokens import Descent, Tokens, descend

__all__ = [
    "OPERAND_BUILTINS",
    "OPERAND_DOMAIN",
    "TASK_BUILTINS",
    "Address",
    "Bound",
    "Builder",
    "Builtin",
    "Builtins",
    "Cell",
    "Code",
    "Copy",
    "Coroutine",
    "Descent",
    "Description",
    "Domain",
    "EnumMember",
    "Exports",
    "FailedCall",
    "Failure",
    "FastPath",
    "File",
    "Files",
    "Finder",
    "Function",
    "Handle",
    "HostClass",
    "HostField",
    "InstructionSet",
    "Label",
    "Library",
    "Location",
    "MachineSpec",
    "Member",
    "Module",
    "Namespace",
    "OperandStack",
    "Operands",
    "Place",
    "Raised",
    "Scoped",
    "Shaped",
    "Shapes",
    "Signature",
    "Source",
    "Stat",
    "Survey",
    "TailCall",
    "Tokens",
    "Trace",
    "Truthiness",
    "Value",
    "Variable",
    "View",
    "builtin",
    "descend",
    "find_in_folder",
    "holds_signals",
    "hookimpl",
    "is_from_signal_handler",
    "lower_stack",
    "script_builtin",
    "suggest",
]
