"""Pinyin: syllables, tones, typing schemes, typos, and the readings of words."""
