"""The browser of the tests: the system's Chromium, or its Firefox with BOOK_BROWSER=firefox."""

import os
import shutil

import pytest
from playwright.sync_api import BrowserContext, Locator, Page, Touchscreen

from book._tools.pdf.press import launch_chromium

# Playwright drives an ordinary Firefox by WebDriver BiDi, and silently ignores these options of
# a context. So each combination gets a Firefox of its own, with the matching preferences.
FIREFOX_PREFERENCES = {
    ("color_scheme", "dark"): {"layout.css.prefers-color-scheme.content-override": 0},
    ("reduced_motion", "reduce"): {"ui.prefersReducedMotion": 1},
    ("has_touch", True): {"dom.w3c_touch_events.enabled": 1, "ui.primaryPointerCapabilities": 1},
}
# As in headless Chromium, the page is light, a mouse is at hand, and a scroll bar takes no room.
# Back loads a page afresh, or Playwright would not notice that it has arrived.
FIREFOX_DEFAULTS = {
    "browser.sessionhistory.max_total_viewers": 0,
    "layout.css.prefers-color-scheme.content-override": 1,
    "ui.primaryPointerCapabilities": 6,
    "ui.useOverlayScrollbars": 1,
}
# In Firefox these fail, or silently do nothing.
ONLY_IN_CHROMIUM = {
    BrowserContext: ["new_cdp_session"],
    Locator: ["tap"],
    Page: ["emulate_media", "pdf", "tap"],
    Touchscreen: ["tap"],
}


def adapt_to_firefox(patch):
    """Skip a test when it calls for what Firefox lacks, and let `fill` count as typing."""
    for owner, methods in ONLY_IN_CHROMIUM.items():
        for method in methods:
            reason = f"only Chromium offers {owner.__name__}.{method}"
            patch.setattr(owner, method, lambda *_, reason=reason, **__: pytest.skip(reason))
    by_script = Locator.fill

    def fill(box, text, **options):
        # Firefox reports a change only if the last edit came from a key.
        is_text = box.evaluate("box => ['text', 'textarea'].includes(box.type)")
        by_script(box, text + " " * is_text, **options)
        if is_text:
            box.press("Backspace")

    patch.setattr(Locator, "fill", fill)


class Browsers:
    """Starts a browser when it is first needed."""

    def __init__(self, playwright):
        self.name = os.environ.get("BOOK_BROWSER") or "chromium"
        if self.name not in ("chromium", "firefox"):
            raise ValueError(f"BOOK_BROWSER must be chromium or firefox, got {self.name!r}")
        self._playwright, self._running = playwright, {}

    def suited_to(self, **options):
        """Return a browser that will honour these options of a context."""
        if self.name == "firefox" and options.get("java_script_enabled") is False:
            pytest.skip("Playwright waits for ever in a Firefox without scripts")
        needs = tuple(
            (option, value)
            for option, value in FIREFOX_PREFERENCES
            if self.name == "firefox" and options.get(option) == value
        )
        if needs not in self._running:
            self._running[needs] = self._launch(needs)
        return self._running[needs]

    def _launch(self, needs):
        if self.name == "chromium":
            return launch_chromium(self._playwright)
        if not (executable := shutil.which("firefox") or shutil.which("firefox-esr")):
            raise FileNotFoundError("BOOK_BROWSER=firefox needs Firefox on the PATH")
        preferences = dict(FIREFOX_DEFAULTS)
        for need in needs:
            preferences |= FIREFOX_PREFERENCES[need]
        return self._playwright.firefox.launch(
            channel="moz-firefox", executable_path=executable, firefox_user_prefs=preferences
        )
