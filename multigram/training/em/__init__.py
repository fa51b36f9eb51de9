"""Expectation-maximisation over raw text."""
