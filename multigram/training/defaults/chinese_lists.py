"""The word lists of the default Chinese segmenter, from the data of three packages.

cutword's lists were counted in 2024, so they have today's words, and they are cut finely. jieba's and wordfreq's are
older and coarser: they have long terms and idioms, and many phrases too. None follows our word standard.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from multigram.grammars.variants import han_variants
from multigram.io.packaged import CUTWORD_COMPOUNDS, CUTWORD_WORDS, JIEBA_WORDS, packaged_file, wordfreq_words
from multigram.lm.crf.lists import LONGEST
from multigram.training.crf.evidence import WordList

LONG = 4  # units. Most listed words of this size or more are two words by our standard.
_HAN = "\u3400-\u9fff"
_WORD = re.compile(f"[A-Za-z]*[{_HAN}][A-Za-z{_HAN}]*")  # Patterns read numbers and Latin words.
_CORPUS = 33e6  # words behind cutword's counts. The other lists' counts are scaled to as many.
_UNSEEN = 0.4  # the count of a word that cutword lists with none
# cutword's tags are those of the Penn Chinese Treebank. A compound has the tag of its first word, so one that has any
# other than these is a phrase, such as 很善良 or 这份爱.
_CONTENT_TAGS = frozenset({"NN", "NR", "JJ", "VV", "IJ", "ON"})
_NUMBER_TAGS = frozenset({"CD", "NT"})
# The counts from which a long word of the older lists is evidence, and one that cutword would read as two. Rarer ones
# would hide from the weights where their words meet.
_LONG_EVIDENCE, _PHRASE_EVIDENCE = 1.3, 13.0


class Listing(NamedTuple):
    """One list."""

    uses: dict[str, float]  # the count of each word, in `_CORPUS` words
    tags: dict[str, str]  # in the list's own tag set. It may lack some of the words, and have others.

    def only(self, words: Iterable[str]) -> "Listing":
        """Some of its words."""
        return Listing({word: self.uses[word] for word in words}, self.tags)

    def evidence(self) -> WordList:
        """The list as discriminative weights look at it."""
        tags = [self.tags.get(word, "") for word in self.uses] if self.tags else []
        return WordList(list(self.uses), np.fromiter(self.uses.values(), float), tags)


class ChineseLists(NamedTuple):
    """Two lists. A word that one has in both kinds of character is kept in Simplified ones."""

    recent: Listing  # cutword's
    older: Listing  # jieba's and wordfreq's as one, with jieba's tags

    def evidence(self) -> list[WordList]:
        """The lists for discriminative weights, which heed the tags of the first alone."""
        recent = self.recent.uses

        def least_uses(word: str) -> float:
            is_phrase = word not in recent and word[:2] in recent and word[-2:] in recent
            return _PHRASE_EVIDENCE if is_phrase else _LONG_EVIDENCE

        older = {word: uses for word, uses in self.older.uses.items() if len(word) < LONG or uses >= least_uses(word)}
        return [self.recent.evidence(), Listing(older, {}).evidence()]

    def characters(self) -> list[str]:
        """Each character of their words, once."""
        return sorted(set("".join([*self.recent.uses, *self.older.uses])))


def chinese_lists() -> ChineseLists:
    """Read the installed lists, and leave out what is plainly no word.

    Raises:
        DataError: A package or one of its files is missing.
    """
    words, compounds = _counted(*CUTWORD_WORDS), _counted(*CUTWORD_COMPOUNDS, longest=LONG - 1)
    recent = {
        word: uses
        for word, uses in compounds.uses.items()
        if uses and (len(word) < 3 or compounds.tags[word] in _CONTENT_TAGS)
    }
    recent |= {
        word: uses or _UNSEEN
        for word, uses in words.uses.items()
        if uses or (len(word) < LONG and words.tags[word] not in _NUMBER_TAGS)
    }
    older = _without_phrases(_older_words(), compounds.uses | words.uses)
    return ChineseLists(*map(_without_variants, (Listing(recent, compounds.tags | words.tags), older)))


def _counted(distribution: str, name: str, longest: int = LONGEST) -> Listing:
    """The Chinese words of a file that has a word, its count and its tag on each line."""
    fields = packaged_file(distribution, name).read_text("utf-8").split()
    kept = [at for at in range(0, len(fields), 3) if len(fields[at]) <= longest and _WORD.fullmatch(fields[at])]
    return Listing({fields[at]: float(fields[at + 1]) for at in kept}, {fields[at]: fields[at + 2] for at in kept})


def _older_words() -> Listing:
    """Each word has the mean of its shares of running text in jieba's list and in wordfreq's."""
    jieba, shares = _counted(*JIEBA_WORDS), wordfreq_words()
    scale = _CORPUS / 2 / sum(jieba.uses.values())
    uses = {word: count * scale for word, count in jieba.uses.items()}
    for word in filter(_WORD.fullmatch, shares):
        uses[word] = uses.get(word, 0) + shares[word] * _CORPUS / 2
    return Listing(uses, jieba.tags)


def _without_phrases(older: Listing, cutword: dict[str, float]) -> Listing:
    """A word of three units mostly ends in a suffix. One that cutword would read as 部 手机 is taken for a phrase."""
    return older.only(
        word
        for word in older.uses
        if len(word) != 3 or word in cutword or cutword.get(word[1:], 0) <= cutword.get(word[:2], 0)
    )


def _without_variants(listing: Listing) -> Listing:
    """Without the Traditional and capitalised forms of its other words, whose tags are not to be trusted."""
    variants = han_variants()
    folding, suspects = str.maketrans(variants), re.compile(f"[A-Z{''.join(filter(str.isalpha, variants))}]")
    doubles = {
        word for word in filter(suspects.search, listing.uses) if word.lower().translate(folding) in listing.uses
    }
    return listing.only(word for word in listing.uses if word not in doubles)
