"""Searching a segmenter, from one short string to a very long line."""
