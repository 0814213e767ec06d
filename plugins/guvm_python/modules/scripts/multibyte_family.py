"""The codecs of one family, such as those for Japanese."""

from _multibytecodec import MultibyteCodec

getcodec = MultibyteCodec
