"""The script code of `table.py`."""


class error:
    def __init__(self, msg, pattern=None, pos=None):
        self.msg, self.pattern, self.pos, self.lineno, self.colno = msg, pattern, pos, None, None
        if pattern is not None and pos is not None:
            lines = pattern[:pos].split("\n" if isinstance(pattern, str) else b"\n")
            self.lineno, self.colno = len(lines), len(lines[-1]) + 1
            msg = f"{msg} at position {pos}"
            if ("\n" if isinstance(pattern, str) else b"\n") in pattern:
                msg = f"{msg} (line {self.lineno}, column {self.colno})"
        self.args = (msg,)
