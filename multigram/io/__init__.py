"""Reading and writing files. This package knows no model."""
