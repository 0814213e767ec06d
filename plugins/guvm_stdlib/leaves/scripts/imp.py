"""`_imp`: what the standard `importlib` needs, and the machine's modules in its terms."""

import sys

from __hidden__ import _import_dotted, _is_built_in_module, _own

pyc_magic_number_token = 0
check_hash_based_pycs = "never"


def acquire_lock():
    pass


release_lock = acquire_lock


def extension_suffixes():
    return []


def is_builtin(name):
    return int(name in sys.builtin_module_names)


def is_frozen(name):
    return False


def find_frozen(name, *, withdata=False):
    return None


class ModuleSpec:
    """`importlib` has this one too. Packages read `__spec__`, which must not load all of that."""

    __module__ = "_frozen_importlib"
    cached = None

    def __init__(self, name, loader, *, origin=None, loader_state=None, is_package=None):
        self.name, self.loader, self.origin, self.loader_state = name, loader, origin, loader_state
        self.submodule_search_locations = [] if is_package else None
        self._uninitialized_submodules, self._set_fileattr = [], False

    @property
    def parent(self):
        return self.name.rpartition(".")[0] if self.submodule_search_locations is None else self.name

    @property
    def has_location(self):
        return self._set_fileattr

    @has_location.setter
    def has_location(self, value):
        self._set_fileattr = bool(value)

    def __getattr__(self, name):
        if name != "loader":
            raise AttributeError(f"'ModuleSpec' object has no attribute {name!r}")
        from importlib.machinery import BuiltinImporter, SourceFileLoader

        self.loader = SourceFileLoader(self.name, self.origin) if self.has_location else BuiltinImporter
        return self.loader

    def __repr__(self):
        origin = "" if self.origin is None else f", origin={self.origin!r}"
        return f"ModuleSpec(name={self.name!r}, loader={self.loader!r}{origin})"


def _spec(name, file, is_package):
    spec = ModuleSpec(name, None, origin=file or "built-in", is_package=is_package)
    del spec.loader
    spec.has_location = bool(file)
    if is_package and file:
        spec.submodule_search_locations.append(file.rpartition("/")[0])
    return spec


def spec_of(module):
    file = "" if _is_built_in_module(module) else getattr(module, "__file__", "")
    return _spec(module.__name__, file, hasattr(module, "__path__"))


class MachineFinder:
    @staticmethod
    def find_spec(name, path=None, target=None):
        found = _own.look_up(name)
        if found is None:
            return None
        spec = _spec(name, *found)
        # The machine runs its modules itself, so this gives the module that `import` would.
        spec.loader = spec.loader if found[0] else MachineFinder()
        spec.loader.create_module = lambda spec: _import_again(name)
        spec.loader.exec_module = lambda module: None
        return spec

    @staticmethod
    def invalidate_caches():
        pass


def _import_again(name):
    if not _is_built_in_module(sys.modules.get(name)):
        sys.modules.pop(name, None)
    return _import_dotted(name, "")


def import_codec(name, fromlist=(), level=0):
    # `__import__` imports as a script does, and an `allow` list would keep the codecs from it.
    return _import_dotted("encodings." + name.partition(".")[2], "_imp")


def _folder_finder(path):
    # For `pkgutil`, which lists a package's modules with it. `import` never searches a path.
    from importlib import machinery

    return machinery.FileFinder.path_hook((machinery.SourceFileLoader, [".py"]))(path)


meta_path, path_hooks = [MachineFinder], [_folder_finder]
