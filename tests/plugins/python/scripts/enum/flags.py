from enum import Flag, IntFlag, auto


class Access(Flag):
    NONE = 0
    READ = auto()
    WRITE = auto()
    RUN = auto()
    EDIT = READ | WRITE


class Bits(IntFlag):
    A = 1
    B = 2
    D = 8


both = Access.READ | Access.RUN
print(
    list(Access),
    both,
    repr(both),
    both.name,
    both.value,
    list(both),
    len(both),
    both is Access(5),
    {both: 1}[Access(5)],
)
print(
    Access.READ in both,
    Access.WRITE in both,
    ~both,
    both & Access.WRITE,
    bool(both ^ both),
    Access(3),
    Access(7),
    Access(-1),
    Access,
)
print(
    Bits.A | Bits.B,
    repr(Bits.A | 2),
    repr(4 | Bits.A),
    repr(Bits(0)),
    repr(Bits(16)),
    repr(Bits.A + 1),
    repr(Bits.D & 9),
    list(Bits(11)),
)
print(repr(~Access.NONE), repr(~Bits.A), repr(Bits(-2)))
for attempt in (lambda: Access(8), lambda: Access.READ | 1, lambda: 1 in both, lambda: Access("x")):
    try:
        attempt()
    except (ValueError, TypeError) as error:
        print(type(error).__name__)
