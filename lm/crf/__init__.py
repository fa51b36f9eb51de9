"""Discriminative weights: their features, their learning as two CRFs, and their scores."""
