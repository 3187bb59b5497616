"""Read the forms that the sources take so that JupyterLab and GitHub can show them too."""

import re

from docutils import nodes
from myst_parser.mdit_to_docutils.base import default_slugify
from sphinx import addnodes
from sphinx.application import Sphinx

from book._tools.list_results import MARKER

_UNNUMBERED = re.compile(r"\\begin\{equation\*\}(.*)\\end\{equation\*\}", re.DOTALL)


def _restore_directives(_app: Sphinx, _page: str, source: list[str]) -> None:
    """JupyterLab shows an error in place of a directive that it does not know."""
    text, has_list, _ = source[0].replace("```eval-rst\n", "```{eval-rst}\n").partition(MARKER)
    source[0] = text + ("```{results}\n```\n" if has_list else "")


def _simplify(_app: Sphinx, page: nodes.document) -> None:
    # JupyterLab would add a number of its own to a formula between dollar signs.
    for block in page.findall(nodes.math_block):
        if formula := _UNNUMBERED.fullmatch(block.astext().strip()):
            block[:] = [nodes.Text(formula[1].strip())]
            block.attributes.update(nowrap=False, classes=[])
    # It finds a section only by its exact title, with hyphens for the spaces.
    for link in page.findall(addnodes.pending_xref):
        if link.get("reftargetid"):
            link["reftargetid"] = default_slugify(link["reftargetid"])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _restore_directives)
    app.connect("doctree-read", _simplify, priority=100)  # Before the equations are numbered.
