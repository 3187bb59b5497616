"""Every address of a release still leads to what it named."""

import json
import re
from urllib.parse import urldefrag, urljoin

import pytest

from book._ext.links import Item
from book._ext.released import ReleasedPage, released_pages
from book._tools.renumber import read_pages, renumbered
from tests.book.pages import ROOT, SITE, built

NUMBERED = re.compile(r"(Figure|Table|Result|Eq\.) ")


def follow(path, anchor):
    """Return the element at which a browser arrives, if any."""
    script = built(path).find("script", string=re.compile("const forwards"))
    forwards = json.loads(re.search(r"\{\".*\}|\{\}", script.string)[0]) if script else {}
    moved = built(path).find("link", rel="canonical")
    if anchor in forwards:
        return follow(*urldefrag(urljoin(path, forwards[anchor])))
    return follow(urljoin(path, moved["href"]), anchor) if moved else built(path).find(id=anchor)


def shown_name(element):
    if "math" in element.get("class", []):
        return "Eq. " + element.find(class_="eqno").get_text().rstrip("#")
    holder = element.find_next("blockquote") if element.name == "span" else element
    return re.search(r"\w+ \d+\.\d+", holder.get_text())[0]


@pytest.mark.browser
@pytest.mark.parametrize("name", released_pages())
def test_every_released_anchor_leads_to_what_it_named(name):
    page, path = released_pages()[name], f"{name}.html"
    assert [anchor for anchor in [*page.kept, *page.targets] if not follow(path, anchor)] == []
    for anchor, target in page.targets.items():
        if NUMBERED.match(target):
            assert shown_name(follow(path, anchor)) == target


@pytest.mark.browser
@pytest.mark.parametrize("name", released_pages())
def test_every_released_download_is_that_of_the_page_today(name):
    page = released_pages()[name]
    old, new = (SITE / "_sources" / f"{each}{page.source}" for each in (name, page.now))
    assert old.read_bytes() == new.read_bytes() != b""


@pytest.mark.browser
@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("notebooks/10_deadlines.html#how-long-a-lead-lasts", "How long a lead lasts"),
        ("notebooks/13_best_number.html#result-13-4", "a lower bound on the mean"),
        ("notebooks/14_few_contacts.html#table-14-2", "The slope of the exact mean"),
        ("book/api.html#plurality_lib.plots.show", "plurality_lib.book.show"),
    ],
)
def test_a_browser_is_forwarded_with_its_query_and_fragment(address, words, origin, open_offline):
    page, _ = open_offline(origin, address.replace("#", "?poll=5,3,2#"))
    page.locator(":target", has_text=words).wait_for()
    assert page.evaluate("location.search") == "?poll=5,3,2"


@pytest.mark.browser
@pytest.mark.parametrize("scripts", [True, False])
def test_a_moved_page_forwards_without_a_fragment(scripts, origin, open_offline):
    page, _ = open_offline(origin, "notebooks/11_claims.html", java_script_enabled=scripts)
    page.wait_for_url("**/notebooks/16_claims.html")


def test_a_new_item_does_not_take_a_released_anchor(monkeypatch):
    targets = {"figure-4-1": "Figure 4.1", "figure-4-2": "Figure 4.3"}
    pages = {"four": ReleasedPage("four", [], targets)}
    monkeypatch.setattr("book._ext.links.released_pages", lambda: pages)
    anchors = [Item("Figure", f"4.{number}", "four").anchor for number in (1, 2, 3)]
    assert anchors == ["figure-4-1", "figure-4-2b", "figure-4-3"]


def test_released_anchors_follow_their_items_through_a_renumbering():
    pages, listed = read_pages(), ROOT / "book/released.yml"
    pages[ROOT / "notebooks/01_model.ipynb"] = (
        "**Figure 1.new. " + pages[ROOT / "notebooks/01_model.ipynb"]
    )
    before, after = (
        int(re.search(r"figure-1-1: Figure 1\.(\d+)", each[listed])[1])
        for each in (pages, renumbered(pages))
    )
    assert after == before + 1
