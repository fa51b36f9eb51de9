"""Corpora as training holds them."""
