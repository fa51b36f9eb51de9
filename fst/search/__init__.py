"""The kernels of the lazy engine: expansion, pruning, Viterbi, forward-backward and N-best."""
