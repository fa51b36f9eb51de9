"""What a lexicon is good for beside a corpus, which depends on how far the two agree on what a word is."""

import logging
from collections import Counter

import numpy as np

from multigram.grammars.languages.language import Language
from multigram.io.lexicons.entries import Entry
from multigram.lm.classes import pairs_of
from multigram.training.corpora.tokens import Tokens

_LOG = logging.getLogger("multigram")
_FEWEST_RARE_WORDS = 100  # Fewer prove nothing about a lexicon.
# No dictionary has this share of the words that a corpus has once, names and numbers among them, unless it was made
# from that corpus.
_OWN_COVERAGE = 0.97


def lexicon_roles(lexicon: list[Entry], tokens: Tokens, language: Language) -> tuple[list[Entry], list[Entry]]:
    """The entries that the HMM gets, and those that serve as evidence. As a rule both are the whole lexicon.

    One that was made from the corpus would teach that every word is listed, which is false of any other text. It is no
    evidence, and the HMM gets only its other words.
    """
    rare, listed = _rare_words(tokens), {entry.word for entry in lexicon}
    if len(rare) < _FEWEST_RARE_WORDS or sum(word in listed for word in rare) < _OWN_COVERAGE * len(rare):
        return without_phrases(lexicon, tokens, language), lexicon
    _LOG.warning(
        "the lexicon seems to be made from the corpus, so it is no evidence of new words; only its other words are used"
    )
    seen = set(tokens.spellings)
    return [entry for entry in lexicon if entry.word not in seen], []


def without_phrases(lexicon: list[Entry], tokens: Tokens, language: Language) -> list[Entry]:
    """The lexicon without its *phrases*, the entries that are runs of the corpus's words, if those are mostly no words.

    The phrases that occur once in the corpus stand for those that do not occur. If it parts more of them than it keeps
    whole, the lexicon is of a coarser standard.
    """
    seen, listed = set(tokens.spellings), {entry.word for entry in lexicon}
    if not (unseen := listed - seen):
        return lexicon
    space = " " * language.spaced

    def is_phrase(word: str) -> bool:
        units, cuts = language.units(word), [0]
        for end in range(1, len(units) + 1):
            if any(space.join(units[cut:end]) in seen for cut in cuts if end - cut < len(units)):
                cuts.append(end)
        return cuts[-1] == len(units)

    parted = sum(count == 1 and pair in unseen for pair, count in _pairs(tokens, space).items())
    if parted < _FEWEST_RARE_WORDS or parted <= sum(is_phrase(word) for word in _rare_words(tokens) if word in listed):
        return lexicon
    kept = [entry for entry in lexicon if entry.word in seen or not is_phrase(entry.word)]
    _LOG.warning(
        "the corpus mostly parts the lexicon's compounds, so %d that are runs of its words are not taken as words",
        len(lexicon) - len(kept),
    )
    return kept


def _rare_words(tokens: Tokens) -> list[str]:
    """Those that the corpus has once."""
    counts = np.bincount(tokens.words, minlength=len(tokens.spellings))
    return [tokens.spellings[word] for word in np.flatnonzero(counts == 1)]


def _pairs(tokens: Tokens, space: str) -> Counter[str]:
    """How often each text is two words in a row."""
    spellings, texts = ["", *tokens.spellings], Counter[str]()
    for left, right, count in zip(*(column.tolist() for column in pairs_of(tokens.closed(tokens.words + 1)))):
        if left and right:
            texts[spellings[left] + space + spellings[right]] += count
    return texts
