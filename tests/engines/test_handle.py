"""The handle through which a built-in reaches its run."""

import pytest

import guvm
from guvm.plugin import builtin, hookimpl


@pytest.mark.parametrize("method", ["call", "tail_call"])
def test_the_callee_may_be_given_by_keyword(method):
    @builtin(calls=True)
    def apply(handle, function):
        return getattr(handle, method)(callee=function)

    class Applying:
        name = "applying"

        @hookimpl
        def guvm_builtins(self):
            return [apply]

    assert guvm.assemble("python", plugins=[Applying()]).run("apply(lambda: 7)") == 7
