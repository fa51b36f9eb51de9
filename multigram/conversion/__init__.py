"""Pinyin, and candidate characters, to text."""
