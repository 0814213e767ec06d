import builtins
import importlib
import importlib.machinery
import importlib.util
import sys
import types

made = types.ModuleType("made", "Its text.")
exec("def double(n): return 2 * n\n_own = 1\nRATE = 3", vars(made))
sys.modules["made"] = made
from made import *

print(made, made.__doc__, double(RATE), "_own" in globals(), importlib.import_module("made") is made)
made.__getattr__ = lambda name: name.upper()
from made import anything

print(anything, isinstance(sys, types.ModuleType), type(made) is type(sys))


class Lazy(types.ModuleType):
    @property
    def answer(self):
        return self.__name__


class Finder:
    def find_spec(self, name, path, target=None):
        if name.startswith("virtual"):
            return importlib.machinery.ModuleSpec(name, self, is_package=True)

    def create_module(self, spec):
        return Lazy(spec.name)

    def exec_module(self, module):
        module.loaded = True


sys.meta_path.append(Finder())
import virtual
import virtual.inner.most as most

print(most.answer, most.loaded, virtual.inner.most is most, most.__package__)

sys.modules["barred"] = None
for statement in (
    "import barred",
    "import nowhere.at.all",
    "import string.nothing",
    "from . import x",
    "from stat import y",
):
    try:
        exec(statement)
    except ImportError as error:
        print(type(error).__name__, error.name, str(error)[:24])

print(__import__("os.path").__name__, __import__("email", fromlist=["errors"]).errors.__name__)
print(importlib.import_module(".entities", "html").__package__, sys.modules[__name__].made is made)
spec = importlib.util.find_spec("html")
print(
    spec.name,
    spec.origin.endswith("html/__init__.py"),
    importlib.util.find_spec("nowhere"),
    types.__spec__.name,
)

with open("plugin.py", "w") as file:
    file.write("def name(): return __name__\n")
spec = importlib.util.spec_from_file_location("plugin", "plugin.py")
spec.loader.exec_module(plugin := importlib.util.module_from_spec(spec))
print(plugin.name())

builtins.everywhere = 5
kept, builtins.input = input, lambda: "typed"
print(everywhere, input(), builtins.len is len)
builtins.input = kept
print(
    input is builtins.input,
    types.SimpleNamespace(a=1) == types.SimpleNamespace(a=1),
    types.SimpleNamespace(b=[2]),
)
