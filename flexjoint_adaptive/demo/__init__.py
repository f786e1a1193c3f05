"""Runs to look at: the demos over real nodes, and the paper's experiment."""
