"""What the check of every page in test_site.py leaves out: colours, and a planted fault."""

import pytest

from tests.book.axe import NAMES, serious_faults
from tests.book.pages import PHONE

pytestmark = pytest.mark.browser


@pytest.mark.parametrize(
    "path", ["notebooks/01_model.html", "book/results.html", "search.html?q=Poisson+contacts"]
)
def test_the_colours_can_be_read_on_a_phone(path, visit):
    page, _ = visit(path, **PHONE)
    page.add_style_tag(content="* { transition: none !important }")
    for scheme in ("light", "dark"):
        page.locator("html").evaluate("(root, scheme) => root.dataset.theme = scheme", scheme)
        assert serious_faults(page, contrast=True) == []


def test_the_check_notices_a_control_announced_by_other_words(visit):
    page, _ = visit("book/references.html")
    page.locator(".search-button-field").evaluate("button => button.ariaLabel = 'Find'")
    assert [rule for rule, _ in serious_faults(page)] == [NAMES]
