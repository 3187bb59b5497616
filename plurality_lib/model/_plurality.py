"""The opinion that a voter heard most, found without a branch that a processor could mispredict."""

from .._jit import helper


@helper(inline=True)
def keep_top_two(best: int, second: int, heard: int, opinion: int) -> tuple[int, int]:
    """Keep the two best scores. A score is the number heard, then the opinion."""
    score = (heard << 32) + opinion
    return max(best, score), max(second, min(best, score))


@helper(inline=True)
def plurality(best: int, second: int, own: int) -> int:
    """Return the loudest opinion, or `own` after a tie."""
    return own + ((best & 0xFFFFFFFF) - own) * (best >> 32 != second >> 32)
