from __hidden__ import _NAMES

errorcode = dict(_NAMES)
