"""The class HMM: its counts, transitions and OOV model, and their re-estimation by EM."""
