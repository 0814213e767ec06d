"""`importlib.metadata`. It knows only the versions of the packages that the host offers."""

from __hidden__ import _own


class PackageNotFoundError(ModuleNotFoundError):
    def __str__(self):
        return f"No package metadata was found for {self.name}"

    @property
    def name(self):
        return self.args[0]


class Distribution:
    requires = files = None
    entry_points = ()

    def __init__(self, name, version):
        self.name, self.version, self.metadata = name, version, {"Name": name, "Version": version}


class EntryPoints(tuple):
    def select(self, **conditions):
        return self


def distribution(distribution_name):
    found = _own.version_of(distribution_name)
    if found is None:
        raise PackageNotFoundError(distribution_name)
    return Distribution(distribution_name, found)


def version(distribution_name):
    return distribution(distribution_name).version


def metadata(distribution_name):
    return distribution(distribution_name).metadata


def entry_points(**conditions):
    return EntryPoints()


def __getattr__(name):
    raise AttributeError(f"module 'importlib.metadata' has no attribute {name!r}: guvm leaves out {name}")
