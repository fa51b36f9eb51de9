"""Training discriminative weights."""
