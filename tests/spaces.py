from plurality_lib.exact._states import StateSpace
from plurality_lib.model import check_rules


def plain_space(n_agents, n_opinions, n_labelled=0, p=0.5, q=None):
    return StateSpace(n_agents, check_rules(n_opinions, p, q, None, 0), range(n_labelled))
