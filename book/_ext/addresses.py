"""Forward each address that book/released.yml lists to where its content stands today."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.util.osutil import relative_uri

from .links import numbered_items
from .released import released_pages

_FORWARD = """{
  const forwards = %s;
  const forward = () => {
    const address = forwards[decodeURIComponent(location.hash.slice(1))];
    if (address) location.replace(address.replace("#", location.search + "#"));
    return address;
  };
  addEventListener("hashchange", forward);
  %s
}"""
_MOVED_PAGE = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<title>This page has moved</title>
<link rel="canonical" href="{address}">
<script>{script}</script>
<noscript><meta http-equiv="refresh" content="0; url={address}"></noscript>
<p>This page has <a href="{address}">moved</a>.</p>
</html>
"""


def _address(start: str, page: str) -> str:
    return relative_uri(f"{start}.html", f"{page}.html")


def _forwards(app: Sphinx, name: str) -> Iterator[tuple[str, str]]:
    """Yield each anchor of a released page that must be forwarded, and its new address."""
    page = released_pages()[name]
    places = {item.name: (item.page, item.anchor) for item in numbered_items(app.env)}
    for anchor, target in page.targets.items():
        home, fragment = places.get(target, (page.now, target))
        if (home, fragment) != (name, anchor):
            yield anchor, f"{_address(name, home)}#{fragment}"


def _forward_anchors(app: Sphinx, name: str, *_: Any) -> None:
    if name in released_pages() and (forwards := dict(_forwards(app, name))):
        app.add_js_file(None, body=_FORWARD % (json.dumps(forwards), "forward();"))


def _write_moved_pages(app: Sphinx, error: Exception | None) -> None:
    for name, page in released_pages().items():
        if page.now != name and not error:
            address = _address(name, page.now)
            otherwise = (
                f'forward() || location.replace("{address}" + location.search + location.hash);'
            )
            script = _FORWARD % (json.dumps(dict(_forwards(app, name))), otherwise)
            text = _MOVED_PAGE.format(address=address, script=script)
            (Path(app.outdir) / f"{name}.html").write_text(text, "utf-8")


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _forward_anchors)
    app.connect("build-finished", _write_moved_pages)
