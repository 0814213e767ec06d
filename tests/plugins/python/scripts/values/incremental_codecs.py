import codecs

TEXT = "a\u3042\n\u304b\u309a\u4e2d+"

for name in ("utf-8-sig", "utf-16", "utf-7", "iso2022_jp", "euc_jis_2004", "gb18030", "cp1252"):
    encoder, decoder = codecs.getincrementalencoder(name)("replace"), codecs.getincrementaldecoder(name)()
    data = b"".join(encoder.encode(character) for character in TEXT) + encoder.encode("", True)
    parts = []
    for at in range(len(data)):
        state = decoder.getstate()
        decoder.reset()
        decoder.setstate(state)
        parts.append(decoder.decode(data[at : at + 1], at + 1 == len(data)))
    print(name, data, ascii(parts), encoder.getstate())


def search(name):
    if name == "test_upper":
        return codecs.CodecInfo(
            lambda text, errors="strict": (text.upper().encode(), len(text)),
            lambda data, errors="strict": (bytes(data).decode().lower(), len(data)),
        )


codecs.register(search)
print("ab".encode("test-upper"), b"AB".decode("test-upper"), bytearray("ab", "test-upper"))
codecs.unregister(search)
print(codecs.encode("ab", "rot13"), ("\xe9" * 300).encode("punycode")[:9])
