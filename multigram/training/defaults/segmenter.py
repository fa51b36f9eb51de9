"""The recipe of the default Chinese segmenter.

It starts as `train --discriminative` does on People's Daily, which gives it a word standard and tags. That newspaper is
from 1998, so the rest of the recipe is for today's text: newer lists as evidence, their words in the lexicon, and
made-up titles as further training text.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from multigram.grammars.languages.zh import HAN_ONLY
from multigram.io.packaged import PEOPLES_DAILY, packaged_file
from multigram.io.text.corpus import Sentence, read_corpus
from multigram.progress import progress
from multigram.segmentation.segmenter import Segmenter
from multigram.segmentation.vocabulary.new_units import with_units
from multigram.training.corpora.tokens import Tokens, tokens_of
from multigram.training.crf.discriminative import FOLDS, Training
from multigram.training.crf.fitting import Blend
from multigram.training.defaults.chinese_lists import chinese_lists
from multigram.training.defaults.fitting_words import judge_lists, with_listed_words
from multigram.training.defaults.noun_runs import noun_runs
from multigram.training.options import Options
from multigram.training.supervised.tagged import train_supervised

# The lattice CRF learns how few words of its corpus are new. Other text has more, so here it counts for less than
# `train` gives it. `python -m benchmarks.refit blend` ends within a step of these values, at a blend that is as good.
BLEND = Blend(lattice_crf=0.45, character_crf=0.8, words=0.7, novelty=1.5)
_JUDGE = Blend(lattice_crf=0.3, character_crf=0.6, words=0.6, novelty=2.0)  # readier to take an unknown word whole
# With this, sure words change about one word in 2,000 of the dev halves. `python -m benchmarks.search_errors` shows it.
SURE_SHARE = 0.4
HELD_OUT = 200  # The corpus's last paragraphs are not learnt from, so that tests can measure the model on them.
_LATIN_WORD = re.compile("[^\u3400-\u9fff]*[Ａ-Ｚａ-ｚ][^\u3400-\u9fff]*")  # The corpus's letters are full-width.
_STEPS = FOLDS + 6


def peoples_daily() -> list[Sentence]:
    """The paragraphs of the tagged corpus, with those that are held out."""
    return list(read_corpus(packaged_file(*PEOPLES_DAILY), HAN_ONLY, None, tagged=True))


def build_segmenter() -> Segmenter:
    """Train the default model from installed data.

    Raises:
        DataError: A package with some of the data is missing.
    """
    with progress("default segmenter", _STEPS, "step") as advance:
        training, lexical = train_default(peoples_daily()[:-HELD_OUT], advance)
    weights = training.segmenter(BLEND).weights
    return replace(lexical, weights=weights and replace(weights, sure_share=SURE_SHARE))


def train_default(corpus: Iterable[Sentence], advance: Callable[[int], object] = int) -> tuple[Training, Segmenter]:
    """The weights, not yet blended, and the HMM with its listed words. `advance` is told of each step."""
    lists = chinese_lists()
    advance(1)
    tokens = _with_latin_tags(tokens_of(corpus, HAN_ONLY))
    hmm = with_units(train_hmm(tokens), lists.characters())
    advance(1)
    training = Training(hmm, train_hmm, tokens, lists.evidence(), True, advance)
    training.make_pass()
    advance(1)
    verdicts = judge_lists(training.segmenter(_JUDGE), lists)
    advance(1)
    training.make_pass(noun_runs(hmm, tokens, verdicts, lists))
    advance(1)
    hmm = with_listed_words(hmm, verdicts, lists)
    advance(1)
    return training, hmm


def train_hmm(tokens: Tokens) -> Segmenter:
    """The class HMM of a corpus, with `train`'s default options."""
    options = Options(tagged="-")
    return train_supervised(HAN_ONLY, tokens, [], options.order, options.own_classes, None, options.position)


def _with_latin_tags(tokens: Tokens) -> Tokens:
    """A word in Latin letters is `nx`, unless it is a measure. The corpus calls a few of them names or numbers."""
    latin = np.array([bool(_LATIN_WORD.fullmatch(word)) for word in tokens.spellings])[tokens.words]
    foreign, measure = map(tokens.tag_names.index, ("nx", "q"))
    return tokens._replace(tags=np.where(latin & (tokens.tags != measure), foreign, tokens.tags))
