"""The script code of `parts.py`."""

from __hidden__ import _fill_parts


def fill_parts(parts):
    texts = []
    for part in parts:
        if type(part) is tuple:
            value, steps, conversion, spec = part
            for is_attribute, key in steps:
                value = getattr(value, key) if is_attribute else value[key]
            if conversion:
                value = (str if conversion == "s" else repr if conversion == "r" else ascii)(value)
            part = format(value, _fill_parts(spec))
        texts.append(part)
    return "".join(texts)
