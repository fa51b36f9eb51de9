"""The segmenter: its parts, its search, user words, new words, and its machines for composing."""
