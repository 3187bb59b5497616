"""The book as one PDF. Printing it already fails on a broken link, formula or picture."""

import re
import unicodedata
from collections import defaultdict
from types import SimpleNamespace

import nbformat
import pikepdf
import pypdfium2 as pdfium
import pytest

from book._tools.pdf.paper import article_on_paper
from book._tools.pdf.press import open_manuscript
from tests.book.pages import NOTEBOOKS, PAGES, SITE

pytestmark = pytest.mark.browser

SOURCES = "".join(path.read_text("utf-8") for path in NOTEBOOKS)


@pytest.fixture(scope="module")
def pdf():
    """The book as a viewer shows it."""
    with pdfium.PdfDocument(SITE / "book.pdf") as book:
        yield book


@pytest.fixture(scope="module")
def structure():
    """The book as the objects of its file."""
    with pikepdf.open(SITE / "book.pdf") as book:
        yield book


@pytest.fixture(scope="module")
def pages(pdf):
    """Each page's text without its footer, which is drawn first."""
    return [page.get_textpage().get_text_range().partition("\n")[2] for page in pdf]


@pytest.fixture(scope="module")
def texts(pages):
    """The same for searching. A PDF has ligatures, and keeps no reliable spaces."""
    return [squeezed(page) for page in pages]


@pytest.fixture(scope="module")
def chapters(pdf):
    """The slice of pages of each title in the outline."""
    entries = [entry for entry in pdf.get_toc() if entry.level == 0]
    starts = [*(entry.get_dest().get_index() for entry in entries), len(pdf)]
    return {entry.get_title(): slice(*starts[k : k + 2]) for k, entry in enumerate(entries)}


@pytest.fixture(scope="module")
def links(structure):
    """Each link, after the index of its page."""
    sheets = enumerate(structure.pages)
    return [(index, link) for index, page in sheets for link in page.get("/Annots", [])]


def squeezed(text):
    return "".join(unicodedata.normalize("NFKC", text).replace("\N{ZERO WIDTH SPACE}", "").split())


def test_the_outline_and_the_contents_lead_to_every_page_of_the_site(chapters, texts):
    assert len(chapters) == len(PAGES) + 1
    for title, place in chapters.items():
        assert squeezed(title) in texts[place.start][:80]
        assert f"{squeezed(title)}{place.start + 1}" in texts[1] + texts[2]


def test_every_figure_table_result_and_solution_is_printed(structure, texts):
    text = "".join(texts)
    items = set(re.findall(r"(?:\*\*|admonition} )(\w+ \d+\.\d+[.:])", SOURCES))
    assert [item for item in items if squeezed(item) not in text] == []
    pictures = sum(len(page.Resources.get("/XObject", {})) for page in structure.pages)
    assert pictures >= sum("Figure" in each for each in items)
    solutions = re.findall(r"Exercise\d,page\d+", text)
    assert len(solutions) == text.count("Solutiononpage") == SOURCES.count("{dropdown} Solution")


def test_nothing_printed_is_meant_for_a_screen(texts):
    assert not re.findall(r"Showthecode|Hidethecode|Trythis|Drag|page000", "".join(texts))


@pytest.mark.parametrize("titles", ["Introduction", r"\d+\. |Index of results|Notation|Solutions"])
def test_the_text_sends_nobody_to_a_fold_or_a_control(titles, chapters, pages):
    text = "\n".join(page for t in chapters if re.match(titles, t) for page in pages[chapters[t]])
    assert text
    words = r"(?:un)?folded|sliders?|online|drag|click|buttons?|rocket|your\sbrowser"
    assert re.findall(rf"(?i).*\b(?:{words})\b.*", text) == []


@pytest.mark.parametrize(
    ("on_screen", "on_paper"),
    [
        ("One. Online you can set <em>p</em> to 0.4. Two.", "One. Two."),
        ("Online, try it! One.", "One."),
        ('One. Online you set <span class="unbroken">p.</span> Two.', "One. Two."),
        ("One, and online you can move it. Two.", "One. Two."),
        ("The word Online stays here.", "The word Online stays here."),
    ],
)
def test_only_the_words_about_the_screen_are_left_out(on_screen, on_paper):
    article = article_on_paper(f"<article><p>{on_screen}</p></article>")
    assert article.get_text().strip() == on_paper


def test_the_still_of_the_film_shows_the_time_of_its_table(texts):
    film = re.search(r"timet:([\d.]+).*?Figure6\.2\.The", text := "".join(texts))
    table = re.search(r"Table6\.2\.The[^=]*=([\d.]+?)\.\D", text)
    assert film[1] == table[1]


def test_a_map_from_red_to_blue_hatches_one_sign_for_a_reader_in_grey():
    cells = (cell for path in NOTEBOOKS for cell in nbformat.read(path, as_version=4).cells)
    signed = [cell.source for cell in cells if re.search(r"RdBu|coolwarm|bwr|PuOr", cell.source)]
    assert signed
    assert [source for source in signed if "hatches=" not in source] == []


