from hypothesis import given, settings
from hypothesis import strategies as st

from .twins import Twins, across_snapshots, check_alike, limit_of

# A subclass of str takes the way of script code, and plain text the short way where it can.
TWINS = Twins("""
import csv, io

class Text(str):
    pass

def rows(lines, options):
    reader, found = csv.reader(lines, **options), []
    for _ in range(len(lines) + 1):
        found.append((attempt(next, reader), reader.line_num))
    return found

def read(lines, options):
    return attempt(rows, lines, options), attempt(rows, [*map(Text, lines)], options)

def line(row, options):
    csv.writer(out := io.StringIO(), **options).writerow(row)
    return out.getvalue()

def write(row, options):
    other = [Text(each) if type(each) is str else each for each in row]
    return [attempt(line, each, options) for each in (row, other, [*row, 1j], [*row, ()])]
""")

OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "delimiter": st.sampled_from(", "),
        "quotechar": st.sampled_from(['"', None]),
        "escapechar": st.just("\\"),
        "lineterminator": st.sampled_from(["\n", "a"]),
        "quoting": st.integers(0, 5),
        **dict.fromkeys(("doublequote", "skipinitialspace", "strict"), st.booleans()),
    },
)
TEXT = st.text('a1,," "\\\n\r', max_size=7)


@settings(max_examples=125)
@given(st.lists(TEXT, max_size=3), OPTIONS)
def test_lines_are_read_as_on_cpython(lines, options):
    TWINS.check("read", lines, options)


@settings(max_examples=75)
@given(st.lists(TEXT | st.sampled_from([None, 1, -2.5, True]), max_size=3), OPTIONS)
def test_rows_are_written_as_on_cpython(row, options):
    TWINS.check("write", row, options)


def test_dialects_and_limits():
    check_alike(
        "import csv",
        "csv.register_dialect('own', csv.unix_dialect, delimiter=';'), [*csv.reader(['a;b'], 'own')]",
        "csv.get_dialect('own').quoting, csv.unregister_dialect('own'), sorted(csv.list_dialects())",
        "csv.Sniffer().sniff('a|b\\n1|2\\n').delimiter, [*csv.DictReader(['a,b', '1'])]",
        "csv.reader([], 'none')",
        "csv.reader([], delimiter='ab')",
        "[*csv.reader(['a' * 131_073])]",
        "[*csv.reader([b'a'])]",
    )


def test_a_reader_and_a_writer_pause_in_the_middle_of_a_record():
    source = """
import csv
def lines():
    for line in ['a;"b\\n', 'c";d\\n', 'e\\n']:
        pause()
        yield line
class File(list):
    def write(self, line):
        pause()
        self.append(line)
csv.writer(out := File()).writerows(csv.reader(lines(), delimiter=";"))
list(out)
"""
    assert across_snapshots(source) == ['a,"b\nc",d\r\n', "e\r\n"]


def test_an_endless_record_ends_at_a_limit():
    source = "next(csv.reader(itertools.repeat('a\",\"\\n')))"
    assert limit_of("import csv, itertools", source, fuel=100_000) == "fuel"


def test_short_long_and_wide_rows_become_dicts():
    check_alike(
        "import csv, io\ndef table(*widths):\n"
        "    return io.StringIO('\\n'.join(','.join(map(str, range(n))) for n in widths))",
        "[*csv.DictReader(table(3, 3, 2, 4))], [*csv.DictReader(table(200, 199, 200))]",
    )
