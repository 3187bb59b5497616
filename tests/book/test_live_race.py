"""The race of the introduction, driven as a reader would drive it."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import plurality_lib as pl
from tests.book.live import (
    PATIENCE,
    RACE,
    all_words,
    button,
    press,
    read_number,
    read_pixels,
    slider,
    type_in,
)
from tests.book.pages import DESKTOP
from tests.significance import MAX_STANDARD_ERRORS

pytestmark = pytest.mark.browser

ROOM = r"(\d+) opinions: exact mean (.+); ([\d,]+) finished, median (.+) \(95%: (.+) to (.+)\)"


def rooms(race):
    return [[*map(read_number, room)] for room in re.findall(ROOM, all_words(race))]


def assert_median(median, counts, p, races):
    (longer,) = pl.survival(counts, p, [median])
    assert abs(longer - 0.5) < MAX_STANDARD_ERRORS * 0.5 / np.sqrt(races)


def test_the_race_warns_of_a_stalemate(open_figure):
    race = open_figure(RACE)
    type_in(race, "chance p", 0.2)
    exact = pl.mean_time((75, 75), 0.2)
    years = float(f"{exact / 4 / 31_557_600:.2g}")
    expect(race).to_contain_text(f"it lasts about {years:,.0f} years", **PATIENCE)


def test_each_press_runs_more_races_and_the_medians_name_the_winner(open_figure):
    race = open_figure(RACE, query="?race.N=30&race.p=0.75", reduced_motion="reduce")
    expect(race).to_contain_text("By the median, there is no clear winner")
    press(race, "Run faster")
    expect(button(race, "Play")).to_be_visible(**PATIENCE)
    two, three = rooms(race)
    for opinions, _, finished, median, low, high in (two, three):
        assert finished == 2000
        assert low < median < high
        assert_median(median, pl.even_split(30, int(opinions)), 0.75, 2000)
    words = all_words(race)
    margin = re.search(r"By the median, 3 opinions win: they agree about (.+) times sooner", words)
    assert float(margin[1]) == pytest.approx(two[3] / three[3], rel=0.05)
    assert "times the median" not in words
    assert "skipping" not in words
    press(race, "Run faster")
    expect(race).to_contain_text(re.compile(r"2,[1-9]\d\d finished"), **PATIENCE)


def test_the_exact_means_and_their_verdict_are_the_librarys(open_figure):
    race, kinds = open_figure(RACE, reduced_motion="reduce"), set()
    slider(race, "voters N").press("End")
    expect(slider(race, "voters N")).to_have_attribute("aria-valuetext", "1000")
    assert re.findall(r"(\d) opinions: exact mean", all_words(race)) == ["2"]
    for voters, p in [*((300, p) for p in (0.1, 0.35, 0.5, 0.63, 0.9)), (258, 0.35), (12, 0.8)]:
        type_in(race, "voters N", voters)
        type_in(race, "chance p", p)
        words = all_words(race)
        means = [pl.mean_time(pl.even_split(voters, c), p) for c in (2, 3)]
        shown = [*map(read_number, re.findall("exact mean (.+);", words))]
        assert shown == [pytest.approx(float(f"{mean:.3g}")) for mean in means]
        verdict, ratio = words.partition("\n")[0], max(means) / min(means)
        winner = f"By the mean, {2 + np.argmin(means)} opinions win: they"
        if sooner := re.fullmatch(f"{winner} agree (.+) times sooner.", verdict):
            assert read_number(sooner[1]) == pytest.approx(ratio, rel=0.005)
        elif less := re.fullmatch(f"{winner} take (.+)% less time.", verdict):
            assert float(less[1]) / 100 == pytest.approx(1 - 1 / ratio, abs=0.005)
        else:
            assert verdict == "By the mean, the two are within 0.1% of each other."
            assert ratio < 1.001
        kinds.add((bool(sooner), "2 opinions win" in verdict))
    assert len(kinds) == 3


def test_the_race_points_out_a_mean_that_rare_runs_carry(open_figure):
    race = open_figure(RACE, query="?race.p=0.8")
    press(race, "Run faster")
    expect(race).to_contain_text(re.compile(r"3 opinions: .*; [2-9]\d\d finished"), **PATIENCE)
    press(race, "Pause")
    _, mean, races, median, *_ = rooms(race)[1]
    assert_median(median, (50, 50, 50), 0.8, races)
    words = all_words(race)
    gap = re.search(r"a few long races make the mean (.+) times the median", words)[1]
    assert read_number(gap) == pytest.approx(mean / median, rel=0.06)
    assert "±" not in words


def test_a_mean_that_is_not_stored_is_only_shown_with_its_error(open_figure):
    voters, opinions, p = 102, 4, 0.85
    race = open_figure(RACE, query=f"?race.p={p}&race.N={voters}&race.opinions={opinions}")
    first = race.page.wait_for_function(
        rf"document.body.innerText.match(/{opinions} opinions: ([^;]*\d[^;]*);/)?.[1]",
        **PATIENCE,
    )
    mean, percent = re.fullmatch(r"estimated mean (.+) ± (\d+)%", first.json_value()).groups()
    expect(race).to_contain_text(f"By the mean, {opinions} opinions win: they agree about")
    exact = pl.mean_time(pl.even_split(voters, opinions), p)
    assert abs(read_number(mean) / exact - 1) < MAX_STANDARD_ERRORS * int(percent) / 100


def test_a_stopped_race_does_not_claim_to_work(open_figure):
    race = open_figure(RACE, query="?race.p=0.9&race.N=1000&race.opinions=10")
    press(race, "Run faster")
    assert {"estimating", "skipping"} < set(all_words(race).split())
    press(race, "Pause")
    words = all_words(race)
    assert not {"estimating", "skipping"} & set(words.split())
    assert "mean not estimated" in words
    assert len(re.findall(r"^race \d+: .+ so far$", words, re.MULTILINE)) == 2
    assert "t =" not in words


def test_only_the_voters_of_the_race_have_colours(open_figure):
    race = open_figure(RACE)
    press(race, "Run faster")
    expect(race).to_contain_text(re.compile(r"\d\d finished"), **PATIENCE)
    pixels = read_pixels(race.locator("canvas").screenshot())
    rooms, piles = np.split(np.ptp(pixels, axis=2), [len(pixels) - 164])
    assert rooms.max() > 100 > piles.max()
    assert "homophily" not in race.inner_text()


def test_a_new_setting_starts_a_race_that_has_run_out_but_not_one_that_was_paused(open_figure):
    race = open_figure(RACE, query="?race.N=12&race.p=0.5")
    press(race, "Run faster")
    expect(button(race, "Play")).to_be_visible(**PATIENCE)
    type_in(race, "chance p", 0.55)
    expect(race).to_contain_text(re.compile(r"; \d finished"), **PATIENCE)
    press(race, "Pause")
    type_in(race, "chance p", 0.6)
    assert all_words(race).count("race 1: 0.0 so far") == 2
    expect(button(race, "Play")).to_be_visible()


def test_a_laptops_first_screen_holds_the_race_its_verdict_and_its_controls(visit):
    page, _ = visit(RACE, **DESKTOP)
    race = page.locator("[data-figure=race]")
    verdict, statistics = (race.locator(f".plurality-{part}") for part in ("verdict", "readout"))
    expect(verdict).to_contain_text("By the mean, 3 opinions win", **PATIENCE)
    expect(race.locator("canvas")).to_be_in_viewport(ratio=0.8)
    for part in race.locator(".plurality-verdict, button, input").all():
        expect(part).to_be_in_viewport(ratio=1)
    expect(verdict).to_have_css("font-weight", "700")
    expect(statistics).to_have_css("font-weight", "400")
