"""The FastAPI example, through the library's own test client."""

import runpy

import pytest

from tests.support import EXAMPLES


@pytest.mark.slow
def test_tenants_keep_their_own_notes_and_no_script_harms_the_service():
    testclient = pytest.importorskip("fastapi.testclient")

    with testclient.TestClient(runpy.run_path(str(EXAMPLES / "service.py"))["app"]) as client:

        def run(tenant, source, **inputs):
            response = client.post(f"/tenants/{tenant}/run", json={"source": source, "inputs": inputs})
            return response.status_code, *response.json().values()

        assert run("ada", "await save('drink', drink)", drink="tea") == (200, "")
        assert run("bob", "print(await load('drink'))") == (200, "None\n")
        for source, problem in [
            ("while True: pass", "out of time"),
            ("x = 'x' * 10**9", "out of memory"),
            ("\nx = (", "never closed"),
            ("await save('drink', [])", "argument 'text'"),
        ]:
            status, report = run("bob", source)
            assert status == 422 and problem in report
        assert run("ada", "print(await load('drink'))") == (200, "tea\n")
