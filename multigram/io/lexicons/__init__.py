"""Lexicons and user dictionaries."""
