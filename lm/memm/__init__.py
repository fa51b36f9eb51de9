"""The class-based maximum-entropy Markov model."""
