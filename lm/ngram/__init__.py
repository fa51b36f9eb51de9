"""Back-off word n-gram models: counts, smoothing, pruning, interpolation and ARPA."""
