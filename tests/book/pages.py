"""Where the built site and its pages are, and a browser to open them in."""

import functools
import re
from pathlib import Path

from bs4 import BeautifulSoup

ROOT = Path(__file__).resolve().parents[2]
SITE = ROOT / "_build" / "html"
SOURCES = sorted(
    path
    for folder in ("book", "notebooks")
    for path in (ROOT / folder).iterdir()
    if path.suffix in (".md", ".ipynb")
)
NOTEBOOKS = [path for path in SOURCES if path.suffix == ".ipynb"]
PAGES = sorted(path.relative_to(ROOT).with_suffix(".html").as_posix() for path in SOURCES)
GENERATED_PAGES = ["genindex.html", "py-modindex.html", "search.html?q=theta"]
NOTEBOOK_PAGES = [page for page in PAGES if (ROOT / page).with_suffix(".ipynb").exists()]
LIVE_FIGURES = [
    "book/introduction.html",
    "notebooks/04_regions_and_characteristics.html",
    "notebooks/05_intervention_cost.html",
    "notebooks/06_finite_population.html",
    "notebooks/13_deadlines.html",
]
DESKTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 390, "height": 844}}
RAW_MARKUP = re.compile(r"\$|\\[a-zA-Z(\[]|:::|```|\{[a-z-]+\}`|\*\*|\]\(|\| ---")
PROSE = """() => {
  const article = document.querySelector('article, #search-results').cloneNode(true);
  const notProse = 'pre, code, mjx-container, script, style, .sig, .field-list strong';
  article.querySelectorAll(notProse).forEach(element => element.remove());
  return article.textContent;
}"""


@functools.cache
def built(path):
    """A page of the site, parsed once for all tests: leave it as it is."""
    return BeautifulSoup((SITE / path).read_text("utf-8"), "html.parser")
