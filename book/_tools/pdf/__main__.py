"""Write _build/html/book.pdf from the last build, and link to it from every page."""

import re
from pathlib import Path

from .manuscript import Manuscript
from .press import print_book

SITE = Path(__file__).resolve().parents[3] / "_build" / "html"
PDF = SITE / "book.pdf"
# The templates write their links to the PDF as comments, since a build may never be printed.
_HIDDEN_LINK = re.compile(r"<!-- make pdf reveals: (.*?) -->", re.DOTALL)


def _link_from_every_page() -> None:
    for page in [*SITE.glob("*.html"), *SITE.glob("book/*.html"), *SITE.glob("notebooks/*.html")]:
        page.write_text(_HIDDEN_LINK.sub(r"\1", page.read_text("utf-8")), "utf-8")


def main() -> None:
    """Print the book. The links come last, so that a failure leaves none broken."""
    if not (SITE / "index.html").exists():
        raise SystemExit("There is no built book to print: run make book first.")
    pages = print_book(Manuscript(SITE), PDF)
    _link_from_every_page()
    PDF.touch()  # Or make would take the pages for newer, and print again.
    print(f"{PDF}: {pages} pages")


if __name__ == "__main__":
    main()
