"""A method: moments of the time, by sweeps with a bound on their error."""
