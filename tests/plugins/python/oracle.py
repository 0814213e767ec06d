"""CPython as the oracle: a script must print and fail here as it does there."""

import sys
import warnings
from contextlib import redirect_stdout
from io import StringIO
from types import ModuleType
from unittest.mock import patch

import guvm
from guvm.testing import outcome

MACHINE = guvm.assemble("python", limits=guvm.Limits(seconds=60))
_REFERENCE = guvm.assemble("python", limits=guvm.Limits(seconds=60), engine="reference")


def on_cpython(source):
    """What a script prints, and the name of the exception that ends it or ""."""
    main = ModuleType("__main__")
    with (
        redirect_stdout(StringIO()) as out,
        warnings.catch_warnings(),
        patch.dict(sys.modules, __main__=main),
    ):
        warnings.simplefilter("ignore")
        try:
            exec(compile(source, "<script>", "exec", dont_inherit=True), vars(main))
        except Exception as error:
            return out.getvalue(), type(error).__name__
    return out.getvalue(), ""


def on_guvm(source):
    """The same, in one run on the reference engine."""
    out = StringIO()
    try:
        _REFERENCE.context(stdout=out).run(source + "\npass")
    except guvm.ScriptError as error:
        return out.getvalue(), _exception_name(error.message)
    return out.getvalue(), ""


def _exception_name(message):
    return message.partition(":")[0].rpartition(".")[2]


def assert_agrees(source):
    """The quick check, for many small generated scripts."""
    assert on_guvm(source) == on_cpython(source), source


def assert_agrees_everywhere(source, snapshots=3):
    """On both engines and across snapshots too."""
    found = outcome(MACHINE, source, snapshots=snapshots)
    output, exception = on_cpython(source)
    assert (found.output, _exception_name(found.error.partition(": ")[2])) == (output, exception), found.error
