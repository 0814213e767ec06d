"""A small client of `guvm debug`, which runs in a process of its own."""

import json
import subprocess
import sys
from queue import Queue
from threading import Thread

PATIENCE = 60  # seconds


class Refused(Exception):
    pass


class Client:
    def __init__(self, folder):
        self.folder, self.events, self.output = folder, [], {"stdout": "", "stderr": "", "console": ""}
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self.process = subprocess.Popen([sys.executable, "-m", "guvm", "debug"], cwd=folder, **pipes)
        self._messages, self._number, self.stop = Queue(), 0, None
        Thread(target=self._read, daemon=True).start()

    def _read(self):
        while header := self.process.stdout.readline():
            self.process.stdout.readline()
            self._messages.put(json.loads(self.process.stdout.read(int(header.partition(b":")[2]))))
        self._messages.put(None)

    def close(self):
        """It must end by itself once its input does."""
        self.process.stdin.close()
        try:
            assert self.process.wait(PATIENCE) == 0
        finally:
            self.process.kill()
            with self.process.stderr:
                assert "Traceback" not in (text := self.process.stderr.read().decode()), text

    def send(self, content):
        self.send_raw(b"Content-Length: %d\r\n\r\n%s" % (len(content), content))

    def send_raw(self, data):
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def _receive(self):
        message = self._messages.get(timeout=PATIENCE)
        assert message, "the debugger has ended"
        if message.get("event") == "output":
            self.output[message["body"]["category"]] += message["body"]["output"]
        elif message["type"] == "event":
            self.events.append(message)
        return message

    def response(self):
        while (message := self._receive())["type"] != "response":
            pass
        return message

    def ask(self, command, **arguments):
        self._number += 1
        request = {"seq": self._number, "type": "request", "command": command, "arguments": arguments}
        self.send(json.dumps(request).encode())
        response = self.response()
        assert (response["request_seq"], response["command"]) == (self._number, command)
        if not response["success"]:
            raise Refused(response["message"])
        return response["body"]

    def wait(self):
        """The line of the next stop; or None at the end, which sets `status`."""
        while True:
            while not self.events:
                self._receive()
            event = self.events.pop(0)
            if event["event"] == "exited":
                self.status = event["body"]["exitCode"]
                return None
            if event["event"] == "stopped":
                self.stop = event["body"]
                return next((frame["line"] for frame in self.stack(levels=1)), 0)

    def write(self, name, text):
        (path := self.folder / name).parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return str(path)

    def breaks(self, name, *places):
        """Each place is a line, or a line and a condition."""
        places = [place if isinstance(place, tuple) else (place, "") for place in places]
        breakpoints = [{"line": line, "condition": condition} for line, condition in places]
        source = {"path": str(self.folder / name)}
        return self.ask("setBreakpoints", source=source, breakpoints=breakpoints)["breakpoints"]

    def launch(self, text=None, *places, name="main.py", files=None, **arguments):
        """Run to the first stop. `files` has the breakpoints of other files."""
        self.ask("initialize", adapterID="guvm")
        self.ask("launch", **({"program": self.write(name, text)} if text else {}), **arguments)
        for file, lines in {name: places, **(files or {})}.items():
            assert all(each["verified"] for each in self.breaks(file, *lines))
        self.ask("configurationDone")
        return self.wait()

    def go(self, command="continue"):
        self.ask(command, threadId=self.stop["threadId"])
        return self.wait()

    def walk(self, *commands):
        return [self.go(command) for command in commands]

    def stack(self, thread=None, **arguments):
        return self.ask("stackTrace", threadId=thread or self.stop["threadId"], **arguments)["stackFrames"]

    def children(self, holder, **arguments):
        found = self.ask("variables", variablesReference=holder["variablesReference"], **arguments)
        return {each["name"]: each for each in found["variables"]}

    def scope(self, name="Locals", depth=0):
        scopes = self.ask("scopes", frameId=self.stack()[depth]["id"])["scopes"]
        return self.children(next(scope for scope in scopes if scope["name"] == name))

    def values(self, name="Locals", depth=0):
        return texts(self.scope(name, depth))

    def evaluate(self, expression, depth=0):
        return self.ask("evaluate", expression=expression, frameId=self.stack()[depth]["id"])["result"]


def texts(variables):
    return {name: each["value"] for name, each in variables.items()}
