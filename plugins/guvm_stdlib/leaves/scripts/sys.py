"""The variables of `sys`, and the functions that use them. What it imports is made on first use."""

from _imp import meta_path, path_hooks  # noqa: F401

from __hidden__ import _current_exception, _exc_info, _get_frame, _own, _sys_modules
from _streams import __stderr__, __stdin__, __stdout__, stderr, stdin, stdout  # noqa: F401
from _structures import flags, float_info, hash_info, implementation, int_info, version_info  # noqa: F401

modules = _sys_modules()
argv = _own.arguments()
orig_argv = ["python", *argv]
path, path_importer_cache = ["/lib"], {}
warnoptions, _xoptions = [], {}
__excepthook__, __displayhook__ = _own.excepthook, _own.displayhook
_getframe, exc_info, exception = _get_frame, _exc_info, _current_exception


# From 3.14, `dataclasses` calls this so that a class which it replaces can be freed sooner.
def _clear_type_descriptors(cls, /):
    pass
