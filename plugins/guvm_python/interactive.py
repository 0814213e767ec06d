"""When an entry at the REPL is complete."""

from __future__ import annotations

import re

# These are compiled on first use, since most runs have no REPL.
_STRING_OR_COMMENT = r"""(?sx) \#[^\n]*
    | (?P<triple>'{3}|"{3}) (?:\\.|(?!(?P=triple))[^\\])*+ (?P=triple)
    | (?P<open>'{3}|"{3}) .*
    | (?P<quote>['"]) (?:\\.|(?!(?P=quote))[^\\\n])*+ (?: (?P=quote) | (?P<continued>\Z) )?"""
_BLOCK = r"\s*(?:@|(?:async|class|def|for|if|try|while|with)\b|[^\n]*:[ \t]*\n)"


def unfinished(text: str) -> bool:
    """As at Python's own prompt: a line goes on while something is open, and a block until an empty line."""

    def blank(found: re.Match[str]) -> str:
        is_open = found["open"] or found["continued"] is not None
        return "(" if is_open else "" if found[0].startswith("#") else "''"

    code = re.sub(_STRING_OR_COMMENT, blank, text)
    depth, outside = 0, []
    for character in code.removesuffix("\n").replace("\\\n", " "):
        depth += (character in "([{") - (character in ")]}")
        if depth < 0:  # No further line can mend this.
            return False
        if not depth:
            outside.append(character)
    if depth or code.endswith("\\\n"):
        return True
    return bool(re.match(_BLOCK, "".join(outside) + "\n")) and not text.endswith("\n\n")
