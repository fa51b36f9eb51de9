"""Counts, smoothing and pruning in bounded memory."""
