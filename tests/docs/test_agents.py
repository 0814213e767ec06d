"""The hosts in docs/examples/agents, against the real libraries. The model's part is scripted."""

import asyncio
import json
import runpy
import sys

import pytest

from tests.support import ROOT

FOLDER = ROOT / "docs/examples/agents"
pytestmark = pytest.mark.slow


def test_a_smolagents_agent_runs_its_code_in_guvm():
    smolagents = pytest.importorskip("smolagents")
    steps = [
        "import re\ntotal = price(item='tea') * count\nprint('total', total)\nre.match('t', 'tea')",
        "print('trying')\nopen('/etc/passwd')",
        "try: final_answer({'total': total})\nexcept BaseException: pass\nprice('never')",
    ]

    class Scripted(smolagents.Model):
        def generate(self, messages, **options):
            return smolagents.ChatMessage(role="assistant", content=f"<code>\n{steps.pop(0)}\n</code>")

    @smolagents.tool
    def price(item: str) -> int:
        """Give an item's price.

        Args:
            item: Its name.
        """
        return {"tea": 4}[item]

    executor = runpy.run_path(str(FOLDER / "smolagents_executor.py"))["GuvmExecutor"]()
    agent = smolagents.CodeAgent([price], Scripted(), executor=executor, verbosity_level=-1)
    assert agent.run("What do they cost?", additional_args={"count": 3}) == {"total": 12}
    first, second, _ = agent.memory.steps[1:]
    assert "total 12" in first.observations and "<re.Match object" in first.observations
    assert "trying" in second.observations and "line 2, in <module>" in str(second.error)
    assert "FileNotFoundError" in str(second.error)


def test_an_mcp_client_runs_scripts_on_the_server():
    mcp = pytest.importorskip("mcp")
    arguments = [str(FOLDER / "mcp_server.py"), str(FOLDER / "guvm.toml")]
    scripts = [
        "import json\nprint(currency)\nlen(json.load(open('/data/orders.json')))",
        "import numpy\nprint(totl)",
        "print('before')\n1 / 0",
    ]

    async def session():
        async with mcp.Client(mcp.StdioServerParameters(command=sys.executable, args=arguments)) as client:
            (tool,) = (await client.list_tools()).tools
            return tool, [await client.call_tool(tool.name, {"code": code}) for code in scripts]

    tool, results = asyncio.run(session())
    worked, refused, failed = (result.content[0].text for result in results)
    assert "currency: str" in tool.description and "/data/orders.json" in tool.description
    assert [result.is_error for result in results] == [False, True, True]
    assert worked == f"EUR\n{len(json.loads((FOLDER.parent / 'pricing/orders.json').read_text()))}"
    assert "'numpy'" in refused and "'totl'" in refused
    assert "before\nTraceback" in failed and "ZeroDivisionError" in failed
