"""After EM from a word list: training again on the model's own analyses, as if they were a tagged corpus.

A list says nothing of how many new words to expect, or where, and EM cannot learn it. The words that a corpus has only
once do tell. Frequent words also get classes of their own.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from multigram.fst.acceptor import END
from multigram.io.lines import batches
from multigram.io.text.corpus import Sentence
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.segmentation.vocabulary.user_words import broadest_classes
from multigram.training.corpora.shards import SHARD
from multigram.training.corpora.tokens import Tokens, tokens_of
from multigram.training.supervised.adding_words import with_entries

SAMPLE = 5_000_000  # characters that are analysed, and held in memory
_FEWEST_WORDS = 50_000
_WORDS_FOR_EACH_LISTED = 2  # With less text than this, the list knows more than the text does.
# Nats added to every word of the analyses. After EM a word that the list lacks is read as its pieces too readily, and
# this lets more of them be one unknown word. It gains most where the list is poor.
_WORD_PENALTY = 0.7
# If the list has this share of the words that the text has once, it covers the text. The unknown words of the analyses
# are then mostly typos, so the text is analysed again with this many nats added to each.
_COVERING, _UNKNOWN_PENALTY = 0.85, 4.0


def recounted(segmenter: Segmenter, lines: list[str], train: Callable[[Tokens], Segmenter], engine: str) -> Segmenter:
    """What `train` makes of the analyses, with the model's other words; or the model, if the text is too short."""

    def analysed(unknown_penalty: float) -> Tokens:
        return tokens_of(_analyses(Decoder(_penalised(segmenter, unknown_penalty), engine), lines), segmenter.language)

    tokens = analysed(0.0)
    if len(tokens.words) < max(_FEWEST_WORDS, _WORDS_FOR_EACH_LISTED * len(segmenter.entry_tags)):
        return segmenter
    if _covers(set(segmenter.spellings), tokens):
        tokens = analysed(_UNKNOWN_PENALTY)
    return _with_other_words(train(tokens), segmenter, set(tokens.spellings))


def _penalised(segmenter: Segmenter, unknown_penalty: float) -> Segmenter:
    cascade = segmenter.cascade
    costs = cascade.lexicon.costs + np.float32(_WORD_PENALTY)
    costs[:, : cascade.oov.size] += unknown_penalty
    return replace(segmenter, cascade=replace(cascade, lexicon=replace(cascade.lexicon, costs=costs)))


def _covers(listed: set[str], tokens: Tokens) -> bool:
    once = (tokens.spellings[word] for word in np.flatnonzero(np.bincount(tokens.words) == 1).tolist())
    words = [word for word in once if not any(map(str.isdigit, word))]
    return sum(word in listed for word in words) >= _COVERING * len(words)


def _analyses(decoder: Decoder, lines: list[str]) -> Iterator[Sentence]:
    for batch in batches(lines, SHARD):
        for paths in decoder.analyse(batch):
            if paths and (words := paths[0].words):
                yield Sentence([" ".join(word.text.split()) for word in words], [word.tag for word in words])


def _with_other_words(trained: Segmenter, listed: Segmenter, seen: set[str]) -> Segmenter:
    """The words of the list that the analyses lack keep their tags, and the counts that EM left them."""
    others = [at for at in range(listed.guessed, len(listed.spellings)) if listed.spellings[at] not in seen]
    trained = replace(trained, tags=list(dict.fromkeys([*trained.tags, *listed.tags])))
    tags = np.array([trained.tags.index(tag) for tag in listed.tags])[listed.entry_tags[others]]
    labels = broadest_classes(trained, len(trained.tags))[tags]
    labels[labels == END] = np.bincount(trained.cascade.lexicon.labels).argmax()  # for tags that the analyses lack
    grown, entries = with_entries(trained, [listed.spellings[at] for at in others], labels, tags)
    emissions = grown.hmm.emissions.copy()
    emissions[entries] = listed.hmm.emissions[others]
    return grown.with_hmm(replace(grown.hmm, emissions=emissions))
