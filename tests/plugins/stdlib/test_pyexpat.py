import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from .twins import Twins, across_snapshots, check_alike, limit_of

TWINS = Twins("""
from xml.parsers import expat

NAMES = '''StartElement EndElement CharacterData Comment ProcessingInstruction StartCdataSection
    EndCdataSection StartNamespaceDecl EndNamespaceDecl XmlDecl StartDoctypeDecl EndDoctypeDecl EntityDecl
    AttlistDecl ElementDecl NotationDecl SkippedEntity'''.split()

def events(data, separator, size):
    parser, found = expat.ParserCreate(None, separator), []
    def note(name, arguments):
        if name == "CharacterData" and found[-1][0] == name:
            arguments = [found.pop()[1] + arguments[0]]
        found.append((name, *arguments))
    for name in NAMES:
        setattr(parser, name + "Handler", lambda *arguments, name=name: note(name, arguments))
    try:
        for at in range(0, len(data), size):
            parser.Parse(data[at : at + size])
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        return str(error)
    except (LookupError, ValueError):
        return "unknown encoding"
    return found
""")

DOCUMENTS = [
    '<?xml version="1.0" encoding="utf-8"?>\n<a x="1" y=\'é&lt;\r\n\'>'
    "t&amp;&#x41;\r\n<b/><!-- c --></a>\n<?p d?>",
    '<a xmlns="u" xmlns:p="v"><p:b p:x="1" xml:lang="en"><c xmlns=""/></p:b ><![CDATA[<]]]>]</a>',
    '<!DOCTYPE a [<!ENTITY e "<b>&f;</b>"><!ENTITY f "&#38;#60;x"><!-- c -->]><a x="&f;">&e;</a>',
    '<!DOCTYPE a PUBLIC "p" "s" [<!ATTLIST a x (m|n) "m" y ID #IMPLIED>]><a y=" 1  2 ">&e;</a>',
    '<!DOCTYPE a [<!ELEMENT a (b?,(c|d)*)><!ELEMENT b (#PCDATA|c)*><!NOTATION n SYSTEM "s">%p;]><a/>',
]
_PIECES = [*"<>/&;:'\"= \n\r]![-?#%ax1é\0", "", "<a>", "</a>", "&e;", "&#0;", "]]>", ' x="2"', ' xmlns:p=""']


@st.composite
def documents(draw):
    text = draw(st.sampled_from(DOCUMENTS))
    for _ in range(draw(st.integers(0, 2))):
        at = draw(st.sampled_from(range(len(text))))
        text = (
            text[:at] + draw(st.sampled_from(_PIECES)) + text[at + draw(st.sampled_from([0, 0, 1, 3, 999])) :]
        )
        text = text or "a"
    return text


@settings(max_examples=100)
@given(documents(), st.sampled_from([None, "}"]), st.sampled_from([1, 7, 999]))
def test_documents_give_cpythons_events_or_are_refused_as_there(text, separator, size):
    ours, theirs = TWINS.results("events", text.encode(), separator, size)
    assert ours == theirs or type(ours) is type(theirs) is str


@pytest.mark.parametrize(
    "text",
    [
        *(
            "",
            "text",
            '{"a": 1}',
            "<a>",
            "<a",
            "<a>\n<b></a>",
            "<a/><b/>",
            "<a>&b</a>",
            "<a>\r\n&e;</a>",
            "<a>\1</a>",
        ),
        *(
            "<a x=1/>",
            '<a x="1" x="2"/>',
            "<p:a/>",
            ' <?xml version="1.0"?><a/>',
            "<a><![CDATA[x",
            "<a>1 < 2</a>",
        ),
        '<!DOCTYPE a [<!ENTITY e "&e;">]><a>&e;</a>',
    ],
)
def test_everyday_mistakes_have_cpythons_words_and_places(text):
    TWINS.check("events", text.encode(), "}", 999)


@pytest.mark.slow
def test_element_tree_and_minidom():
    check_alike(
        f"import io\nimport xml.etree.ElementTree as ET\nfrom xml.dom import minidom\ntexts = {DOCUMENTS}",
        "[attempt(lambda: ET.tostring(ET.fromstring(text))) for text in texts]",
        "[ET.fromstring('<a>é</a>'.encode(name)).text for name in ('utf-16', 'utf-16-be', 'utf-8-sig')]",
        'ET.fromstring(b\'<?xml version="1.0" encoding="cp1252"?><a>\\x80</a>\').text',
        "[(event, found.tag) for event, found in ET.iterparse(io.StringIO(texts[1]), ['start', 'end'])]",
        "ET.canonicalize(texts[1]), ET.fromstring(texts[0]).findall('.//b')[0].tag",
        "[minidom.parseString(text).toprettyxml() for text in texts[:2]]",
        "ET.fromstring(b'<a>\\xff</a>')",
        "ET.fromstring('<!DOCTYPE a [<!ENTITY e SYSTEM \"other.xml\">]><a>&e;</a>')",
    )


def test_a_parser_pauses_in_a_handler_and_between_pieces():
    source = """
import xml.etree.ElementTree as ET
class Builder(ET.TreeBuilder):
    def start(self, tag, attributes):
        if tag == "b":
            pause()
        return super().start(tag, attributes)
parser = ET.XMLParser(target=Builder())
parser.feed(text[:-9])
pause()
parser.feed(text[-9:])
ET.tostring(parser.close())
"""
    assert across_snapshots(source, text=DOCUMENTS[2]) == b'<a x="&lt;x"><b>&lt;x</b></a>'


LAUGHS = """
import xml.etree.ElementTree as ET
def document(levels, times, first, body):
    entities = "".join(f'<!ENTITY e{n} "{f"&e{n + 1};" * times}">' for n in range(levels))
    return f'<!DOCTYPE a [{entities}<!ENTITY e{levels} "{first}">]>{body}'
"""


@pytest.mark.parametrize("body", ["<a>&e0;</a>", '<a x="&e0;"/>'])
def test_entities_end_at_a_limit(body):
    assert limit_of(LAUGHS, f"ET.XML(document(12, 10, 'ha', {body!r}))", fuel=200_000) == "fuel"
    assert limit_of(LAUGHS, f"ET.XML(document(300, 1, 'ha', {body!r}))", depth=200) == "depth"


@pytest.mark.slow
def test_entities_cannot_multiply_a_document_where_there_is_no_limit():
    twins = Twins(
        LAUGHS + "def run(): return attempt(ET.XML, document(4, 10, 'h' * 9999, '<a>&e0;</a>'))[1][:28]"
    )
    assert twins.results("run")[0] == "limit on input amplification"
