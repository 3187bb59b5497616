"""Read back the text of a page that has been built."""

from pathlib import Path

from bs4 import BeautifulSoup
from sphinx.application import Sphinx


def built_article(app: Sphinx, page: str) -> BeautifulSoup:
    """Return the page without the theme's menus."""
    markup = (Path(app.outdir) / f"{page}.html").read_text("utf-8")
    return BeautifulSoup(
        markup[markup.index("<article") : markup.index("</article>")], "html.parser"
    )
