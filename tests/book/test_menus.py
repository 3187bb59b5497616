"""The sidebar, a phone's drawers, and the buttons above the page."""

import pytest
from playwright.sync_api import expect

from tests.book.pages import DESKTOP, PHONE

pytestmark = pytest.mark.browser

SETTLED = "() => Promise.allSettled(document.getAnimations().map(each => each.finished))"
FLOATING = """() => [...document.querySelectorAll('body :is(a, button)')]
  .filter(part => part.checkVisibility({visibilityProperty: true}))
  .filter(part => getComputedStyle(part).position === 'fixed').map(part => part.outerHTML)"""


def test_hiding_the_sidebar_cuts_off_nothing(visit):
    page, _ = visit("book/references.html", **DESKTOP)
    page.locator("button.primary-toggle:visible").click()
    expect(page.locator(".bd-sidebar-primary")).to_be_hidden()
    for width in (1000, 1280, 1366, 1440, 1920):
        page.set_viewport_size({"width": width, "height": 800})
        page.evaluate(SETTLED)
        assert page.locator("main").bounding_box()["x"] >= -0.5
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_the_menus_follow_the_reader(visit):
    page, _ = visit("book/contributing.html", viewport={"width": 1280, "height": 500})
    page.locator(".bd-sidebar-primary").evaluate("menu => { menu.scrollTop = 0 }")
    page.locator("article").get_by_role("link", name="speed and memory").click()
    current = page.locator(".bd-sidenav li.current > a")
    expect(current).to_have_text("Performance")
    expect(current).to_be_in_viewport(ratio=0.9)

    page.goto(page.url.replace("performance.html", "api.html#plurality_lib.book.table"))
    expect(page.locator("#pst-page-toc-nav a.active")).to_be_in_viewport(ratio=0.9)


def test_a_drawer_closes_after_a_choice(visit):
    page, _ = visit("book/references.html", **PHONE)
    drawer = page.locator("dialog[open]")
    page.locator("button.secondary-toggle").click()
    drawer.get_by_role("link", name="Numerical methods").click()
    expect(drawer).to_have_count(0)
    expect(page.locator("#numerical-methods > h2")).to_be_in_viewport()

    page.locator("button.primary-toggle:visible").click()
    drawer.get_by_role("link", name="References").click()
    expect(drawer).to_have_count(0)

    page.locator("button.primary-toggle:visible").click()
    drawer.get_by_role("link", name="Index of the library").click()
    expect(page.locator("article h1")).to_have_text("Index")
    page.evaluate("history.back()")  # Firefox does not report a page that it has kept alive.
    expect(page.locator("article h1")).to_contain_text("References")
    expect(drawer).to_have_count(0)


def test_the_way_back_to_the_top_covers_nothing(visit):
    page, _ = visit("book/references.html", reduced_motion="reduce", **PHONE)
    button = page.get_by_role("button", name="Back to top")
    expect(button).to_be_hidden()
    for top in (900, 600):  # The theme's own button comes when the reader scrolls back.
        page.evaluate("top => { scrollTo(0, top); return new Promise(requestAnimationFrame) }", top)
    expect(button).to_be_in_viewport()
    assert page.evaluate(FLOATING) == []
    page.get_by_role("button", name="Download").focus()
    assert page.evaluate("scrollY") == pytest.approx(600, abs=1)
    box, bar = button.bounding_box(), page.locator(".bd-header-article").bounding_box()
    assert box["y"] + box["height"] <= bar["y"] + bar["height"]
    button.click()
    page.wait_for_function("scrollY === 0")
