import re

pattern = re.compile(r"(?P<key>\w+) \s* = \s* (\d+)?  # a setting", re.VERBOSE | re.I)
print(pattern, pattern.flags, pattern.groups, dict(pattern.groupindex), re.I | re.M, re.S & re.I, re.M == 8)
for match in pattern.finditer("a = 1, bb=, c =33", 1):
    for _ in range(20):
        pass
    print(
        match, match["key"], match.group(0, 2), match.groups("-"), match.span(2), match.lastgroup, match.pos
    )
    print(match.expand(r"\2:\g<key>\t"), match.re == pattern, isinstance(match, re.Match))

print(re.sub(r"\d+", lambda match: str(int(match[0]) * 2), "3 cats, 10 dogs", count=1), re.escape("a.b c"))
print(
    re.split(r"(,)|;", "a,b;c"),
    re.findall(r"x*", "axb"),
    re.subn("", "-", "ab"),
    re.sub(b"a", rb"\n", b"bab"),
)
print(re.Pattern[str], re.Match[bytes])
try:
    re.compile("a\n(b")
except re.error as error:
    print(error, error.msg, error.pos, error.lineno, error.colno)
