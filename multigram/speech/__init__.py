"""Serving a speech recogniser: its token files, decoding graphs for it, and decoding and correcting its output."""
