"""A pasted list of edges: how it is read, what is said of it, and how the reader corrects that."""

import csv
import io
import re

import networkx as nx
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.book.live import NETWORK, PHONE, SMALL_PHONE, all_words, box, in_view, notice, press

pytestmark = pytest.mark.browser

OWN = "?network.shape=own"
SQUARE = "4 voters, with 2 neighbours each."
CONTACTS = "900 11 12\n920 12 13\n940 13 14\n960 14 11"


def parsed(run, text):
    body = "try { return edgesIn(readTable(text)); } catch (error) { return error.message; }"
    return run(body, text=text)


def paste(figure, text):
    box(figure, "One edge on each line").fill(text)
    press(figure, "Use this list")


def menu(figure, name):
    return figure.get_by_role("combobox", name=name)


def warning(figure):
    return figure.locator(".plurality-warning")


@pytest.fixture
def figure(open_figure):
    return open_figure(NETWORK, query=OWN, reduced_motion="reduce")


@pytest.mark.parametrize(
    ("text", "names", "left_out"),
    [
        ("1 01\n01   1.0", ["1", "01", "1.0"], ""),
        ("\ufeffa,b\r\n\r\n b , c \r\n,\r\n", "abc", ""),
        ("a;b;\rb;c;", "abc", ""),
        ("a b,\nb c,", "abc", ""),
        ("Ann Lee\tBo, Jr\nBo, Jr\tCy\nCy\tCy", ["Ann Lee", "Bo, Jr", "Cy"], "1 self-loop"),
        ('"Lee, A" "B ""x"""\n"B ""x""" c', ["Lee, A", 'B "x"', "c"], ""),
        ("Source,Target,Type,Weight\na,b,Undirected,1\nb,c,Undirected,2", "abc", "the header, all"),
        ("from,to,note\na,b,rivals; then allies\nb,c,", "abc", "all columns but 1 and 2"),
        ('from,to,note\na,b,"one\n\n# two, x"\nb,c,', "abc", "the header, all columns but"),
        (",from,to\n0,a,b\n1,b,c", "abc", "all columns but 2 and 3"),
        ("  source target\n0      a      b\n1      b      c", "abc", "all columns but 2 and 3"),
        ("% sym unweighted\n% 2 3 3\na\tb\n# more\nb\tc", "abc", "3 comments"),
        ("a b\nb c\nb a\nc c", "abc", "1 self-loop, 1 repeated edge"),
        ("[(0, 1),\n (1, 2)]", "012", ""),
        ("[[ 0 10]\n [10  2]]", ["0", "10", "2"], ""),
        ("array([[0, 1],\n       [1, 2]])", "012", ""),
        ("0 - 1\n1\u00a0->\u00a02", "012", ""),
        ("<b> Zoe\u0308\nZo\u00eb __proto__", ["<b>", "Zo\u00eb", "__proto__"], ""),
    ],
)
def test_a_list_is_read_as_people_paste_it(run, text, names, left_out):
    found = parsed(run, text)
    assert (found["names"], found["neighbours"]) == ([*names], [[1], [0, 2], [1]])
    assert left_out in found["remark"] if left_out else not found["remark"]
    assert not found["warning"]


@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_file_from_a_csv_writer_gives_back_its_graph(run, delimiter):
    graph = nx.relabel_nodes(nx.karate_club_graph(), lambda k: f'Lee, "No. {k}"; Jr')
    notes = ["", "met; twice", "a, b, c", "tab\there", "two\nlines", 'a 5" disk', "#1", "50%"]
    rows = [(*edge, notes[k % len(notes)]) for k, edge in enumerate(graph.edges)]
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter).writerows([("Source", "Target", "Note"), *rows])
    found = parsed(run, file.getvalue())
    read = nx.Graph(dict(enumerate(found["neighbours"])))
    assert nx.relabel_nodes(read, dict(enumerate(found["names"]))).adj.keys() == graph.adj.keys()
    assert {frozenset(found["names"][k] for k in edge) for edge in read.edges} == {
        *map(frozenset, graph.edges)
    }


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("a b {'weight': 4, 'k': 1}\nb c {}", "3 columns: check which two"),
        ("a b\nb c 2", "3 columns: check which two"),
        ("source target\na b 1\nb c 2", "3 columns: check which two"),
        ("a;b;0,5\nb;c;1,5", "both semicolons and commas: check the separator"),
        ("A,b\nb,a", "“A” and “a” differ only in case"),
    ],
)
def test_a_reading_that_is_in_doubt_says_so(run, text, doubt):
    found = parsed(run, text)
    assert found["neighbours"] == [[1], [0, 2], [1]]
    assert doubt in found["warning"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b\r\n\r\nc\r\n", "line 3, “c”, needs two names"),
        ("a,b\nb,,3", "line 2, “b,,3”, needs two names"),
        ("a\tb\n\tc\t3", "line 2, “\tc\t3”, needs two names"),
        ("a,b\nb,c\nc;a", "line 3, “c;a”, needs two names, with commas as the separator"),
        ('a,b,"x\ny"\nc', "line 3, “c”, needs two names"),
        ("a b\nAnn Lee Bo", "line 2, “Ann Lee Bo”, has more cells than the first row"),
        ("Ann Lee,Bo\nCy Young", "line 2, “Cy Young”, needs two names, with commas"),
        ('a b\n"c d', 'line 2, “"c d”, has a quotation mark'),
        ('a,"b\nb,c"\nc,a', 'line 1, “a,"b”, has a name that runs over two lines'),
        ("a b\n... ...\nb c", "line 2, “... ...”, stands for rows that were not printed"),
        ("%%MatrixMarket matrix coordinate real\n4 4 2\n1 2 1\n2 3 1", "a Matrix Market file"),
        ('*vertices 3\n1 "a"\n*arcs\n1 2\n2 3', "a Pajek file"),
        ("0 1 1 0\n1 0 0 1", "at least 3 names, and the list has 2"),
        ("a b, b c, c a", "the list has 2. Give each edge its own line"),
        ("", "the list has 0"),
        pytest.param("a b," * 300, "is too long", id="one long line"),
        pytest.param("\n".join(f"0 {k}" for k in range(1, 1001)), "line 1000,", id="many names"),
    ],
)
def test_a_bad_list_is_refused_with_its_line(run, text, message):
    assert message in parsed(run, text)


