"""Converters from n-gram models, class HMMs and word lists that exist already."""
