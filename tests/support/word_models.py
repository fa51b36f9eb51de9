"""Small word n-gram models, and their probabilities word by word."""

import math

import numpy as np

from multigram.lm.ngram.smoothing import estimate
from multigram.lm.ngram.streams import count_stream
from multigram.lm.ngram.words import SPECIAL, START, STOP, UNKNOWN, Numbering


def model_of(sentences, order=3):
    numbering = Numbering()
    stream = numbering.numbers(word for words in sentences for word in (SPECIAL[START], *words, SPECIAL[STOP]))
    return estimate(count_stream(stream, order), list(numbering), warn=False)


def probability(model, *words):
    """Of the last word after the others, and zero if the model lacks it."""
    if words[-1] not in model.words:
        return 0.0
    numbers = [model.words.index(word) if word in model.words else UNKNOWN for word in words]
    return math.exp(-model.score(np.array([START, UNKNOWN, *numbers]))[0][-1])
