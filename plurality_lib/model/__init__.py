"""What is asked: the voters, whom they hear, and what they make of it. No method lives here."""

from ._counts import apportion, check_voters, even_split
from ._hearing import Hearing, check_hearing, hit_and_miss
from ._plurality import keep_top_two, plurality

__all__ = ["apportion", "even_split"]
