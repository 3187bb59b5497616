"""The JavaScript in ``web/``, joined into one script for a page or for a Jupyter widget.

A page that is opened from disk cannot import modules, and a widget gets only one.
"""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

WEB = Path(__file__).parent / "web"
_MODULE_SYNTAX = re.compile(r"^import [^;]*;$|^export ", re.MULTILINE)


def joined_modules() -> str:
    """Return every module as one text. At load, one may use only another's functions."""
    sources = (path.read_text(encoding="utf-8") for path in sorted(WEB.glob("*.js")))
    return _MODULE_SYNTAX.sub("", "\n".join(sources))


def page_script() -> str:
    """Return a plain script that brings the figures of its page to life, set by its address."""
    body = f'"use strict";\n{joined_modules()}\nmountPage();'
    return f'addEventListener("DOMContentLoaded", () => {{\n{body}\n}});\n'


@cache
def widget_class() -> Callable[..., Any]:
    """Return the widget that shows a live figure's ``markup`` while a kernel is running."""
    # Imported here, so that the still figures work without them.
    import anywidget
    import traitlets

    class LiveFigure(anywidget.AnyWidget):
        _esm = f"""{joined_modules()}
        export default {{
          render({{ model, el }}) {{
            el.innerHTML = model.get("markup");
            const stage = mount(el.firstElementChild);
            return () => stage.stop();
          }},
        }};"""
        _css = (WEB / "live.css").read_text(encoding="utf-8")
        markup = traitlets.Unicode().tag(sync=True)

    return LiveFigure
