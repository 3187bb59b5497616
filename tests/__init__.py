"""A package of its own, or the `tests` that IPython 7 puts on the path would hide these."""
