"""The source of the module `decimal`: the values that each context has for itself."""

from __hidden__ import _own

DefaultContext, BasicContext, ExtendedContext = _own.templates()
