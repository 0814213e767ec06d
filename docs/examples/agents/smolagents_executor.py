"""For smolagents: `CodeAgent(tools, model, executor=GuvmExecutor())` runs the agent's code in guvm."""

from io import StringIO
from typing import Any

from smolagents.local_python_executor import CodeOutput, InterpreterError, PythonExecutor

import guvm


class FinalAnswer(BaseException):
    """It is no `Exception`, so it passes through the script, and no `except` there can catch it."""


class GuvmExecutor(PythonExecutor):
    """One context serves all of a run's steps, so their variables last. `options` are those of `assemble`."""

    def __init__(self, **options: Any) -> None:
        limits = guvm.Limits(seconds=30, memory="256MB", output="1MB")
        self.machine = guvm.assemble("python", **{"limits": limits, **options})
        self.logs, self.variables = StringIO(), {}
        self.state = {"_print_outputs": ""}  # The agent looks here for what a step that failed had printed.
        self.send_tools({})

    def send_variables(self, variables: dict[str, Any]) -> None:
        self.variables |= variables
        self.context.globals.update(variables)

    def send_tools(self, tools: dict[str, Any]) -> None:
        def final_answer(*arguments: Any, **keywords: Any) -> None:
            raise FinalAnswer(tools["final_answer"](*arguments, **keywords))

        functions = tools | {"final_answer": final_answer}
        self.context = self.machine.context(
            self.variables, functions=functions, stdout=self.logs, stderr=self.logs
        )

    def __call__(self, code_action: str) -> CodeOutput:
        self.logs.seek(0)
        self.logs.truncate()
        try:
            text = self.context.run(self.machine.compile(code_action, "<step>", echo=True))
        except FinalAnswer as answer:
            return CodeOutput(answer.args[0], self.logs.getvalue(), is_final_answer=True)
        except guvm.Error as error:
            self.state["_print_outputs"] = self.logs.getvalue()
            raise InterpreterError(error.report()) from error
        return CodeOutput(text, self.logs.getvalue(), is_final_answer=False)
