"""The page that `guvm trace --html` writes, in a real browser where there is one."""

import shutil

import pytest

from tests.support.commands import command, saved

MARKUP = "</script><img src=x onerror=alert(1)><!-- {{data}} &amp; \U0001f600"
SOURCE = f'x = 1;\ntext = "{MARKUP}"; print(text);\nx = 2;\ny = x / 0;\n'


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or pytest.skip("needs Chromium")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def opened(browser, tmp_path):
    page, events = browser.new_page(), []
    for kind in ("pageerror", "dialog", "request"):
        page.on(kind, lambda _, kind=kind: events.append(kind))

    def open_trace(source, *flags):
        command("trace", saved(tmp_path, "p.mit", source), "--html", tmp_path / "p.html", *flags)
        page.goto((tmp_path / "p.html").as_uri())
        return page

    yield open_trace
    page.close()
    assert events == ["request"]  # the page itself


def test_the_keyboard_steps_forward_and_back(opened):
    page = opened(SOURCE)

    def after(key):
        page.keyboard.press(key)
        return page.get_attribute("#source .current", "data-line"), page.inner_text("#state").split("\n")[-1]

    assert after("ArrowLeft") == ("1", "")
    assert after("ArrowRight") == ("2", "x = 1")
    assert not page.is_visible("#error") and not page.inner_text("#output")
    assert after("End") == after("ArrowRight") == ("4", "x = 2")
    assert page.inner_text("#state mark") == "2" and page.inner_text("#counter") == "Step 5 of 5"
    assert "divide by zero" in page.inner_text("#error") and page.is_visible("#error")
    assert after("ArrowLeft") == ("3", "x = 1")
    assert after("Home") == ("1", "")
    page.click("#source [data-line='3']")
    page.click("#next")
    assert after("ArrowLeft") == ("3", "x = 1")


def test_a_scripts_text_stays_text(opened):
    page = opened(SOURCE)
    for _ in range(2):
        page.keyboard.press("ArrowRight")
    assert page.inner_text("#source mark") == "print(text);"
    page.keyboard.press("End")
    assert all(MARKUP in page.inner_text(part) for part in ("#source", "#state", "#output"))
    assert page.locator("img").count() == 0


def test_an_empty_program(opened):
    assert opened("").inner_text("#counter") == "Step 1 of 1"


def test_the_page_is_capped(tmp_path):
    source = f'text = "{"x" * 20_000}";\nwhile (true) {{ print(text); }}\n' + "// filler\n" * 50_000
    out = tmp_path / "p.html"
    ran = command("trace", saved(tmp_path, "p.mit", source), "--html", out, "--steps", 200)
    assert ran.returncode == 3 and "200 steps" in out.read_text(encoding="utf-8")
    assert out.stat().st_size < 200_000


def test_a_wrong_path_is_refused_before_the_run(tmp_path):
    path = saved(tmp_path, "p.mit", "print(1);")
    for out, message in ((tmp_path / "no" / "p.html", "cannot write"), (path, "would overwrite")):
        ran = command("trace", path, "--html", out)
        assert (ran.returncode, ran.stdout) == (2, "") and message in ran.stderr
    assert path.read_text() == "print(1);"


def test_a_step_in_a_module_marks_that_modules_line(opened, tmp_path):
    module = saved(tmp_path, "tools.mit", "double = fun(n) {\n    return 2 * n;\n};")
    page = opened("x = tools.double(4);\nprint(x);", "--module", module)
    assert page.inner_text("#source h3") == str(module)
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#source .current").strip() == "return 2 * n;"
    assert f"line 2 of {module}, in double" in page.text_content("#place")
    page.click("text=print(x);")
    assert page.inner_text("#source .current") == "print(x);" and "x = 8" in page.inner_text("#state")
