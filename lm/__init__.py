"""Statistics: the class HMM, EM, clustering, positional and maximum-entropy models, n-gram counts and ARPA."""
