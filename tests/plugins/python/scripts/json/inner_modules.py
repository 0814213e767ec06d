import json
from json import scanner
from json.decoder import WHITESPACE, py_scanstring, scanstring
from json.encoder import ESCAPE_DCT, encode_basestring, encode_basestring_ascii

print(encode_basestring('\xe9"'), encode_basestring_ascii("\xe9\n"), ESCAPE_DCT["\t"], json.encoder.INFINITY)
print(scanstring('"a\\n" b', 1), WHITESPACE.match("  a").end(), json.detect_encoding("1".encode("utf-16")))
print(json.encoder.JSONEncoder is json.JSONEncoder, json.decoder.JSONDecoder is json.JSONDecoder)
print(json._default_encoder.encode([1]), hasattr(json, "other"), hasattr(json.encoder, "other"))
for scan in (scanstring, py_scanstring):
    try:
        scan('"a', 1)
    except json.JSONDecodeError as error:
        print(error)


class Shouting(json.JSONDecoder):
    def __init__(self):
        super().__init__()
        self.parse_string = self.shout
        self.scan_once = scanner.py_make_scanner(self)

    def shout(self, *arguments):
        text, end = scanstring(*arguments)
        return text.upper(), end


print(json.loads('{"a": ["b", 1.5, NaN]}', cls=Shouting))
try:
    json.loads('{"a" 1}', cls=Shouting)
except json.JSONDecodeError as error:
    print(error)
