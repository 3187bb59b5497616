import math

import pytest

from plurality_lib._work_limit import check_work

VARIABLE = "PLURALITY_MAX_HOURS"


@pytest.mark.parametrize(
    ("seconds", "words"),
    [
        (5400, "about 90 minutes"),
        (9000, "about 2.5 hours"),
        (3 * 86_400, "about 3 days"),
        (3.156e27, r"about 1e\+20 years"),
        (math.inf, "longer than can be estimated"),
    ],
)
def test_a_refusal_says_how_long_and_how_to_go_on(seconds, words, monkeypatch):
    monkeypatch.delenv(VARIABLE, raising=False)
    message = f"^times would take {words}, and the limit is 1 hour. Ask for less. .*{VARIABLE}"
    with pytest.raises(ValueError, match=message):
        check_work(seconds, "times", "Ask for less.")


@pytest.mark.parametrize(("setting", "hours"), [("", 1), ("100", 100), (" 0.5 ", 0.5)])
def test_the_variable_replaces_the_default(setting, hours, monkeypatch):
    monkeypatch.setenv(VARIABLE, setting)
    check_work(3600 * hours, "runs", "")
    with pytest.raises(ValueError, match=f"the limit is {hours} hour"):
        check_work(3601 * hours, "runs", "")


@pytest.mark.parametrize("setting", ["0", "-1", "nan", "a day"])
def test_a_bad_limit_is_refused_by_name(setting, monkeypatch):
    monkeypatch.setenv(VARIABLE, setting)
    with pytest.raises(ValueError, match=f"{VARIABLE} must be a positive number"):
        check_work(1, "runs", "")