@pytest.mark.parametrize(
    ("text", "said", "choices"),
    [
        ("u,v\n1,2\n2,3\n3,4\n4,1", "“u” and “v” occur in one row only", {"header row": "line 1"}),
        (
            "Our office\n\nu,v\n1,2\n2,3\n3,4\n4,1",
            "If it is a title or a header, choose the header row",
            {"header row": "line 3"},
        ),
        (CONTACTS, "check which two", {"one end": "column 2", "other end": "column 3"}),
        (
            "A;1,B;2\nB;2,C;3\nC;3,D;4\nD;4,A;1",
            "check the separator",
            {"separator": "commas"},
        ),
    ],
    ids=["header", "title", "time first", "separator"],
)
def test_the_reader_is_warned_corrects_the_reading_and_shares_it(figure, text, said, choices):
    paste(figure, text)
    expect(warning(figure)).to_contain_text(said)
    assert SQUARE not in all_words(figure)
    for name, label in choices.items():
        menu(figure, name).select_option(label=label)
    figure.page.wait_for_function(
        "/(header=.|columns=2,3|separator=commas)$/.test(location.search)"
    )
    for _ in ("as chosen", "from the address"):
        expect(in_view(figure)).to_contain_text(SQUARE)
        expect(warning(figure)).to_be_empty()
        expect(notice(figure)).to_be_empty()
        marked = figure.locator("td mark").all_text_contents()
        assert nx.is_isomorphic(
            nx.Graph(zip(marked[::2], marked[1::2], strict=True)), nx.cycle_graph(4)
        )
        figure.page.reload()


def test_separate_pairs_are_described_as_such(figure):
    paste(figure, "a b\nc d")
    expect(figure).to_contain_text("4 voters, with 1 neighbour each. They form 2 separate pieces")


def test_the_choices_outlast_a_mended_list_but_not_another(figure):
    paste(figure, CONTACTS)
    menu(figure, "one end").select_option(label="column 2")
    expect(warning(figure)).to_have_text("Not changed: choose two different columns.")
    menu(figure, "other end").select_option(label="column 3")
    paste(figure, CONTACTS.replace("14 11", "14 15\n980 15 11"))
    expect(figure).to_contain_text("5 voters, with 2 neighbours each. Left out: all columns but 2")
    paste(figure, "a b\nb c\nc d\nd a")
    expect(figure).to_contain_text(SQUARE)
    expect(menu(figure, "one end")).to_have_value("column 1")


def test_a_refused_list_is_explained_in_view_on_a_small_phone(open_in_site):
    figure = open_in_site(NETWORK + OWN, **SMALL_PHONE)
    box(figure, "One edge").fill("a,b\nb,c\nalone")
    use = figure.get_by_role("button", name="Use this list")
    use.evaluate("button => button.scrollIntoView({block: 'end', behavior: 'instant'})")
    use.click()
    expect(warning(figure)).to_contain_text("line 3")
    expect(warning(figure)).to_be_in_viewport(ratio=1)


def test_a_pasted_list_stays_text_and_can_be_mended_on_a_dark_phone(open_in_site):
    figure = open_in_site(NETWORK + OWN, color_scheme="dark", **PHONE)
    hub = "<i>R&D</i>"
    star = "".join(f"{hub},{name}{',a long note' * 8}\r\n" for name in ("1", "01", "a=b"))
    paste(figure, f"{star}<i>alone</i>")
    expect(warning(figure)).to_contain_text("Not changed: line 4, “<i>alone</i>”, needs two names")
    expect(box(figure, "One edge")).to_have_value(re.compile("alone"))
    expect(figure.locator("td").first).to_have_text(hub)
    assert figure.page.evaluate("document.documentElement.scrollWidth") <= 390
    checked = Axe().run(figure.page, context=".plurality-live", options={"preload": False})
    assert checked.response["violations"] == []
    paste(figure, f"{star}x,y")
    expect(warning(figure)).not_to_contain_text("Not changed")
    figure.page.wait_for_function("location.search.endsWith('x,y')")
    figure.page.reload()
    words = all_words(in_view(figure))
    assert f"at most 3, for “{hub}”. They form 2 separate pieces" in words
    assert {"1", "01", "a=b"} < set(words.splitlines())


def test_a_list_too_long_for_the_address_says_so_and_stays_in_its_tab(figure):
    paste(figure, "\n".join(f"voter{k} voter{(k + 1) % 300}" for k in range(300)))
    figure.page.wait_for_function("location.search.endsWith('edges=too-long')")
    figure.page.reload()
    expect(in_view(figure)).to_contain_text(
        "300 voters, with 2 neighbours each. The list is too long"
    )
