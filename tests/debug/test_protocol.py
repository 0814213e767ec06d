"""The protocol's own test client drives three languages. It needs `node`, with the package on `NODE_PATH`."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

from tests.support.commands import install_calc

PACKAGE = "@vscode/debugadapter-testsupport"


def has_client():
    asking = ["node", "-e", f"require.resolve({PACKAGE!r})"]
    return shutil.which("node") and subprocess.run(asking, capture_output=True).returncode == 0


@pytest.mark.parametrize("language", ["python", "mitscript", "calc"])
def test_each_feature(language, tmp_path, monkeypatch):
    if not has_client():
        pytest.skip(f"needs node and {PACKAGE}")
    (plugins := tmp_path / "plugins").mkdir()
    install_calc(plugins, monkeypatch)
    guvm = shutil.which("guvm", path=sysconfig.get_path("scripts"))
    ran = subprocess.run(
        ["node", Path(__file__).with_name("protocol_check.js"), guvm, language],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(plugins)},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert ran.returncode == 0 and f"{language}: hosted" in ran.stdout, ran.stdout + ran.stderr
