"""The one printer of values: whole, and as a preview."""

from attrs import frozen
from hypothesis import given, settings
from hypothesis import strategies as st

import guvm
from guvm.engines.display import clip, preview, show
from guvm.host.tools.machines import idle_run
from guvm.plugin import Domain, builtin
from tests.support import output_of, plugin_of

RUN = idle_run(guvm.assemble("mitscript", plugins=["list"]))
VALUES = st.recursive(
    st.none() | st.integers(-9, 999) | st.text("ab", min_size=1, max_size=9),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from("xyz"), inner),
)


@settings(max_examples=60)
@given(VALUES, st.integers(8, 80))
def test_a_preview_is_the_start_of_the_text_and_is_free(value, width):
    whole = show(RUN, shared := [value, value])
    used = RUN.meter.used()
    assert (preview(RUN, shared, width), RUN.meter.used()) == (clip(whole, width), used)


@frozen
class Point:
    x: int


def test_containers_that_show_makes_do_not_print_as_each_other():
    domain = Domain("point", (Point,), show=lambda point: ["P", {"x": point.x}])
    points = plugin_of(value_domains=[domain], builtins=[builtin("point")(lambda x: Point(x))])
    source = "l = list(); i = 0; while (i < 9) { append(l, point(i)); i = i + 1; } print(l);"
    text = output_of(guvm.assemble("mitscript", plugins=["list", points]), source)
    assert "".join(filter(str.isdigit, text)) == "012345678"
