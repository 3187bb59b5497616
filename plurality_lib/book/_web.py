"""The JavaScript and style in ``web/``, for a page of the site or for one output of a notebook.

Neither a page that is opened from disk nor an output can import modules, so they are joined.
"""

import re
from pathlib import Path

WEB = Path(__file__).parent / "web"
_MODULE_SYNTAX = re.compile(r"^import [^;]*;$|^export ", re.MULTILINE)
_START, _END = "<!-- for a notebook -->", "<!-- end for a notebook -->"
# JupyterLab would take the figure's keys for its shortcuts, and move the focus to the cell.
_KEEP_KEYS = """
const shown = document.currentScript.parentElement.firstElementChild;
shown.dataset.lmSuppressShortcuts = "true";
shown.addEventListener("keydown", (event) => event.stopPropagation());
"""


def joined_modules() -> str:
    """Return every module as one text. At load, one may use only another's functions."""
    sources = (path.read_text(encoding="utf-8") for path in sorted(WEB.glob("*.js")))
    return _MODULE_SYNTAX.sub("", "\n".join(sources))


def page_script() -> str:
    """Return a plain script that brings the figures of its page to life, set by its address."""
    body = f'"use strict";\n{joined_modules()}\nmountPage();'
    return f'addEventListener("DOMContentLoaded", () => {{\n{body}\n}});\n'


def notebook_extras(*, live: bool) -> str:
    """Return the style and the script that follow a slider, or a `live` figure, in an output.

    They need no kernel, so the figure still works when a saved notebook is opened again.
    A notebook that is not trusted leaves them out, and shows the still picture.
    """
    style = (WEB / "live.css").read_text(encoding="utf-8")
    script = _KEEP_KEYS + (f"{joined_modules()}\nmount(shown);" if live else "")
    return f'{_START}<style>{style}</style><script>"use strict"; {{{script}}}</script>{_END}'


def without_extras(markup: str) -> str:
    """Remove every `notebook_extras`, which the site and the repository have no need to copy."""
    return re.sub(f"{_START}.*?{_END}", "", markup, flags=re.DOTALL)
