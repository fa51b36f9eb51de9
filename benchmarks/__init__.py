"""Measurements. Each module is run by a make target and prints Markdown."""
