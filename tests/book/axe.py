"""The serious faults of accessibility that axe-core finds in a loaded page."""

from axe_playwright_python.sync_playwright import Axe

# The first is off by default. The second is slow, and the pages share their colours.
NAMES, CONTRAST = "label-content-name-mismatch", "color-contrast"
# MathJax and Pygments write most of a page's elements, which axe would take seconds to visit.
SIMPLIFY = """() => document.querySelectorAll('mjx-container, pre')
  .forEach(part => part.replaceChildren('x'))"""


def serious_faults(page, *, contrast=False):
    rules = {NAMES: {"enabled": True}, CONTRAST: {"enabled": contrast}}
    found = Axe().run(page, options={"resultTypes": ["violations"], "rules": rules}).response
    return [
        (fault["id"], node["html"][:100])
        for fault in found["violations"]
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"]
    ]
