import _imp
import _thread  # noqa: F401
import _warnings  # noqa: F401
import _weakref  # noqa: F401
import sys  # noqa: F401
from importlib import _bootstrap_external  # noqa: F401

ModuleSpec = _imp.ModuleSpec
