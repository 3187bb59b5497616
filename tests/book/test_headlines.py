"""The front pages repeat the audit's totals in prose, which no cell computes."""

import re

import pytest

from tests.book.pages import ROOT

WORDS = ["none", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]


@pytest.mark.parametrize("page", ["README.md", "book/introduction.ipynb"])
def test_the_quoted_totals_are_the_audits(page):
    audit = (ROOT / "notebooks/16_claims.ipynb").read_text("utf-8")
    totals = re.search(r"\| \*\*all\*\* " + r"\| \*\*(\d+)\*\* " * 4, audit).groups()
    confirmed, qualified, misprints, failed = counts = list(map(int, totals))
    text = (ROOT / page).read_text("utf-8").lower()
    assert f"{sum(counts)} figures, tables and claims" in text
    assert f"we confirm {confirmed} and qualify {qualified}" in text
    assert f"{WORDS[misprints]} are misprints, and {WORDS[failed]} fail" in text
    fragile = re.search(r"Of these, (\d+) turn on a choice", audit)[1]
    assert f"{fragile} verdicts turn on choices of ours" in text
