"""Building models from tagged text, from word lists and from raw text."""
