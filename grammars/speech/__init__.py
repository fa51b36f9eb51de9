"""Speech: the tokens of a recogniser, the CTC topology, and text as it is said."""
