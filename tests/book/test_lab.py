"""The book as JupyterLab shows it: its pages, and its figures before and after saving."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time

import nbformat
import pytest
from playwright.sync_api import expect

from tests.book.live import box, press, slider
from tests.book.pages import ROOT, SOURCES

pytestmark = pytest.mark.browser

PATIENCE_MS = 120_000
CELL = """
import networkx as nx
from matplotlib.figure import Figure
from plurality_lib import _progress, book

def draw(height):
    return Figure(figsize=(2, 1)).subplots().bar(0, height)[0].figure

book.animation(draw, "height", [1, 2, 3], "A **bar**.", alt="A bar.")
book.live_simplex(draw(1), "Live.", alt="A bar.", shares=(0.5, 0.2, 0.3), p=0.3, n_agents=100)
book.live_intervention(draw(1), "Live.", alt="A bar.", p=0.3)
book.live_election(draw(1), "Live.", alt="A bar.", poll=(9, 0, 0), p=0.3, deadline=1)
times = {(2, 12): [1.0, 1.0]}
book.live_race(
    draw(1), "Live.", alt="A bar.", p=0.5, n_agents=12, chances=[0.5, 0.51], log_times=times
)
graph = nx.complete_graph(6)
settings = {"graph": graph, "positions": nx.circular_layout(graph), "p": 0.5, "max_time": 50}
book.live_network(draw(1), "Live.", alt="A bar.", live_caption="Change *p*.", **settings)
book.equations({"a": 1}, tag="1.2")
_progress._DELAY_SECONDS = 0
with _progress.progress("Working", 2) as advance:
    advance(1)
