"""Training a converter from text."""
