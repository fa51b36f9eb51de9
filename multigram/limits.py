"""The limits and the lists of choices that the library enforces and the command line offers.

This module imports nothing, so every package may import it, and `--help` does not wait for numba. Where an option
has a default, it is the first of its list.
"""

# Text
MAX_LINE = 4_000_000  # characters
MAX_WORD = 256  # characters in a file, and units in a model

# Searching
ENGINES = ("lazy", "openfst")
MAX_NBEST = 1000
MAX_JOBS = 256

# Training a segmenter
MAX_HMM_ORDER = 4
MAX_CLASSES = 1024
MAX_OWN_CLASSES = 10_000
MAX_ITERATIONS = 1000
MAX_THESAURUS_LAYER = 3
ESTIMATORS = ("adaptive", "smoothed", "plain")
POSITIONAL_KINDS = ("nshmm", "vnshmm", "smoothed")
MAX_BINS = 16

# N-gram models
MAX_COUNT_ORDER = 8
MAX_ARPA_ORDER = 9  # of a model that is read
COUNTING_METHODS = ("multiple", "boost", "new", "pooled", "expected")
SMOOTHINGS = ("kneser-ney", "witten-bell")

# Pinyin
CONVERSION_METHODS = ("mixed", "ngram", "memm", "hmm")
MAX_TYPED_LINE = 10_000  # characters
TYPING_STYLES = ("toneless", "tones", "joined", "initials")
MEMM_CLASSES = ("tags", "soft", "clusters", "thesaurus")
MAX_MEMM_TEMPLATE = 2