"""


@pytest.fixture
def lab(tmp_path):
    """Serve the book and a one-cell notebook on loopback, and return the origin and the token."""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "slider.ipynb")
    for path in SOURCES:
        (tmp_path / path.parent.name).mkdir(exist_ok=True)
        shutil.copy(path, tmp_path / path.relative_to(ROOT))
    folders = ["JUPYTER_RUNTIME_DIR", "JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR"]
    token = secrets.token_hex()
    environment = os.environ | dict.fromkeys(folders, str(tmp_path)) | {"JUPYTER_TOKEN": token}
    del environment["TQDM_DISABLE"]
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--expose-app-in-browser",
    ]
    offline = [
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options, *offline]
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as server:
        try:
            for _ in range(PATIENCE_MS // 100):
                if list(tmp_path.glob("jpserver-*-open.html")) or server.poll() is not None:
                    break
                time.sleep(0.1)
            port = json.loads(next(tmp_path.glob("jpserver-*.json")).read_text("utf-8"))["port"]
            yield f"http://127.0.0.1:{port}", token
        finally:
            server.terminate()


@pytest.fixture
def open_notebook(lab, open_offline):
    def with_its_kernel(path):
        origin, token = lab
        page, _ = open_offline(origin, f"lab/tree/{path}?token={token}")
        expect(page.get_by_text("| Idle")).to_be_visible(timeout=PATIENCE_MS)
        return page

    return with_its_kernel


@pytest.fixture
def page(open_notebook):
    """The notebook of one cell, after Run All."""
    page = open_notebook("slider.ipynb")
    page.evaluate("async () => void await jupyterapp.commands.execute('notebook:run-all-cells')")
    return page


def equation_numbers(element):
    return set(re.findall(r"\([\d.]+\)", element.text_content()))


def assert_the_slider_moves_the_picture(page):
    film = page.locator(".plurality-explorer")
    expect(film.locator("img")).to_be_visible(timeout=PATIENCE_MS)
    before = film.locator("img").get_attribute("src")
    film.get_by_role("slider").press("ArrowRight")
    expect(film.locator("img")).not_to_have_attribute("src", before)
    press(film, "Play")
    expect(film.locator("output")).to_have_text("3")


def test_a_saved_notebook_works_again_without_its_kernel(page):
    expect(page.locator("[data-mime-type$='jupyter.stdout']")).to_have_count(1)
    expect(page.locator("[data-mime-type$='jupyter.stderr']")).to_have_count(0)
    page.evaluate("""async () => {
      const notebook = jupyterapp.shell.currentWidget;
      await notebook.context.save();
      await notebook.sessionContext.shutdown();
    }""")
    page.reload()
    assert_the_slider_moves_the_picture(page)
    simplex = page.locator("[data-figure=simplex]")
    simplex.locator("canvas").scroll_into_view_if_needed()
    expect(simplex).to_contain_text("region: 2d")
    formula = page.locator(".jp-OutputArea .jp-RenderedMySTMarkdown").last
    assert equation_numbers(formula) == {"(1.2)"}


def test_links_land_on_their_sections_and_equations_have_one_number(open_notebook):
    page = open_notebook("book/introduction.ipynb")

    def go_to(title):
        page.evaluate("id => jupyterapp.shell.currentWidget.setFragment(id)", title)

    go_to("#And-with-more-options?")
    page.get_by_role("link", name="A given crowd").click()
    expect(page.get_by_role("heading", name="How large a crowd?")).to_be_in_viewport(
        timeout=PATIENCE_MS
    )

    page.evaluate("""async () => void await jupyterapp.commands.execute(
      'markdownviewer:open', {path: 'book/results.md'})""")
    page.get_by_role("link", name="Result 3.1").click()
    # While a cell is being rendered, its source is on the page too, and must not match.
    title = "Result 3.1: the Gaussian rate (proved)"
    result = page.locator(".jp-Notebook").get_by_text(title, exact=True)
    expect(result).to_be_in_viewport(timeout=PATIENCE_MS)
    go_to("#Two-margins-decide-a-move")
    heading = page.get_by_role("heading", name="Two margins decide a move")
    section = page.locator(".jp-MarkdownCell", has=heading)
    expect(section).to_be_in_viewport(timeout=PATIENCE_MS)
    expect(section).to_contain_text("(3.1)", timeout=PATIENCE_MS)
    assert equation_numbers(section) == {"(3.1)"}


def test_sliders_and_live_figures_respond(page):
    assert_the_slider_moves_the_picture(page)
    for name, words in [
        ("simplex", "region: 2d"),
        ("intervention", "The best plan converts 11.8%"),
        ("election", "Party 1 leads: 100.0%"),
        ("race", "finished, median"),
        ("network", "3 opinions: median"),
    ]:
        figure = page.locator(f"[data-figure={name}]")
        figure.locator("canvas").scroll_into_view_if_needed()
        expect(figure).to_contain_text(words, timeout=PATIENCE_MS)
        expect(figure.locator("img")).to_be_hidden()

    expect(page.locator(".plurality-live-caption")).to_have_text("Change p.")

    # JupyterLab would otherwise take the arrow keys for moving between cells.
    simplex = page.locator("[data-figure=simplex]")
    simplex.locator(".plurality-handle").press("ArrowUp")
    expect(simplex).to_contain_text("Start: 50%, 19%, 31%")

    race = page.locator("[data-figure=race]")
    slider(race, "chance p").press("ArrowRight")
    expect(slider(race, "chance p")).to_have_attribute("aria-valuetext", "0.51")

    # It would also take digits and Enter, and the address is its own.
    start = page.locator("[data-figure=intervention]")
    for k, share in enumerate(["50", "30", "20"], start=1):
        box(start, f"opinion {k}").clear()
        box(start, f"opinion {k}").press_sequentially(f"{share}\n")
    expect(start).to_contain_text("The best plan converts 6.0%")
    network = page.locator("[data-figure=network]")
    network.get_by_role("combobox", name="shape").select_option("own")
    box(network, "One edge").clear()
    box(network, "One edge").press_sequentially("a b\nb d\nd a")
    press(network, "Use this list")
    expect(network).to_contain_text("3 voters, with 2 neighbours each")
    network.get_by_role("combobox", name="header row").select_option(label="line 1")
    expect(network).to_contain_text("Left out: the header.")
    assert not re.search(r"(simplex|intervention|network)\.", page.evaluate("location.search"))
