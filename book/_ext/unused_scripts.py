"""Spare the reader the theme's scripts that this book does not use."""

import re
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

# Jupyter Book loads Thebe on every page, used or not, and declares its settings twice.
# search-arrival.js does the highlighting.
_UNUSED = re.compile("thebe|sphinx_highlight", re.IGNORECASE)


def _drop_unused(_app: Sphinx, _page: str, _template: str, context: dict[str, Any], _: Any) -> None:
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if not _UNUSED.search(f"{script.filename} {script.attributes}")
    ]


def _drop_icon_script(app: Sphinx, _error: Exception | None) -> None:
    """This script weighs 1.5 MB, and only redraws icons that the theme also ships as a font."""
    script = Path(app.outdir) / "_static" / "scripts" / "fontawesome.js"
    if script.exists():
        script.write_text("", "utf-8")


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _drop_unused, priority=900)
    app.connect("build-finished", _drop_icon_script)
