"""Join the built pages into one HTML document, with contents in front and solutions at the back."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from string import Template
from urllib.parse import unquote, urljoin, urlsplit

from bs4 import Tag

from .paper import article_on_paper, parse

_HERE = Path(__file__).parent
_OPENING = "book/introduction.html"


@dataclass(frozen=True)
class Heading:
    """A line of the contents: a part at level 0, a chapter at 1, or a section at 2."""

    level: int
    markup: str
    anchor: str

    @property
    def text(self) -> str:
        """The heading where no formula can be typeset."""
        text = parse(self.markup).get_text().replace(r"\tfrac12", "½")
        return re.sub(r"\\[()]|[\\{}]", "", text)


def _one(within: Tag, selector: str) -> Tag:
    found = within.select_one(selector)
    if found is None:
        raise ValueError(f"a built page has no {selector}")
    return found


def _anchor(page: str, fragment: str = "") -> str:
    """Return an id that is unique in the whole book."""
    return f"{Path(page).stem}--{fragment}".removesuffix("--")


def _page_number(anchor: str) -> str:
    return f'<span class="page-number" data-of="{anchor}">000</span>'


def _chapters(opening: Tag) -> Iterator[tuple[str, str]]:
    """Yield each page in the order of the site's menu, and the part that it opens, if any."""
    yield _OPENING, ""
    part = ""
    for entry in opening.select(".bd-docs-nav :is(.caption, .caption + ul > li > a)"):
        if entry.name == "a":
            yield urljoin(_OPENING, str(entry["href"])), part
        part = "" if entry.name == "a" else entry.get_text()


class Manuscript:
    """The book's `title`, its `headings`, and the `markup` to print, which refers to `site`."""

    def __init__(self, site: Path) -> None:
        self.site = site
        opening = parse((site / _OPENING).read_text("utf-8"))
        self.title = _one(opening, ".logo__title").get_text()
        self.headings: list[Heading] = []
        self._solutions: list[str] = []
        self._footers: list[str] = []
        self._parts = dict(_chapters(opening))
        chapters = [self._chapter(page, part) for page, part in self._parts.items()]
        self.headings.append(Heading(1, "Solutions", "solutions"))
        self.markup = Template((_HERE / "book.html").read_text("utf-8")).substitute(
            title=html.escape(self.title),
            summary=html.escape(str(_one(opening, "meta[name=description]")["content"])),
            credit=html.escape(_one(opening, ".component-author").get_text().strip()),
            footers="\n".join(self._footers),
            contents="\n".join(map(self._line_of_contents, self.headings)),
            chapters="\n".join(chapters),
            solutions="\n".join(self._solutions),
        )

    @staticmethod
    def _line_of_contents(heading: Heading) -> str:
        number = _page_number(heading.anchor) if heading.level else ""
        words = f"<span>{heading.markup}</span>"
        return f'<a class="level-{heading.level}" href="#{heading.anchor}">{words}{number}</a>'

    def _chapter(self, page: str, part: str) -> str:
        article = article_on_paper((self.site / page).read_text("utf-8"))
        self._make_addresses_local(article, page)

        title = Heading(1, _one(article, "h1").decode_contents(), _anchor(page))
        if page == _OPENING:
            title = Heading(1, "Introduction", title.anchor)
            _one(article, "h1").string = title.text
        if part:
            self.headings.append(Heading(0, html.escape(part), title.anchor))
            article.insert(0, parse(f'<p class="part">{html.escape(part)}</p>'))
        self.headings.append(title)
        for section in article.select("section:has(> h2)"):
            self.headings.append(
                Heading(2, _one(section, "h2").decode_contents(), str(section["id"]))
            )
        self._move_solutions(article, title)

        kind, footer = f"chapter-{len(self._footers)}", title.text.replace('"', "”")
        self._footers.append(f'@page {kind} {{ @bottom-left {{ content: "{footer}" }} }}')
        article.attrs = {"id": title.anchor, "style": f"page: {kind}"}
        return str(article)

    def _make_addresses_local(self, article: Tag, page: str) -> None:
        for element in article.find_all(id=True):
            element["id"] = _anchor(page, str(element["id"]))
        for image in article.select("img:not([src^='data:'])"):
            image["src"] = urljoin(f"site/{page}", str(image["src"]))
        for link in article.find_all("a", href=True):
            target = urlsplit(urljoin(page, str(link["href"])))
            if target.scheme:
                continue
            # The site's own pages, such as its search, are not printed.
            if target.path in self._parts:
                link["href"] = "#" + _anchor(target.path, unquote(target.fragment))
            else:
                link.unwrap()

    def _move_solutions(self, article: Tag, chapter: Heading) -> None:
        folds = article.select("details.sd-dropdown")
        solutions = [
            fold for fold in folds if _one(fold, "summary").get_text().strip() == "Solution"
        ]
        if solutions:
            self._solutions.append(f"<h2>{chapter.markup}</h2>")
        for number, fold in enumerate(solutions, 1):
            there, back = (
                f"{chapter.anchor}--{kind}-{number}" for kind in ("solution", "exercise")
            )
            pointer = f'<a href="#{there}">Solution on page {_page_number(there)}</a>'
            fold.replace_with(parse(f'<p class="pointer" id="{back}">{pointer}</p>'))
            heading = f'<a href="#{back}">Exercise {number}, page {_page_number(back)}</a>'
            words = _one(fold, ".sd-summary-content").decode_contents()
            self._solutions.append(f'<h3 id="{there}">{heading}</h3>{words}')
