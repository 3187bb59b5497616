"""Sphinx extension: what this book needs and _config.yml cannot say."""

import os
import re
import subprocess
from pathlib import Path
from typing import Any

from myst_nb.core.render import MimeData, NbElementRenderer
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment

_GITHUB_REMOTE = re.compile(r"github\.com[:/]([\w.-]+/[\w.-]+?)(?:\.git)?/?$")


def _git(folder: Path, *arguments: str) -> str:
    try:
        done = subprocess.run(
            ["git", *arguments], cwd=folder, capture_output=True, encoding="utf-8"
        )
    except FileNotFoundError:
        return ""
    return done.stdout.strip() if done.returncode == 0 else ""


def repository_options(folder: Path) -> dict[str, Any]:
    """Return theme options with buttons for the GitHub repository being built, or with none."""
    remote = _GITHUB_REMOTE.search(_git(folder, "remote", "get-url", "origin"))
    repository = os.environ.get("GITHUB_REPOSITORY") or (remote and remote[1])
    if not repository:
        return {"repository_url": "", "use_repository_button": False, "launch_buttons": {}}
    branch = os.environ.get("GITHUB_REF_NAME") or _git(folder, "branch", "--show-current")
    return {
        "repository_url": f"https://github.com/{repository}",
        "repository_branch": branch or "main",
        "use_repository_button": True,
        "launch_buttons": {
            "binderhub_url": "https://mybinder.org",
            "notebook_interface": "jupyterlab",
        },
    }


def _set_repository(app: Sphinx, config: Config) -> None:
    config.html_theme_options.update(repository_options(Path(app.srcdir)))


def _allow_parallel_reading(app: Sphinx) -> None:
    """These extensions do not say that they are safe, but share nothing while pages are read."""
    for name in ("sphinx_multitoc_numbering", "sphinx-mathjax-offline", "sphinx_jupyterbook_latex"):
        app.extensions[name].parallel_read_safe = app.extensions[name].parallel_write_safe = True


def _deal_chapters(app: Sphinx, _env: BuildEnvironment, names: list[str]) -> None:
    """Sphinx gives each process a run of consecutive pages; mix them to even out the work."""
    names[:] = [name for hand in range(app.parallel) for name in names[hand :: app.parallel]]


def _drop_thebe(_app: Sphinx, _page: str, _template: str, context: dict[str, Any], _: Any) -> None:
    """Jupyter Book loads Thebe on every page, used or not, and declares its settings twice."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes}".lower()
    ]


def _drop_icon_script(app: Sphinx, _error: Exception | None) -> None:
    """This script weighs 1.5 MB, and only redraws icons that the theme also ships as a font."""
    script = Path(app.outdir) / "_static" / "scripts" / "fontawesome.js"
    if script.exists():
        script.write_text("", "utf-8")


def _keep_alt_text() -> None:
    """myst-nb reads a picture's size from the output's metadata, but not its alt text."""
    render_image = NbElementRenderer.render_image

    def render_with_alt(self: NbElementRenderer, data: MimeData) -> list[Any]:
        images = render_image(self, data)
        if alt := data.output_metadata.get(data.mime_type, {}).get("alt"):
            images[0]["alt"] = alt
        return images

    NbElementRenderer.render_image = render_with_alt


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    os.environ["TQDM_DISABLE"] = "1"
    # Two notebooks run at once, and BLAS threads on top of that only get in each other's way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    app.parallel = min(2, os.cpu_count() or 1)
    _keep_alt_text()
    app.connect("config-inited", _set_repository)
    app.connect("builder-inited", _allow_parallel_reading)
    app.connect("env-before-read-docs", _deal_chapters)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("build-finished", _drop_icon_script)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
