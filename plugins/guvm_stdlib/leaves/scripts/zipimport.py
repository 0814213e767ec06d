"""`zipimport`, for packages that ask whether they were loaded from an archive. None is."""


class ZipImportError(ImportError):
    pass


class zipimporter:
    def __init__(self, path):
        raise ZipImportError("guvm leaves out importing from archives", path=path)
