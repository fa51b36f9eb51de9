"""The model file: its container, and the stored forms of machines and tables."""
