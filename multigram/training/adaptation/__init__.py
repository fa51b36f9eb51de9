"""Adapting a trained model to raw or gold text, and discovering new words."""
