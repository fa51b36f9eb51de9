"""Decoding graphs for other decoders: the lexicon L, the grammar G, and TLG, which is the CTC topology ∘ L ∘ G."""
