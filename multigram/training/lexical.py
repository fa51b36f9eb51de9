"""The model that EM starts from when there is only a lexicon (Law and Chan 1996, section 4.1)."""

from collections.abc import Mapping

import numpy as np

from multigram.files.wordlist import Entry
from multigram.fst.acceptor import END
from multigram.fst.arrays import sum_by
from multigram.grammars.language import Language
from multigram.grammars.vocabulary import Vocabulary
from multigram.lm.hierarchy import coarser_names, hierarchy_of
from multigram.lm.positional import Positional
from multigram.lm.transitions import Smoothing, Transitions
from multigram.segmentation.segmenter import Segmenter
from multigram.training.assembly import Classes, Sample, assemble, estimate_guesser

UNTAGGED = "X"
_NOVELTY = 0.003  # the share of running words that are taken to be missing from the lexicon; tuned on dev
_ADDED = 0.5
_SENTENCE = 20  # words, until EM knows better


def start_from_lexicon(
    language: Language,
    lexicon: list[Entry],
    order: int,
    parents: Mapping[str, str] | None,
    smoothing: Smoothing,
    positional: Positional,
) -> Segmenter:
    """A word's count is shared equally among its classes, plus 0.5, and every state predicts classes by frequency."""
    spellings = [entry.word for entry in lexicon]
    vocabulary = Vocabulary(language, spellings)
    pairs = [(at, tag) for at, entry in enumerate(lexicon) for tag in entry.tags or [UNTAGGED]]
    words = np.array([at for at, _ in pairs])
    tags, labels = np.unique(np.array([tag for _, tag in pairs], object), return_inverse=True)
    classes = Classes(["</s>", *tags], ["", *tags], hierarchy_of(coarser_names(list(tags), parents)))

    senses = np.bincount(words)[words]
    counts = np.array([entry.frequency or 0.0 for entry in lexicon])[words] / senses + _ADDED
    examples = Sample(words, labels + 1, 1 / senses)
    novel = examples._replace(weights=examples.weights * (_NOVELTY * counts.sum() / len(lexicon)))
    guesser = estimate_guesser(vocabulary, novel, examples, len(classes.names), language.longest)

    usage = sum_by(labels + 1, counts, len(classes.names))
    usage[END] = usage.sum() / _SENTENCE
    nowhere = np.full((len(usage), order), -1, np.int32)
    transitions = Transitions(nowhere, np.arange(len(usage), dtype=np.int32), positional.spread(usage))
    known = Sample(words, labels + 1, positional.spread(counts))
    return assemble(vocabulary, spellings, classes, guesser, known, transitions, smoothing, positional, complete=True)
