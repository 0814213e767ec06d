import colorsys
import configparser
import difflib
import email
import email.message
import email.policy
import email.utils
import fnmatch
import gettext
import html
import html.parser
import ipaddress
import keyword
import locale
import mimetypes
import pickle
import pprint
import reprlib
import shlex
import string
import textwrap
import tomllib
import uuid
from fractions import Fraction
from urllib.parse import parse_qs, quote, urljoin, urlsplit

settings = configparser.ConfigParser()
settings.read_string("[shop]\nname = Tea\nsign = %(name)s house\nopen = yes\n")
print(settings["shop"]["sign"], settings.getboolean("shop", "open"))
print(tomllib.loads('[a]\nb = [1, 2.5, "x"]\nwhen = 2024-01-02T03:04:05Z\n'))
print(
    *difflib.unified_diff(["tea\n", "cake\n"], ["tea\n", "coke\n"]), difflib.get_close_matches("tae", ["tea"])
)
message = email.message.EmailMessage()
message["To"], message["Subject"] = "Zoë <z@example.org>", "Thé"
message.set_content("Un café.")
again = email.message_from_bytes(bytes(message), policy=email.policy.default)
print(again["Subject"], again["To"].addresses[0].display_name, again.get_content())
print(email.utils.parsedate_to_datetime("Tue, 02 Jan 2024 03:04:05 +0100"))
gettext.install("shop")
print(
    _("tea"),
    gettext.ngettext("cup", "cups", 2),
    fnmatch.filter(["a.py", "b.c"], "*.p?"),
    keyword.iskeyword("if"),
)


class Tags(html.parser.HTMLParser):
    def handle_starttag(self, tag, attributes):
        print(tag, attributes)


Tags().feed(f'<a href="{html.escape("?a&b")}">{html.unescape("&eacute;")}</a>')
print(list(ipaddress.ip_network("10.0.0.0/30").hosts()), ipaddress.ip_address("::1").is_loopback)
print(
    locale.setlocale(locale.LC_NUMERIC, "C"),
    locale.format_string("%.2f", 1.5),
    mimetypes.guess_type("a.html"),
)
value = {"sizes": [Fraction(1, 3), 2**70, b"x", {1.5}], "id": uuid.UUID(int=5), "words": "tea " * 30}
pprint.pprint([pickle.loads(pickle.dumps(value, protocol)) for protocol in (0, 5)], width=60)
print(reprlib.repr(list(range(50))), shlex.split("a 'b c'"), textwrap.shorten("tea and cake " * 9, 30))
print(
    urlsplit("https://a.example:8/b?c=1#d"),
    parse_qs("a=1&a=%C3%A9"),
    quote("é/ "),
    urljoin("http://a/b/c", "../d"),
)
print(uuid.uuid5(uuid.NAMESPACE_DNS, "a"), uuid.uuid4().version, colorsys.rgb_to_hsv(0.2, 0.4, 0.4))
print(string.Formatter().format("{0[a]!r:>{1}} {b.real}{{", {"a": "x"}, 6, b=2))
