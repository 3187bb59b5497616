"""Give the live figures' script and style to the pages that have one, or a slider."""

import re
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from plurality_lib.book._web import WEB, page_script, without_extras


def _link_files(app: Sphinx, _page: str, _template: str, context: dict[str, Any], _: Any) -> None:
    if re.search('class="plurality-(live|explorer)"', context.get("body", "")):
        context["body"] = without_extras(context["body"])
        app.add_js_file("live.js")
        app.add_css_file("live.css")


def _write_files(app: Sphinx) -> None:
    static = Path(app.outdir) / "_static"
    static.mkdir(parents=True, exist_ok=True)
    (static / "live.js").write_text(page_script(), encoding="utf-8")
    (static / "live.css").write_bytes((WEB / "live.css").read_bytes())


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", _write_files)
    app.connect("html-page-context", _link_files)
