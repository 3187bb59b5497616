"""Print a manuscript in Chromium, as a tagged PDF with page numbers and an outline."""

import io
import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit

import matplotlib
from pikepdf import Dictionary, Name, ObjectStreamMode, OutlineItem, Pdf
from playwright.sync_api import Browser, Page, Playwright, Route, sync_playwright

from .manuscript import Heading, Manuscript

_ORIGIN = "http://localhost"


def launch_chromium(playwright: Playwright) -> Browser:
    """Start the system's Chromium or Chrome."""
    found = filter(None, map(shutil.which, ["chromium", "google-chrome", "chromium-browser"]))
    if not (executable := next(found, None)):
        raise FileNotFoundError("this needs Chromium or Chrome on the PATH")
    return playwright.chromium.launch(executable_path=executable)


def open_manuscript(page: Page, manuscript: Manuscript) -> None:
    """Answer the browser's every request from here: as a snap, it cannot see most folders."""
    folders = {
        "site": manuscript.site,
        "press": Path(__file__).parent,
        # Matplotlib's fonts are the same on every machine.
        "fonts": Path(matplotlib.get_data_path()) / "fonts" / "ttf",
    }

    def answer(route: Route) -> None:
        folder, _, name = unquote(urlsplit(route.request.url).path[1:]).partition("/")
        if route.request.is_navigation_request():
            route.fulfill(body=manuscript.markup, content_type="text/html")
        elif folder in folders and (folders[folder] / name).is_file():
            route.fulfill(path=folders[folder] / name)
        else:
            route.abort()

    page.route("**", answer)
    page.goto(_ORIGIN, timeout=600_000)


def _print(page: Page, *, tagged: bool) -> tuple[Pdf, dict[str, int]]:
    """Return the PDF, and the number of the page on which each linked anchor fell."""
    printed = page.pdf(prefer_css_page_size=True, print_background=True, tagged=tagged)
    pdf = Pdf.open(io.BytesIO(printed))
    numbers = {sheet.obj.objgen: number for number, sheet in enumerate(pdf.pages, 1)}
    return pdf, {name[1:]: numbers[place[0].objgen] for name, place in pdf.Root.Dests.items()}


def _typeset(manuscript: Manuscript) -> tuple[Pdf, dict[str, int]]:
    with sync_playwright() as playwright:
        page = launch_chromium(playwright).new_page()
        open_manuscript(page, manuscript)
        if faults := page.evaluate("prepare()"):
            raise ValueError("the book cannot be printed:\n" + "\n".join(faults))
        # Only a first printing tells where things fall. The numbers have room kept for them.
        _, expected = _print(page, tagged=False)
        page.evaluate("pages => finish(pages)", expected)
        pdf, numbers = _print(page, tagged=True)
    if numbers != expected:
        raise ValueError("the page numbers moved the pages that they refer to")
    return pdf, numbers


def _add_outline(pdf: Pdf, headings: list[Heading], numbers: dict[str, int]) -> None:
    with pdf.open_outline() as outline:
        for heading in headings:
            item = OutlineItem(heading.text, numbers[heading.anchor] - 1)
            item.is_closed = True
            if heading.level == 1:
                outline.root.append(item)
            elif heading.level == 2:
                outline.root[-1].children.append(item)
    pdf.Root.PageMode = Name.UseOutlines


def _tag_formulas(pdf: Pdf) -> None:
    """Chromium can give an alternative text only to what it tags as a figure."""
    for tag in pdf.objects:
        if isinstance(tag, Dictionary) and Name.Alt in tag and str(tag.Alt).endswith("$"):
            tag.S = Name.Formula


def print_book(manuscript: Manuscript, path: Path) -> int:
    """Write the PDF to `path`, and return its number of pages."""
    pdf, numbers = _typeset(manuscript)
    _add_outline(pdf, manuscript.headings, numbers)
    _tag_formulas(pdf)
    # Left uncompressed, the tags double the size of the file.
    pdf.save(path, object_stream_mode=ObjectStreamMode.generate)
    return len(pdf.pages)
