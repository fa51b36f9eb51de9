"""Arc tables, both engines, N-best and drawing. This package knows no language and no model."""
