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


def _spec(name, file, is_package):
    from importlib import machinery

    loader = machinery.SourceFileLoader(name, file) if file else machinery.BuiltinImporter
    spec = machinery.ModuleSpec(name, loader, origin=file or "built-in", is_package=is_package)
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


meta_path = [MachineFinder]
