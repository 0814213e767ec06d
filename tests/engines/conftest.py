import pytest

from guvm.engines.compiled.translator import interning


@pytest.fixture(autouse=True)
def fresh_interning(monkeypatch):
    """Generated code changes once a process has interned its share of names, and tests read that code."""
    monkeypatch.setattr(interning, "_admitted", set())
