"""An MCP server that offers a configured machine as one tool: `python mcp_server.py guvm.toml`."""

import sys
from io import StringIO

from mcp.server import MCPServer
from mcp.server.mcpserver.exceptions import ToolError

import guvm


def server_for(machine: guvm.Machine) -> MCPServer:
    server = MCPServer("guvm")
    purpose = "Run a script in a fresh sandbox. Gives what it prints, and the value of its last expression."

    @server.tool(description=f"{purpose}\n\n{machine.describe()}")
    async def run_script(code: str) -> str:
        if errors := machine.check(code):  # The model learns of them all, before anything has happened.
            raise ToolError("".join(error.report() for error in errors))
        output = StringIO()
        try:
            text = await machine.context(stdout=output, stderr=output).run_async(
                machine.compile(code, echo=True)
            )
        except guvm.Error as error:
            raise ToolError(output.getvalue() + error.report()) from None
        return output.getvalue() + (text or "")

    return server


if __name__ == "__main__":
    server_for(guvm.assemble_from(sys.argv[1])).run()
