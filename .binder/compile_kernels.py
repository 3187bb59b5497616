"""Make one small call of each kind, so that no reader waits for the compiler."""

import matplotlib.pyplot  # noqa: F401  (The first import lists the fonts.)

import plurality_lib as pl

pl.transition_rates((3, 2, 1), 0.4)
pl.log_transition_rates((3, 2, 1), 0.4)
for counts in [(3, 3), (3, 3, 3), (70, 70, 70)]:
    pl.log_mean_time(counts, 1 - 1e-9)
pl.mean_time((3, 3), 0.4, q=0.2)
pl.time_std((3, 3), 0.4)
pl.time_quantiles((3, 3, 3), 0.4, [0.5])
for opinions in (2, 3):
    chain = pl.rate_matrix(6, opinions, 0.4)
    pl.passage_times(chain, stop=chain.states.max(axis=1) == 6)
pl.log_mean_time((12, 12, 12, 12, 12), 0.4)
pl.extinction_law((3, 3, 3), 0.4)
for p in (0.4, 1 - 1e-9):
    pl.extinction_law((70, 70, 70), p)
pl.survival((70, 70, 70), 0.2, [1e9])
pl.survival((20, 20, 20), 0.4, [1, 1e9])
pl.evolve((3, 3, 3), 0.4, [1])
for counts in [(3, 3, 3), (12, 12, 12, 12)]:  # Large blocks have a kernel of their own.
    pl.win_probabilities(counts, 0.4)
# The samplers differ by method, and for many opinions and many voters.
for method in ("auto", "jumps", "counts", "agents"):
    for counts in [(3, 3, 3), (3, 3, 3, 3), (600, 600, 600)]:
        pl.simulate(counts, 0.5, 1, method=method)
        pl.sample_paths(counts, 0.5, [1], 1, method=method)
pl.simulate_network([[0, 1], [1, 0]], 0.5, 1, counts=(1, 1))
pl.simulate((3, 3), 0.5, 1, noise=0.1)
chain.sample_paths((2, 2, 2), [1], 1)
pl.estimate_mean_time((5, 4, 3, 2), 0.6, rng=1)
