"""The script code of `attributes.py`."""


def read_or_fall_back(getter, fallback, instance, name):
    try:
        return getter(instance)
    except AttributeError:
        pass
    return fallback(instance, name)
