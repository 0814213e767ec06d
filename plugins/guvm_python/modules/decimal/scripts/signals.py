"""The script code of `signals.py`."""


class SignalDict:
    def keys(self):
        return self.copy().keys()

    def values(self):
        return self.copy().values()

    def items(self):
        return self.copy().items()

    def get(self, key, default=None):
        return self.copy().get(key, default)

    def update(self, other=(), /):
        for key, value in dict(other).items():
            self[key] = value

    def __contains__(self, key):
        return key in self.copy()

    def __iter__(self):
        return iter(self.copy())

    def __len__(self):
        return len(self.copy())

    def __eq__(self, other):
        if type(other) is type(self):
            other = other.copy()
        return self.copy() == other if isinstance(other, dict) else NotImplemented

    def __repr__(self):
        return "{" + ", ".join([f"{key!r}:{on}" for key, on in self.items()]) + "}"
