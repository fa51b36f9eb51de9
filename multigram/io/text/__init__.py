"""Corpora and analyses: plain lines, JSON Lines, Kaldi's `text`, `word/TAG` and CoNLL-U."""
