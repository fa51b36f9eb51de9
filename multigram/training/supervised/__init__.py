"""Segmenters by counting: from tagged text, from a lexicon, or from an n-gram model."""
