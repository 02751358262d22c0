"""The page at /, in Chromium."""

import json
import os
import re
import shutil

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from fixdec.v1.decimal_pb2 import Rounding
from tests.server.calls import await_gauges
from tests.server.http.calls import SLOW, http_server
from tests.support.server import WAIT_SECONDS, wait_until
from tests.support.tools import require
from tests.system.programs import run

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
MARKUP = "<img src=x onerror=alert(1)>"

expect.set_options(timeout=WAIT_SECONDS * 1000)


@pytest.fixture(scope="module")
def server():
    with http_server() as server:
        yield server


@pytest.fixture(scope="module")
def browser():
    require("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)


@pytest.fixture
def page(browser, server):
    with browser.new_context(permissions=["clipboard-read", "clipboard-write"]) as context:
        page = context.new_page()
        page.goto(server.url)
        yield page


def calculate(page, formula, variables="", scale=""):
    page.get_by_label("Formula").fill(formula)
    page.get_by_label("Variables").fill(variables)
    page.get_by_label("Scale").fill(scale)
    page.get_by_role("button", name="Calculate").click()


def expect_answer(page, result, exactness):
    expect(page.locator("#answer")).to_be_visible()
    assert page.locator("#answer p").all_inner_texts() == [result, exactness]


def expect_failure(page, cause):
    expect(page.locator("#failure")).to_be_visible()
    assert cause in page.locator("#message").inner_text()
    expect(page.locator("#answer")).to_be_hidden()


def run_copied_command(page, **variables):
    require("curl")
    page.get_by_role("button", name="Copy").click()
    expect(page.get_by_role("status")).to_have_text("Copied")
    command = page.evaluate("navigator.clipboard.readText()")
    return json.loads(run("sh", "-c", command, env=os.environ | {"no_proxy": "*", **variables}))


def test_it_works_by_keyboard_alone_and_fetches_nothing_else(page, server):
    fetched, complaints = [], []
    page.on("request", lambda request: fetched.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.reload()
    expect(page.get_by_label("Formula")).to_be_focused()
    for text in ("a / b", "a = 2\nb=3", "4"):
        page.keyboard.press("Control+A")
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    page.keyboard.type("Down")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect_answer(page, "0.6666", "Rounded")
    page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Copy")).to_be_focused()
    assert fetched == [server.url, f"{server.url}fixdec.v1.DecimalService/Evaluate"]
    assert complaints == []


def test_it_offers_every_mode(page):
    modes = page.locator("option").evaluate_all("options => options.map(it => it.value)")
    assert modes == ["", *Rounding.keys()[1:]]


def test_no_scale_is_exact_and_zero_is_a_scale(page):
    calculate(page, "0.1 + 0.20000000000000000001")
    expect_answer(page, "0.30000000000000000001", "Exact")
    calculate(page, "2.5", scale="0")
    expect_answer(page, "2", "Rounded")
    page.get_by_label("Scale").fill("two")
    expect(page.locator("#answer")).to_be_hidden()
    page.keyboard.press("Enter")
    expect_failure(page, "scale: it must be a whole number")


@pytest.mark.parametrize(
    ("formula", "variables", "before", "marked"),
    [
        ("[😀] + 1 / 0", "😀 = 1", "[😀] + 1 ", "/"),
        ("1 +", "", "1 +", " "),
        ("x", "x = 12a4", "12", "a"),
    ],
)
def test_an_errors_place_is_marked(page, formula, variables, before, marked):
    calculate(page, formula, variables)
    expect_failure(page, "position")
    parts = page.locator("#place").evaluate("it => [...it.childNodes].map(n => n.textContent)")
    assert parts[:2] == [before, marked]
    expect(page.locator("mark")).to_be_visible()
    at_fault = "Variables" if formula == "x" else "Formula"
    expect(page.get_by_label(at_fault)).to_have_attribute("aria-invalid", "true")


def test_a_bad_line_of_variables_is_named(page):
    calculate(page, "x", "x 1")
    expect_failure(page, '"x 1"')
    calculate(page, "x", "x = 1\nx = 2")
    expect_failure(page, '"x" is given twice')


def test_what_was_typed_is_only_ever_text(page):
    for formula, variables in [(MARKUP, ""), ("x", "x = <img src>"), ("x", "<img src>")]:
        calculate(page, formula, variables)
        expect(page.locator("#failure")).to_contain_text("<img src")
        assert page.locator("img").count() == 0


def test_the_policy_refuses_markup_and_other_scripts(page):
    with pytest.raises(Error, match="TrustedHTML"):
        page.evaluate("document.body.innerHTML = '<b>bold</b>'")
    policy = page.reload().headers["content-security-policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy


def test_the_copied_command_gives_the_same_answer(page):
    name = "it's $HOME `x` \\ !"
    calculate(page, f"[{name}] / __proto__", f"[{name}] = 2\n__proto__ = 3", "3")
    expect_answer(page, "0.667", "Rounded")
    assert run_copied_command(page) == {"result": "0.667", "inexact": True}


def test_it_asks_for_a_token_only_where_one_is_needed(page, tmp_path):
    token = page.get_by_label("Token")
    expect(token).to_be_hidden()
    (tmp_path / "token").write_text("s3cret")
    with http_server("--token-file", tmp_path / "token") as guarded:
        page.goto(guarded.url)
        calculate(page, "1 + 2")
        expect(token).to_be_focused()
        token.fill("wrong")
        token.press("Enter")
        expect_failure(page, "not this server's")
        token.fill("s3cret")
        token.press("Enter")
        expect_answer(page, "3", "Exact")
        assert "s3cret" not in page.locator("#curl").inner_text()
        assert run_copied_command(page, TOKEN="s3cret")["result"] == "3"
    calculate(page, "1 + 2")
    expect_failure(page, "cannot be reached")


def test_editing_the_formula_hangs_up_on_its_call(page, server):
    calculate(page, SLOW["expression"])
    await_gauges(server, running_calls=1)
    page.get_by_label("Formula").fill("1")
    wait_until(lambda: server.metric("fixdec_calls_total", method="Evaluate", status="CANCELLED"))


def test_nothing_is_wider_than_a_phone(page):
    page.set_viewport_size({"width": 320, "height": 640})
    for formula, shown in [("10^200000", "of 200,001 characters"), ("1" * 300 + "+", "position")]:
        calculate(page, formula)
        expect(page.locator("#outcome")).to_contain_text(shown)
        expect(page.locator("#outcome")).to_be_in_viewport()
        assert page.evaluate("document.documentElement.scrollWidth") == 320


def work_sheet(page, **fields):
    """Returns each table that the sheet view shows, by caption, as rows of texts."""
    for label, text in fields.items():
        page.get_by_label(re.compile(f"^{label}")).fill(text)
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator("#working")).to_be_hidden()
    return page.locator("#tables:visible table").evaluate_all(
        """tables => Object.fromEntries(tables.map(table => [table.caption.textContent,
            [...table.rows].map(row => [...row.cells].map(cell => cell.textContent))]))"""
    )


@pytest.fixture
def sheet_view(page):
    page.get_by_role("button", name="A whole sheet").click()
    return page


def test_the_invoice_and_the_loan_load_and_are_worked(sheet_view):
    tables = work_sheet(sheet_view)
    assert tables["Values"] == [["total"], ["83.25"]]
    assert tables["Groups"][1:] == [["19", "64.23", "12.20"], ["7", "6.37", "0.45"]]
    assert tables["Rows"][2] == ["Cheese", "0.75", "8.49", "7", "6.37"]
    assert run_copied_command(sheet_view)["values"] == {"total": "83.25"}
    sheet_view.get_by_role("button", name="Loan").click()
    header, first, *_, last = work_sheet(sheet_view)["Rows"]
    assert header == ["month", "interest", "paid", "balance"]
    assert (first, last[::3]) == (["1", "833.33", "1073.64", "199759.69"], ["360", "0.00"])


def test_a_pasted_table_stays_text(sheet_view):
    table = f'k\t\tnet\n"two\nlines, ""quoted"""\t\t 1.50\n{MARKUP}\t\t2\n\n'
    tables = work_sheet(sheet_view, Sheet="t = avg(net / 3 by k)", Table=table, Scale="2")
    expected = [["k", "t (rounded)"], ['two\nlines, "quoted"', "0.50"], [MARKUP, "0.67"]]
    assert tables["Groups"] == expected
    assert sheet_view.locator("img").count() == 0


@pytest.mark.parametrize(
    ("table", "cause"),
    [("a,b\n1,2\n1,5,2", "Row 2 under"), ("a;a\n1;2", 'named "a"'), ("a\n1,5", "has a comma")],
)
def test_a_bad_table_is_named(sheet_view, table, cause):
    work_sheet(sheet_view, Sheet="s = sum(a)", Table=table)
    expect_failure(sheet_view, cause)
    expect(sheet_view.get_by_label("Table")).to_have_attribute("aria-invalid", "true")


def test_the_failing_line_is_marked(sheet_view):
    work_sheet(sheet_view, Sheet="[😀] = 1\nb = 1 / (qty - 12)\nc = 2")
    expect_failure(sheet_view, 'row 2: sheet: step "b"')
    assert sheet_view.locator("mark").inner_text() == "b = 1 / (qty - 12)"


def test_a_long_sheet_is_cut_and_fits_a_phone(sheet_view):
    sheet_view.set_viewport_size({"width": 320, "height": 640})
    tables = work_sheet(sheet_view, Sheet="k = sequence(1001) * 1e200", Table="")
    assert len(tables["Rows: the first 1,000 of 1,001"]) == 1001
    assert sheet_view.evaluate("document.documentElement.scrollWidth") == 320
