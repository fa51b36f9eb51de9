"""Mending the characters of a transcript that sound right and are written wrong."""
