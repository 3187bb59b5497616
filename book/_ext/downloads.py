"""Make what the download menu offers of use away from the site.

A notebook opens with a cell that installs the library that it was built with. A page that Sphinx
fills in is given as filled in.
"""

import os
import re
from pathlib import Path
from urllib.parse import urljoin

import nbformat
from bs4 import BeautifulSoup
from docutils.nodes import make_id
from markdownify import markdownify
from sphinx.application import Sphinx

from book._tools.list_results import MARKER

from .articles import built_article
from .repository import source_address

_FILLED_IN = re.compile(rf"^{re.escape(MARKER)}|^\.\. auto[a-z]+::", re.MULTILINE)
_LINK_TO_A_PAGE = re.compile(
    r"\[(?P<words>[^][]*)\]\((?P<page>[\w./]+)\.(?:ipynb|md)(?:#(?P<anchor>[^)]*))?\)"
)
_INSTALL = """\
# This installs the book's library, if it is missing. The extension jupyterlab-myst draws the boxes.
from importlib.util import find_spec

if not all(map(find_spec, ["plurality_lib", "matplotlib", "networkx", "sympy"])):
    %pip install --quiet "plurality_lib[plots,networks] @ {address}\""""


def _with_whole_links(text: str, page: str) -> str:
    """Point the links to other pages at the site. They go if this `page` has no address."""

    def mend(link: re.Match[str]) -> str:
        anchor = f"#{make_id(link['anchor'])}" if link["anchor"] else ""
        target = urljoin(page, f"{link['page']}.html{anchor}")
        return f"[{link['words']}]({target})" if page else link["words"]

    return _LINK_TO_A_PAGE.sub(mend, text)


def write_download(source: Path, download: Path, address: str, page: str = "") -> None:
    """Copy a notebook, with a first cell that installs the library from `address`."""
    notebook = nbformat.read(source, as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _with_whole_links(cell.source, page)
        for shown in (output.get("data", {}) for output in cell.get("outputs", [])):
            if "text/markdown" in shown:
                shown["text/markdown"] = _with_whole_links(shown["text/markdown"], page)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(_INSTALL.format(address=address), id="pip"))
    nbformat.write(notebook, download)


def as_markdown(article: BeautifulSoup, address: str) -> str:
    """Return a built page as Markdown. Its links need its `address`, and go if it has none."""
    for extra in article.select(".headerlink, .eqno"):
        extra.extract()
    for formula in article.select(".math"):
        tex = formula.get_text().strip()[2:-2].strip()
        formula.string = f"$$\n{tex}\n$$" if formula.name == "div" else f"${tex}$"
    for link in article.select("a[href]"):
        link["href"] = urljoin(address, str(link["href"]))
        if "://" not in link["href"]:
            link.unwrap()
    for status in article.select(".status"):
        status.string = f"({status.get_text()})"
    for signature in article.select("dt.sig"):
        signature.string = f"`{signature.get_text().strip()}`"
    for title in article.select(".results > .rubric"):
        title.name = "h2"
    for title in article.select(".admonition-title, dt.sig"):
        title.name = "h3"
    for title in article.select("dt, p.rubric"):
        title.name = "h4"
    for part in article.select("dl, dd"):
        part.name = "div"
    text = markdownify(
        str(article), heading_style="atx", escape_underscores=False, escape_asterisks=False
    )
    return text.strip() + "\n"


def _write_downloads(app: Sphinx, error: Exception | None) -> None:
    if error:
        return
    root, downloads = Path(app.srcdir), Path(app.outdir) / "_sources"
    library, site = source_address(root), os.environ.get("BOOK_URL", "").rstrip("/")
    for page in app.env.found_docs:
        source = Path(app.env.doc2path(page))
        download = downloads / f"{page}{source.suffix}"
        address = site and f"{site}/{page}.html"
        if source.suffix == ".ipynb":
            write_download(source, download, library, address)
        elif _FILLED_IN.search(source.read_text("utf-8")):
            text = as_markdown(built_article(app, page), address)
            download.write_text(text, "utf-8")


def setup(app: Sphinx) -> None:
    app.connect("build-finished", _write_downloads)
