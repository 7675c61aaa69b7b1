import re

import pytest
from playwright.sync_api import expect
from support import results, rows

from navrisk.workbook._notebook import _catalog


def visit(page, path):
    """Open a page, and check that it asks for nothing but itself."""
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.on("console", lambda message: asked.append(message.text))  # a blocked request is logged here
    page.goto(path.as_uri(), wait_until="networkidle")
    assert [url for url in asked if not url.startswith("data:")] == [path.as_uri()]
    assert page.evaluate("[...document.images].every(image => image.naturalWidth && image.alt.length > 20)")


@pytest.mark.parametrize("name", _catalog.papers())
def test_a_report_stands_alone(page, reproduced, name):
    visit(page, reproduced / name / "report.html")
    assert page.locator("h2").first.inner_text() == "Do its conclusions hold?"
    assert page.locator("math[display=block]").first.bounding_box()["height"] > 10
    assert not any(sign in page.inner_text("main") for sign in ("$", "\\frac", "book.table"))
    assert page.locator("#Your-case").count() == 1
    assert set(_catalog.entry(name).results) <= set(results(reproduced / name))
    assert_nothing_is_cut_off_on_a4(page)


def test_the_index_filters_the_ledger(page, reproduced):
    visit(page, reproduced / "index.html")
    assert page.locator(".paper strong").count() == len(_catalog.papers())
    assert "Gucma" in page.inner_text("main").partition("Number by number")[0]
    ledger = rows(reproduced / "ledger.csv")
    expect(page.locator("#ledger tbody tr:visible")).to_have_count(len(ledger))
    expect(page.locator("#errata tbody tr")).to_have_count(sum(row["verdict"] == "erratum" for row in ledger))
    page.select_option("#paper", "retrofit_safety")
    page.select_option("#verdict", "erratum")
    page.fill("#text", "fig. 3")
    expect(page.locator("#ledger tbody tr:visible")).to_have_count(5)


STUDIES = [name for name, entry in _catalog.catalog().items() if entry.folder == "studies"]
# Whatever reaches past the page, or can be seen only by scrolling sideways inside its own box.
CUT_OFF = """() => [...document.querySelectorAll("main, main *, footer")]
    .filter(each => each.checkVisibility() && !each.parentElement.closest("math"))
    .filter(each => each.getBoundingClientRect().right > document.documentElement.clientWidth + 1
        || (getComputedStyle(each).overflowX == "auto" && each.scrollWidth > each.clientWidth + 1))
    .map(each => each.tagName + ": " + each.textContent.slice(0, 60))"""
A4_INSIDE_MARGINS_PX = 680


@pytest.mark.parametrize("name", STUDIES)
def test_a_studys_report_has_what_its_recipient_needs(page, shipped, name):
    visit(page, shipped(name) / "report.html")
    text = page.inner_text("body")
    assert "made up" in text.splitlines()[0]
    assert page.inner_text("h1") == _catalog.entry(name).question
    headings = page.locator("h2").all_inner_texts()
    assert headings[0] == "Findings"
    assert {"Method in brief", "Limits", "Sources", "Inputs of this run"} <= set(headings)
    assert ("What was read from" in page.inner_text("#findings")) == bool(_catalog.entry(name).files)
    assert "The navrisk maintainers" in text
    assert re.findall(r"\de-(?:1\d|[2-9]\d)|Run All|\bbook\.|\bnan\b", text) == []
    assert_nothing_is_cut_off_on_a_phone(page)
    assert_nothing_is_cut_off_on_a4(page)
    width, height = re.search(rb"/MediaBox \[0 0 (\S+) (\S+)\]", page.pdf(prefer_css_page_size=True)).groups()
    assert (float(width), float(height)) == pytest.approx((595, 842), abs=1.5)


def assert_nothing_is_cut_off_on_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate(CUT_OFF) == []


def assert_nothing_is_cut_off_on_a4(page):
    page.set_viewport_size({"width": A4_INSIDE_MARGINS_PX, "height": 1000})
    page.emulate_media(media="print")
    assert page.evaluate(CUT_OFF) == []
