"""Optimisation. Knows nothing of water, files or Qt."""
