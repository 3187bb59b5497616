"""Make one small call of each kind, so that no reader waits for the compiler."""

import matplotlib.pyplot  # noqa: F401  (The first import lists the fonts.)

import plurality_lib as pl

pl.transition_rates((3, 2, 1), 0.4)
pl.mean_time((3, 3), 0.4)
pl.log_mean_time((70, 70, 70), 1 - 1e-9)
pl.extinction_law((3, 3, 3), 0.4)
pl.survival((20, 20, 20), 0.4, [1, 1e9])
pl.evolve((3, 3, 3), 0.4, [1])
pl.win_probabilities((3, 3, 3), 0.4)
pl.simulate((3, 3, 3), 0.4, 1)
pl.sample_paths((3, 3, 3), 0.4, [1], 1)
