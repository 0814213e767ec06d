import json
from json.decoder import JSONDecodeError


class Point:
    def __init__(self, x, y):
        self.x, self.y = x, y

    def __repr__(self):
        return f"Point({self.x!r}, {self.y!r})"


class Encoder(json.JSONEncoder):
    def default(self, o):
        return {"x": o.x, "y": o.y} if isinstance(o, Point) else super().default(o)


class Decoder(json.JSONDecoder):
    def __init__(self, **options):
        super().__init__(object_hook=lambda fields: Point(**fields), **options)


class File:
    text = ""

    def write(self, text):
        self.text += text

    def read(self):
        return self.text


file = File()
json.dump([Point(1, Point(2.5, None))], file, cls=Encoder, indent=1)
print(file.text, json.load(file, cls=Decoder, parse_float=str), json.JSONDecoder().raw_decode("x[1] rest", 1))

ring = Point(0, [])
ring.y.append(ring)
for value in (ring, {1, 2}):
    try:
        Encoder().encode(value)
    except (TypeError, ValueError) as error:
        print(error)

try:
    json.loads('{"a":\n [1 2]}')
except json.decoder.JSONDecodeError as error:
    print(
        isinstance(error, ValueError),
        error.msg,
        error.lineno,
        error.colno,
        error.pos,
        repr(error),
        type(error),
    )
print(JSONDecodeError("Own", "doc", 1))
