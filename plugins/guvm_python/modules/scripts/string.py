"""The script code of `string.py`."""

__all__ = [
    *("ascii_letters", "ascii_lowercase", "ascii_uppercase", "capwords", "digits", "hexdigits", "octdigits"),
    *("printable", "punctuation", "whitespace", "Formatter", "Template"),
]


def __getattr__(name):
    # The standard source has the classes, but it needs `re`, which is slow to import.
    import string

    if name not in ("Formatter", "Template"):
        raise AttributeError(f"module 'string' has no attribute {name!r}")
    try:
        import _standard_string

        found = getattr(_standard_string, name)
        _standard_string.Template.pattern  # noqa: B018
    except ImportError:
        if name == "Formatter":
            raise
        found = _PlainTemplate
    found.__module__ = "string"
    setattr(string, name, found)
    return found


class _PlainTemplate:
    """`Template`, where there is no `re`."""

    __qualname__ = "Template"
    delimiter = "$"

    def __init__(self, template):
        self.template = template

    def _name_end(self, start):
        text, end = self.template, start
        while end < len(text) and text[end].isascii() and (text[end].isalnum() or text[end] == "_"):
            end += 1
        return start if text[start : start + 1].isdigit() else end

    def _scan(self):
        # Each part has its text as written, the name if it is a placeholder, and the place if it is invalid.
        for option in ("pattern", "idpattern", "braceidpattern", "flags"):
            if hasattr(self, option):
                raise TypeError(f"guvm leaves out Template.{option}")
        text, mark, position = self.template, self.delimiter, 0
        if not isinstance(text, str):
            raise TypeError(f"expected string or bytes-like object, got {type(text).__name__!r}")
        while (found := text.find(mark, position)) >= 0:
            yield text[position:found], None, None
            start = found + len(mark)
            braced = text.startswith("{", start)
            end = self._name_end(start + braced)
            if text.startswith(mark, start):
                position = start + len(mark)
                yield mark, None, None
            elif end > start + braced and (not braced or text.startswith("}", end)):
                position = end + braced
                yield text[found:position], text[start + braced : end], None
            else:
                position = start
                yield mark, None, start
        yield text[position:], None, None

    def _fill(self, mapping, named, strict):
        texts = []
        for text, name, invalid in self._scan():
            if invalid is not None and strict:
                lines = self.template[:invalid].splitlines(True)
                raise ValueError(f"Invalid placeholder in string: line {len(lines)}, col {len(lines[-1])}")
            if name is not None:
                try:
                    text = str(named[name] if name in named or mapping == () else mapping[name])
                except KeyError:
                    if strict:
                        raise
            texts.append(text)
        return "".join(texts)

    def substitute(self, mapping=(), /, **named):
        return self._fill(mapping, named, True)

    def safe_substitute(self, mapping=(), /, **named):
        return self._fill(mapping, named, False)

    def is_valid(self):
        return all(invalid is None for _, _, invalid in self._scan())

    def get_identifiers(self):
        return list({name: None for _, name, _ in self._scan() if name is not None})
