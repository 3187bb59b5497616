"""Facts about the model that need no solver."""

from ._checks import check_whole

__all__ = ["even_split"]


def even_split(n_agents: int, n_opinions: int) -> tuple[int, ...]:
    """Share voters among opinions as equally as possible, larger groups first.

    Parameters
    ----------
    n_agents
        The number of voters, N.
    n_opinions
        The number of opinions. If it exceeds N, the last opinions are empty.

    Examples
    --------
    >>> even_split(152, 3)
    (51, 51, 50)
    """
    n_agents = check_whole(n_agents, "n_agents")
    n_opinions = check_whole(n_opinions, "n_opinions")
    size, left_over = divmod(n_agents, n_opinions)
    return (size + 1,) * left_over + (size,) * (n_opinions - left_over)
