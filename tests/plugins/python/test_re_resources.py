"""What matching may take from the host's process, and what other threads may take from it."""

import gc
import time
import tracemalloc

import pytest
import regex

import guvm

MACHINE = guvm.assemble("python")


def test_no_pattern_outlives_its_context():
    source = "import re\nfor i in range(5): re.compile(f'{n} {i} \\U0001F600' + '-' * 500)"
    MACHINE.run(source, {"n": 0})
    tracemalloc.start()
    try:
        for n in range(1, 5):
            MACHINE.run(source, {"n": n})
        gc.collect()
        kept = [trace.size for trace in tracemalloc.take_snapshot().traces if 2000 < trace.size < 2200]
    finally:
        tracemalloc.stop()
    assert len(kept) < 5


def test_the_installed_regex_unites_negated_sets():
    assert MACHINE.run("import re\nre.findall('[^a]|[^b]', 'ab')") == ["a", "b"]


@pytest.mark.parametrize("threads", [1, 3, 12, 40])
@pytest.mark.parametrize(("needed", "fits"), [(0.4, True), (1.7, True), (3.0, False)])
def test_a_match_has_the_same_time_beside_other_threads(monkeypatch, threads, needed, fits):
    """The time-out of `regex` runs as many times faster as there are busy threads. The clock is simulated."""
    worked, compile = [0.0], regex.compile

    class Slow:
        def __init__(self, *arguments, **keywords):
            self.program = compile(*arguments, **keywords)

        def search(self, *arguments, timeout):
            worked[0] += min(timeout / threads, needed)
            if timeout / threads < needed:
                raise TimeoutError("regex timed out")
            return self.program.search(*arguments)

    MACHINE.run("import re")
    monkeypatch.setattr(regex, "compile", lambda *arguments, **keywords: Slow(*arguments, **keywords))
    monkeypatch.setattr(time, "thread_time", lambda: worked[0])
    if fits:
        assert MACHINE.run("import re\nre.search('(?:a|b)*c|b', 'ab').start()") == 1
    else:
        with pytest.raises(guvm.LimitError, match="takes too long"):
            MACHINE.run("import re\nre.search('(?:a|b)*c|b', 'ab')")
        assert worked[0] < 3.5


@pytest.mark.parametrize(
    ("pattern", "longest"),
    [
        ("abc", 1024),
        (r"(\w+)@(\w+)", 24),
        ("a*a*a*a*a*b", -1),
        ("(a+)+b", -1),
        ("(a|a)*b", -1),
        ("(?:a?){30}a{30}", -1),
        ("(?:(?=a*)a)*b", -1),
        ("(?:a|a)" * 30 + "b", -1),
    ],
)
def test_only_a_search_with_few_ways_to_try_goes_without_a_time_out(pattern, longest):
    context = MACHINE.context({"text": pattern})
    context.run("import re\npattern = re.compile(text)")
    assert context._run.namespace["$pattern"].quick[1] == longest
