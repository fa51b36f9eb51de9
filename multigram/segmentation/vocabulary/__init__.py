"""Adding words and units to a trained segmenter, with no retraining."""