def test_the_references_are_links_to_places_in_the_pdf(structure, links):
    places = {str(link.Dest) for _, link in links if "/Dest" in link}
    assert "/09_growth_exponents--result-9-4" in places
    assert places <= set(structure.Root.Dests.keys())


def test_a_reference_gives_the_page_unless_it_is_one_turn_away(structure, chapters, links, texts):
    for index, link in links:
        if "/Dest" in link and index >= chapters["Introduction"].start:
            target = pikepdf.Page(structure.Root.Dests[link.Dest][0]).index
            cited = re.search(rf"\[p\.{target + 1}\]|page{target + 1}", "".join(texts[index:][:2]))
            assert cited or abs(target - index) <= 1, (index + 1, link["/Dest"])


def test_a_cited_page_holds_its_item_and_the_index_cites_every_result(chapters, texts):
    citation = r"((?:Figure|Table|Result)\d+\.\d+|\(\d+\.\d+\))\[p\.(\d+)\]"
    for item, page in re.findall(citation, "".join(texts)):
        definition = re.escape(item) + ("" if item.startswith("(") else "[.:]")
        assert re.search(definition, texts[int(page) - 1]), (item, page)
    index = dict(re.findall(citation, "".join(texts[chapters["Index of results"]])))
    results = set(map(squeezed, re.findall(r"admonition} (Result \d+\.\d+)", SOURCES)))
    assert results
    assert results <= index.keys()


def test_every_outside_address_is_printed_by_its_link(links, texts):
    outside = [(index, str(link.A.URI)) for index, link in links if "/A" in link]
    assert outside
    for index, address in outside:
        assert address.startswith("http")
        assert address in "".join(texts[index:][:2])


def test_code_is_large_enough_and_no_line_of_a_cell_is_broken(pdf, chapters, pages):
    # These have code in cells, in prose, in tables and in signatures.
    titles = ["1. The model", "API reference", "Performance", "Contributing"]
    sizes = {
        round(text.get_font_size() * text.get_matrix().a, 1)
        for title in titles
        for index in range(len(pdf))[chapters[title]]
        for text in pdf[index].get_objects([pdfium.raw.FPDF_PAGEOBJ_TEXT])
        if "Mono" in text.get_font().get_base_name()
    }
    assert min(sizes) >= 8.5
    lines = {squeezed(line) for page in pages for line in page.splitlines()}
    longest = [
        line
        for path in NOTEBOOKS
        for cell in nbformat.read(path, as_version=4).cells
        if cell.cell_type == "code" and not cell.metadata.get("tags")
        for line in cell.source.splitlines()
        if len(line) > 80
    ]
    assert longest
    assert [line for line in longest if squeezed(line) not in lines] == []


def test_a_screen_reader_finds_the_language_the_headings_and_words_for_pictures(pdf, structure):
    tags = defaultdict(list)

    def collect(tag):
        if isinstance(tag, pikepdf.Dictionary) and "/S" in tag:
            tags[str(tag.S)].append(str(tag.get("/Alt", "")))
            for child in tag.K if isinstance(tag.K, pikepdf.Array) else [tag.K]:
                collect(child)

    assert structure.Root.MarkInfo.Marked
    assert structure.Root.Lang == "en"
    collect(structure.Root.StructTreeRoot.K)
    # Beside the site's pages, the title, the contents and the solutions have a main heading.
    assert len(tags["/H1"]) == len(PAGES) + 3
    assert len(tags["/H2"]) >= sum(entry.level == 1 for entry in pdf.get_toc()) > 0
    assert len(tags["/Figure"]) >= len(set(re.findall(r"\*\*Figure \d+\.\d+\.", SOURCES)))
    assert all(tags["/Figure"])
    assert r"$q = 1 - p$" in tags["/Formula"]
    numbered = {alt.split()[0] for alt in tags["/Formula"] if alt.startswith("(")}
    assert numbered >= {f"({number})" for number in re.findall(r"tag\{(\d+\.\d+)\}", SOURCES)}


def test_the_browser_is_handed_the_book_and_opens_no_file(browser):
    markup = '<img src="site/_static/answer.png"><script src="press/prepare.js"></script>'
    with browser.new_page() as page:
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        open_manuscript(page, SimpleNamespace(site=SITE, markup=markup))
        assert page.evaluate("document.images[0].naturalWidth > 0 && 'prepare' in window")
    assert {address.partition(":")[0] for address in requests} == {"http"}


@pytest.mark.parametrize("path", ["book/introduction.html", "notebooks/11_rare_runs.html"])
def test_the_site_links_to_it(path, visit, origin):
    link = visit(path)[0].get_by_role("link", name="The whole book as a PDF")
    assert link.evaluate("link => link.href") == f"{origin}/book.pdf"
