"""Millions of n-grams at a time: hashing, sorting, parsing and printing them."""
