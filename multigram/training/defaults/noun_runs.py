"""Made-up titles: listed words in random runs, from which the character CRF learns where today's words meet.

In a newspaper, a word mostly stands between function words and marks. In a title or a query it stands between other
nouns, some of one unit.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, offsets, table
from multigram.lm.crf.learning import WORD
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.training.corpora.tokens import Tokens
from multigram.training.crf.batches import Batch, FoldModel, label_tags_of
from multigram.training.defaults.chinese_lists import ChineseLists
from multigram.training.defaults.fitting_words import Verdicts


class Settings(NamedTuple):
    """Chosen on the dev halves."""

    items: int = 100_000  # in all runs: a tenth as many as the corpus has words
    run: int = 6  # items
    power: float = 0.5  # A word is drawn by this power of its count.
    minor_weight: float = 0.4  # scales the probability of a verb, and of a word of one unit
    # The share of long terms from the older lists. Without them the CRF learns that words are short, and cuts up new
    # medical and technical terms.
    terms: float = 0.25
    names: float = 0.08  # the share of full names


SETTINGS = Settings()
_TITLE_TAGS = frozenset({"NN", "NR", "JJ", "VA", "VV"})  # the Penn Chinese Treebank's nouns, adjectives and verbs
_LATIN = re.compile("[A-Za-z]")  # Words with such letters would run together.
_RUNS_IN_BATCH = 64


def noun_runs(
    hmm: Segmenter, tokens: Tokens, verdicts: Verdicts, lists: ChineseLists, settings: Settings = SETTINGS
) -> list[Batch]:
    """Batches without tags, of listed words and of those that `hmm` has from `tokens`. Every call gives the same."""
    items, probabilities = _pool(sorted({*hmm.spellings, *verdicts.words}), verdicts.names, lists, settings)
    draws = np.random.default_rng(0).choice(len(items), (settings.items // settings.run, settings.run), p=probabilities)
    fold_model = FoldModel(Decoder(hmm), label_tags_of(hmm, None), tokens)  # The HMM has seen none of this text.
    return list(_batches(fold_model, [[word for at in run for word in items[at]] for run in draws.tolist()]))


def _pool(
    words: list[str], names: list[tuple[str, str]], lists: ChineseLists, settings: Settings
) -> tuple[list[tuple[str, ...]], Array]:
    """The items that are drawn, each a word or a full name, and the probability of each."""
    recent, older = lists
    words = [word for word in words if not _LATIN.search(word)]
    usual = [word for word in words if word in recent.uses and recent.tags[word] in _TITLE_TAGS]
    weights = np.array([recent.uses[word] for word in usual]) ** settings.power
    weights[np.array([len(word) == 1 or recent.tags[word] == "VV" for word in usual])] *= settings.minor_weight
    terms = [word for word in words if word in older.uses and word not in recent.uses and len(word) > 2]
    names = [name for name in names if not _LATIN.search("".join(name))]
    kinds = [
        (1 - settings.terms - settings.names, weights),
        (settings.terms, np.ones(len(terms))),
        (settings.names, np.array([recent.uses.get("".join(name), 1) for name in names]) ** settings.power),
    ]
    return [*zip(usual + terms), *names], np.concatenate([share * odds / odds.sum() for share, odds in kinds])


def _batches(fold_model: FoldModel, runs: list[list[str]]) -> Iterator[Batch]:
    """Each character of a listed word is a unit."""
    for first in range(0, len(runs), _RUNS_IN_BATCH):
        some = runs[first : first + _RUNS_IN_BATCH]
        text = fold_model.decoder.segmenter.reader.read(list(map("".join, some)))
        cuts = [start + offsets(list(map(len, run))) for start, run in zip(text.bounds, some)]
        starts, ends = np.concatenate([cut[:-1] for cut in cuts]), np.concatenate([cut[1:] for cut in cuts])
        yield Batch(fold_model, text, text, table(WORD, start=starts, end=ends))
