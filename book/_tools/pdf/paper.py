"""What a chapter needs on paper, where nothing unfolds and no link can be followed."""

import re

from bs4 import BeautifulSoup, SoupStrainer, Tag

_FOLDED_CODE = re.compile(r'<details class="[^"]*\bhide\b.*?</details>', re.DOTALL)
_ONLY_ON_SCREEN = ".headerlink, script, .plurality-control :is(input, button)"
# A sentence that opens with the word, or a last clause that does. It is sought in markup.
_ONLINE_SENTENCE = re.compile(r"(?:^|(?<=[.?!]) |(?<=[.?!]</span>) )Online\b.*?[.?!](?=[ <]|$)")
_ONLINE_CLAUSE = re.compile(r", and online\b.*?(?=\.(?:[ <]|$))")
_TEX_LAYOUT = re.compile(r"^\\[(\[]|\\[)\]]$|\\(?:begin|end)\{(?:split|aligned|gathered)\}")


def parse(markup: str) -> BeautifulSoup:
    """Return the tree of a page, or of a piece of one."""
    return BeautifulSoup(markup, "html.parser")


def _drop_what_needs_a_screen(article: Tag) -> None:
    for extra in article.select(_ONLY_ON_SCREEN):
        extra.extract()
    for film in article.find_all(class_="plurality-explorer"):
        del film["data-frames"]
    for fold in article.find_all("details"):
        fold["open"] = ""
    for paragraph in article.select("p:-soup-contains(Online, online)"):
        words = paragraph.decode_contents().replace("\n", " ")
        paragraph.clear()
        paragraph.append(parse(_ONLINE_CLAUSE.sub("", _ONLINE_SENTENCE.sub("", words))))


def _join_pictures_to_captions(article: Tag) -> None:
    # A figure element would get a tag with no alternative text, and hide its caption in it.
    for figure in article.find_all("figure"):
        figure.name, figure["class"] = "div", "figure"
    for start in article.select(".cell_output > span.target"):
        figure = Tag(name="div", attrs={"id": str(start["id"]), "class": "figure"})
        figure.extend(start.find_next_siblings(limit=2))
        start.replace_with(figure)


def _spell_out_addresses(article: Tag) -> None:
    for link in article.select("a[href^='http']"):
        address = str(link["href"])
        if address not in link.get_text():
            printed = Tag(name="span", attrs={"class": "address"})
            for piece in re.split(r"(?<=[/._])(?=\w)", f"<{address}>"):
                printed.extend([piece, Tag(name="wbr", can_be_empty_element=True)])
            link.insert_after(" ", printed)


def _describe_formulas(article: Tag) -> None:
    """Give each formula its $TeX$ as alternative text, since MathJax's glyphs get no tags."""
    for formula in article.find_all(class_="math"):
        number = "".join(each.get_text() for each in formula.find_all(class_="eqno"))
        tex = _TEX_LAYOUT.sub("", formula.get_text().strip().removeprefix(number).strip())
        words = f"{number} ${' '.join(tex.split())}$"
        formula.attrs.update({"role": "img", "aria-label": words.lstrip()})


def article_on_paper(page: str) -> Tag:
    """Return the article of a built page, given its markup."""
    # Folded code is most of a page, and is much faster to cut than to parse.
    page = _FOLDED_CODE.sub("", page)
    (article,) = BeautifulSoup(page, "html.parser", parse_only=SoupStrainer("article"))("article")
    _drop_what_needs_a_screen(article)
    _join_pictures_to_captions(article)
    _spell_out_addresses(article)
    _describe_formulas(article)
    return article
