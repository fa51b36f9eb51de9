"""Word n-gram models: counting, estimating and mixing."""
