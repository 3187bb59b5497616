import shutil

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="session")
def browser():
    found = filter(None, map(shutil.which, ["chromium", "google-chrome", "chromium-browser"]))
    executable = next(found, None)
    assert executable, "these tests need Chromium or Chrome on the PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture
def open_offline(browser):
    """Open an address with every other origin blocked; return the page and what went wrong."""
    contexts = []

    def open_page(origin, path, **options):
        contexts.append(browser.new_context(**options))
        page, problems = contexts[-1].new_page(), []

        def block(route):
            problems.append(f"outside request: {route.request.url}")
            route.abort()

        page.route(lambda url: not url.startswith(origin + "/"), block)
        page.on("pageerror", lambda error: problems.append(f"script error: {error}"))
        page.on("response", lambda got: got.status < 400 or problems.append(f"missing: {got.url}"))
        page.goto(f"{origin}/{path}")
        return page, problems

    yield open_page
    for context in contexts:
        context.close()
