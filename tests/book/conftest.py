import functools
import http.server
import threading

import pytest
from playwright.sync_api import sync_playwright

from tests.book.browsers import Browsers, adapt_to_firefox
from tests.book.live_fixtures import open_figure, open_in_site, run  # noqa: F401
from tests.book.pages import SITE


@pytest.fixture(scope="session")
def browsers():
    with sync_playwright() as playwright, pytest.MonkeyPatch.context() as patch:
        available = Browsers(playwright)
        if available.name == "firefox":
            adapt_to_firefox(patch)
        yield available


@pytest.fixture(scope="session")
def browser(browsers):
    return browsers.suited_to()


@pytest.fixture
def open_offline(browsers):
    """Open an address with every other origin blocked; return the page and what went wrong."""
    contexts = []

    def open_page(origin, path, scripts=(), **options):
        contexts.append(browsers.suited_to(**options).new_context(**options))
        page, problems = contexts[-1].new_page(), []

        def block(route):
            problems.append(f"outside request: {route.request.url}")
            route.abort()

        page.route(lambda url: not url.startswith(origin + "/"), block)
        page.on("pageerror", lambda error: problems.append(f"script error: {error}"))
        page.on("response", lambda got: got.status < 400 or problems.append(f"missing: {got.url}"))
        for script in scripts:
            page.add_init_script(script)
        page.goto(f"{origin}/{path}")
        return page, problems

    yield open_page
    for context in contexts:
        context.close()


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def origin():
    handler = functools.partial(QuietHandler, directory=SITE)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def visit(origin, open_offline):
    def typeset(path, **options):
        page, problems = open_offline(origin, path, **options)
        page.evaluate("async () => { await window.MathJax?.startup?.promise }")
        return page, problems

    return typeset
