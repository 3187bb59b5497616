"""How the built pages read on a phone and on paper."""

import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.book.measures import (
    CUT_CODE,
    HIDDEN_WITHOUT_CUE,
    MARGINS,
    STICKING_OUT,
    STRANDED_PUNCTUATION,
    UNFOLD,
    own_entry,
)
from tests.book.pages import GENERATED_PAGES, PAGES, PHONE

pytestmark = pytest.mark.browser

PALEST_INK = """() => Math.max(...[...document.querySelectorAll('article :is(p, p *, pre *)')]
  .map(part => getComputedStyle(part).color.match(/[\\d.]+/g).slice(0, 3))
  .map(([red, green, blue]) => 0.3 * red + 0.59 * green + 0.11 * blue))"""


def assert_fits(page, width):
    page.set_viewport_size({"width": width, "height": 700})
    page.evaluate(UNFOLD)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate(STICKING_OUT) == []


def assert_pictures_suit_the_dark(page):
    assert page.locator("html").get_attribute("data-theme") == "dark"
    for picture in page.locator("article img:visible").all():
        # Dark ink needs light paper behind it, but pure white would glare.
        shades = Image.open(io.BytesIO(picture.screenshot())).convert("L")
        assert 200 < np.percentile(shades, 85) < 225
        assert picture.evaluate("image => getComputedStyle(image).padding") == "0px", "a frame"


def assert_the_drawer_opens_at_the_page(page):
    entry = own_entry(page)
    expect(entry).not_to_be_in_viewport()
    page.locator("button.primary-toggle:visible").click()
    expect(entry).to_be_in_viewport(ratio=0.9)


@pytest.mark.parametrize("path", PAGES)
def test_the_page_reads_well_on_a_phone_in_the_dark(path, visit):
    """Loading a page takes longer than most checks, so they share one load."""
    page, problems = visit(path, color_scheme="dark", **PHONE)
    page.add_style_tag(content=":root { scroll-behavior: auto !important }")
    assert_pictures_suit_the_dark(page)
    page.evaluate(UNFOLD)
    assert page.evaluate(HIDDEN_WITHOUT_CUE) == []
    assert page.evaluate(STRANDED_PUNCTUATION) == []
    assert min(page.evaluate(MARGINS)) >= 14
    assert_fits(page, 375)
    assert_fits(page, 320)
    assert page.evaluate(HIDDEN_WITHOUT_CUE) == []
    assert_the_drawer_opens_at_the_page(page)
    assert problems == []


@pytest.mark.parametrize("path", GENERATED_PAGES)
def test_a_generated_page_fits_a_small_phone(path, visit):
    page, problems = visit(path, **PHONE)
    expect(page.locator("[aria-busy=true]")).to_have_count(0, timeout=60_000)
    assert_fits(page, 320)
    assert problems == []


def test_the_check_notices_stranded_punctuation(visit):
    page, _ = visit("notebooks/09_growth_exponents.html", **PHONE)
    page.add_style_tag(content=".unbroken { white-space: normal } article p { width: 9em }")
    assert page.evaluate(STRANDED_PUNCTUATION)


def test_the_checks_notice_what_is_cut_off(visit):
    page, _ = visit("notebooks/02_master_equation.html", **PHONE)
    assert page.evaluate(CUT_CODE)
    page.locator("article table").first.evaluate("table => table.style.minWidth = '900px'")
    page.evaluate("document.querySelectorAll('.scroll-cue').forEach(cue => cue.remove())")
    assert page.evaluate(HIDDEN_WITHOUT_CUE)
    page.add_style_tag(content=".prev-next-title { white-space: nowrap }")
    assert page.evaluate(STICKING_OUT)


def test_every_verdict_is_whole_on_a_phone_and_has_its_own_colour(visit):
    page, _ = visit("notebooks/16_claims.html", **PHONE)
    tables = page.locator("table:has(.verdict)").all()
    assert tables
    for table in tables:
        assert table.evaluate("table => table.getBoundingClientRect().right <= innerWidth")
    looks = page.locator(".verdict").evaluate_all(
        "all => all.map(each => [each.textContent, getComputedStyle(each).backgroundColor])"
    )
    assert len(set(map(tuple, looks))) == len(set(dict(looks).values())) == 4


@pytest.mark.parametrize(
    ("mention", "content"),
    [
        ("Figure 4.1", ":target img, :target + * img, img:target"),
        ("Eq. (2.2)", ":target mjx-container"),
        ("Result 9.2", ":target .admonition-title"),
    ],
)
def test_a_mention_leads_to_its_target(mention, content, visit):
    page, _ = visit("book/notation.html" if mention[0] == "R" else "book/introduction.html")
    page.get_by_role("link", name=mention).first.click()
    page.wait_for_selector(":target", state="attached")
    assert page.locator(content).count() == 1


def test_a_solution_hides_its_check(visit):
    page, _ = visit("notebooks/01_model.html")
    solution = page.locator("details.sd-dropdown").first
    outcome = solution.get_by_text("✓ Checked.")
    assert not outcome.is_visible()
    solution.locator("summary").first.click()
    assert outcome.is_visible()


def test_print_shows_the_solutions_and_still_pictures_in_dark_ink_and_nothing_to_press(visit):
    page, _ = visit("notebooks/06_finite_population.html", color_scheme="dark")
    controls = page.locator("article :is(details.hide summary, input, canvas, .plurality-readout)")
    on_paper = page.locator(".plurality-live > img, .sd-summary-content > p")
    assert controls.filter(visible=True).count() > 5
    assert on_paper.filter(visible=True).count() == 0
    assert page.evaluate(PALEST_INK) > 200
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert page.evaluate(PALEST_INK) < 140
    assert controls.filter(visible=True).count() == 0
    assert on_paper.evaluate_all("all => all.length > 1 && all.every(e => e.checkVisibility())")
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.locator("html").get_attribute("data-theme") == "dark"
