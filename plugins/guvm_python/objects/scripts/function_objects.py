"""The script code of `function_objects.py`."""

from __hidden__ import _call_annotate, _describe_function


def evaluate_annotations(function, annotate):
    return _describe_function(function, "__annotations__", _call_annotate(annotate))
