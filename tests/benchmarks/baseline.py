"""The yardstick: the paper's Monte Carlo as one would first write it in numba."""

import numba
import numpy as np


@numba.njit
def baseline_times(counts, p, runs, seed):
    np.random.seed(seed)  # noqa: NPY002
    n_agents, n_opinions = counts.sum(), len(counts)
    times, tally = np.zeros(runs), np.zeros(n_opinions, np.int64)
    for run in range(runs):
        sizes, votes = counts.copy(), np.repeat(np.arange(n_opinions), counts)
        while sizes.max() != n_agents:
            times[run] += 1
            listener = np.random.randint(n_agents)  # noqa: NPY002
            before = votes[listener]
            tally[:] = 0
            for speaker in range(n_agents):
                if speaker == listener:
                    continue
                if np.random.random() < (p if votes[speaker] == before else 1 - p):  # noqa: NPY002
                    tally[votes[speaker]] += 1
            after = tally.argmax()
            if np.count_nonzero(tally == tally[after]) == 1:
                votes[listener] = after
                sizes[before] -= 1
                sizes[after] += 1
    return times / n_agents
