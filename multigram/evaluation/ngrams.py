"""The measures of Abate, Besacier and Seng (2010) for word n-gram models."""

import math

import numpy as np

from multigram.errors import DataError
from multigram.evaluation import Figures, percent
from multigram.evaluation.perplexity import perplexity_of
from multigram.evaluation.segmentation import raw_line
from multigram.io.text.corpus import Sentence
from multigram.lm.ngram.counts import Counts
from multigram.lm.ngram.model import NgramModel
from multigram.lm.ngram.words import START, STOP, UNKNOWN, escaped
from multigram.ngrams.sentences import unwrapped
from multigram.segmentation.search.decoder import Decoder

_BINS = {"below_1": 0, "1_to_3": 1, "4_to_9": 4, "10_to_99": 10, "100_to_999": 100, "from_1000": 1000}


def evaluate_ngrams(model: NgramModel, decoder: Decoder, sentences: list[Sentence]) -> Figures:
    """`decoder` has the model as G. Perplexity per unit sums over segmentations, so it is fair between models."""
    sentences = [
        Sentence(words, []) for sentence in sentences for words in _without_sentence_marks(sentence.words) if words
    ]
    if not sentences:
        raise DataError("there are no sentences to evaluate on")
    numbers = {word: number for number, word in enumerate(model.words)}
    rows = ([START, *(numbers.get(escaped(word), UNKNOWN) for word in sentence.words), STOP] for sentence in sentences)
    stream = np.array([number for row in rows for number in row])
    costs, orders = model.score(stream)
    unknown = stream[stream != START] == UNKNOWN
    possible = np.concatenate([np.arange(2, len(sentence.words) + 3) for sentence in sentences]) >= model.order
    lines = (raw_line(sentence, decoder.segmenter.language) for sentence in sentences)
    return {
        **{f"{order}-grams": len(level.words) for order, level in enumerate(model.levels, 1)},
        "words": len(costs) - len(sentences),
        "unknown_rate": percent(unknown.sum(), len(costs) - len(sentences)),
        "hit_rate": percent(((orders == model.order) & ~unknown).sum(), possible.sum()),
        "word_perplexity": math.exp(costs.mean()),
        "known_word_perplexity": math.exp(costs[~unknown].mean()),
        "unit_perplexity": perplexity_of(decoder, lines)["perplexity"],
    }


def _without_sentence_marks(words: list[str]) -> list[list[str]]:
    """As `count --segmented` reads them."""
    line = " ".join(words)
    return [words] if (bare := unwrapped(line)) == line else [part.split() for part in bare.split("\n")]


def count_histogram(counts: Counts) -> Figures:
    """How many of the longest n-grams have a count in each range of Abate et al.'s Table 1."""
    means = counts.values[counts.sizes == counts.sizes.max(), 0]
    sizes = np.histogram(means, [*_BINS.values(), np.inf])[0].tolist()
    return {f"count_{name}": size for name, size in zip(_BINS, sizes)}
