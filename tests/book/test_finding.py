"""The indexes, and links that lead to the place that they name."""

import copy
import re
from urllib.parse import urldefrag, urljoin

import nbformat
import pytest

from book._tools.list_results import MARKER
from tests.book.pages import PAGES, ROOT, SITE, SOURCES, built

pytestmark = pytest.mark.browser


def statement(box):
    box = copy.copy(box)
    for number in box.select(".eqno"):
        number.extract()
    return "".join("".join(part.get_text() for part in box.find_all(recursive=False)[1:]).split())


def test_the_index_states_every_result_as_its_chapter_does():
    sources = "".join(path.read_text("utf-8") for path in SOURCES)
    titles = dict(re.findall(r"\{admonition\} (Result \d+\.\d+)(.*)", sources))
    entries = built("book/results.html").select(".results .admonition")
    assert [entry.a.get_text() for entry in entries] == list(titles)
    for entry in entries:
        page, anchor = urldefrag(urljoin("book/", entry.a["href"]))
        assert statement(entry) == statement(built(page).find(id=anchor)) != ""
        assert f"({entry.find(class_='status').get_text()})" in titles[entry.a.get_text()]


def links_of(path, selector="a[href]"):
    """Yield each link's words, page and anchor."""
    for link in built(path).select(selector):
        yield " ".join(link.get_text().split()), *urldefrag(urljoin(path, link["href"]))


def test_every_page_of_the_site_can_be_reached_by_links():
    reached = {page for _, page, _ in links_of("book/notation.html")}
    assert "genindex.html" in reached
    reached |= {page for _, page, _ in links_of("genindex.html")}
    generated = {path.name for path in SITE.glob("*.html")} - {"index.html", "search.html"}
    assert {*PAGES, *generated} <= reached


def prose_of(source):
    if source.suffix == ".md":
        return source.read_text("utf-8")
    cells = nbformat.read(source, 4).cells
    shown = [each.data.get("text/markdown", "") for c in cells for each in c.get("outputs", [])]
    return "\n".join([cell.source for cell in cells if cell.cell_type == "markdown"] + shown)


def letters(text):
    return re.sub("[^a-z0-9]", "", text.lower())


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source.stem)
def test_a_link_to_a_section_opens_that_section(source):
    path = source.relative_to(ROOT).with_suffix(".html").as_posix()
    links = [link for link in links_of(path, "article a.reference") if link[1] in PAGES]
    arrivals = {(page, letters(anchor)) for _, page, anchor in links}
    prose = prose_of(source).partition(MARKER)[0]  # The site has its own list of results.
    for name, anchor in re.findall(r"\]\((?:([\w./]+)\.(?:md|ipynb))?#(.*?)\)", prose):
        assert (urljoin(path, name and f"{name}.html"), letters(anchor)) in arrivals
    for words, page, anchor in links:
        title, *sections = (letters(each["id"]) for each in built(page).select("article section"))
        if not anchor and letters(words) != title:
            assert letters(words) not in sections, f"“{words}” names a section of {page}"
