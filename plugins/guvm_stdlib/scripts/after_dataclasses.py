# Before Python 3.15, each dataclass makes its docstring at once. That imports `inspect`, which takes longer
# than all the rest, so here the docstring is made when it is read.
from __hidden__ import _process_class, sys


class _LateDocstring:
    def __get__(self, instance, owner):
        import inspect

        try:
            parameters = str(inspect.signature(owner)).replace(" -> None", "")
        except (TypeError, ValueError, NameError):
            parameters = ""
        owner.__doc__ = text = owner.__name__ + parameters
        return text


class _LateInspect:
    def signature(self, cls, **options):
        return ""

    def get_annotations(self, cls):
        return dict(cls.__annotations__)

    def __getattr__(self, name):
        import inspect

        return getattr(inspect, name)


def _process_and_document(cls, *options, process=_process_class):
    documented = cls.__doc__
    cls = process(cls, *options)
    if not documented:
        cls.__doc__ = _LateDocstring()
    return cls


if sys.version_info < (3, 15):
    inspect, _process_class = _LateInspect(), _process_and_document
