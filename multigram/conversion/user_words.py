"""User dictionaries for conversion: one more branch of H ∘ M, with no retraining."""

import logging
import re
import unicodedata
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from multigram.conversion.converter import Converter
from multigram.fst.arrays import Array, cost_of
from multigram.grammars.pinyin.homophones import phonetic_lexicon
from multigram.grammars.pinyin.reader import PinyinReader
from multigram.grammars.pinyin.readings import CLAUSE, Reading, pronouncer
from multigram.grammars.pinyin.syllables import TONES, Syllables, split_tone, standard_base
from multigram.io.lexicons.entries import Entry

_IMPOSSIBLE = 100.0  # A prior above this stands for a probability of zero.
_LATIN = re.compile("[a-z0-9]+")


class Preference(NamedTuple):
    """How likely a user's words are made, out of context. The more there are, the less each one gets."""

    share: float  # of running text, which the whole list makes up
    least_cost: float  # No entry costs less than this...
    syllable_cost: float  # ...and this for each syllable.
    corpus: float  # Counts are taken to be from a text of at least so many words.
    margin: float  # by which a word of the model gains if it is listed without a count

    def costs(self, entries: list[Entry], sizes: Array, priors: Array, known: Array) -> Array:
        """What to add to G's cost for each entry, which has so many syllables and a label with that prior.

        `known` flags the words that the model has. They never become less likely than they were.
        """
        # Without a corpus, counts only share out the list's probability, and so may the weights of hot words.
        counts = np.array([entry.frequency or (not self.corpus and entry.boost) or np.nan for entry in entries])
        counted = ~np.isnan(counts)
        by_count = counts / max(np.nansum(counts) / self.share, self.corpus, 1e-9)
        probabilities = np.where(counted, by_count, self.share / max((~counted).sum(), 1))
        costs = np.maximum(cost_of(probabilities), self.least_cost + self.syllable_cost * sizes) - priors
        return np.where(counted & ~known, costs, np.minimum(costs, -self.margin * ~counted)).astype(np.float32)


# A typist wants the word whenever its letters are typed. A recogniser offers many more words that sound nearly like it.
TYPED_WORDS = Preference(share=0.2, least_cost=1.5, syllable_cost=1.0, corpus=1e6, margin=2.0)
HOT_WORDS = Preference(share=0.05, least_cost=6.0, syllable_cost=0.0, corpus=0.0, margin=2.0)


class _UserWord(NamedTuple):
    entry: Entry
    readings: dict[Reading, float]  # with their costs
    literals: list[str]  # its Latin letters and digits, which are typed as they stand


def with_user_words(converter: Converter, entries: list[Entry], preference: Preference = TYPED_WORDS) -> Converter:
    """The converter without the words whose count is 0, and with the others that can be typed."""
    if removed := {entry.word for entry in entries if entry.removes}:
        converter = _without(converter, removed)
    found = [_user_word(entry, converter.reader.syllables) for entry in entries if not entry.removes]
    if unread := [entry.word for entry, readings, _ in found if not readings and CLAUSE.search(entry.word)]:
        logging.getLogger("multigram").warning(
            "%d of the user's words cannot be typed, such as %s; give each a reading in pinyin", len(unread), unread[0]
        )
    found = [word for word in found if word.readings]
    return _with(converter, found, preference) if found else converter


def user_labels(words: list[str], model_words: list[str], labels: Array, priors: Array) -> tuple[Array, Array]:
    """The label of G for each word, and whether it is the word's own. A new word borrows that of the rarest."""
    wanted = set(words)
    numbers = {word: at for at, word in enumerate(model_words) if word in wanted}
    rarest = int(np.where(priors[labels] < _IMPOSSIBLE, priors[labels], 0).argmax())
    return labels[[numbers.get(word, rarest) for word in words]], np.array([word in numbers for word in words])


def _without(converter: Converter, removed: set[str]) -> Converter:
    gone, never = np.array([word in removed for word in converter.words]), np.float32(np.inf)
    lexicon = replace(converter.lexicon, costs=np.where(gone[converter.entry_words], never, converter.lexicon.costs))
    return replace(converter, costs=np.where(gone, never, converter.costs), lexicon=lexicon)


def _with(converter: Converter, found: list[_UserWord], preference: Preference) -> Converter:
    words, priors = [word.entry.word for word in found], converter.acceptor.priors
    labels, known = user_labels(words, converter.words, converter.labels, priors)
    sizes = np.array([len(next(iter(word.readings))) for word in found])
    costs = preference.costs([word.entry for word in found], sizes, priors[labels], known)[None]
    branch, entry_words = phonetic_lexicon((word.readings for word in found), labels, costs)
    reader, literals = converter.reader, [literal for word in found for literal in word.literals]
    return replace(
        converter,
        reader=PinyinReader(reader.syllables, reader.speller, [*reader.literals, *literals]),
        words=[*converter.words, *words],
        labels=np.concatenate([converter.labels, labels]),
        costs=np.hstack([converter.costs, np.broadcast_to(costs, (len(converter.costs), len(words)))]),
        lexicon=converter.lexicon | branch,
        entry_words=np.concatenate([converter.entry_words, entry_words + len(converter.words)]),
        memm=converter.memm and converter.memm.extended(converter.memm.commonest[branch.labels]),
    )


def _user_word(entry: Entry, syllables: Syllables) -> _UserWord:
    """The entry with its own readings, or else with the dictionary's."""
    folded = unicodedata.normalize("NFKC", entry.word).lower()
    literals = _LATIN.findall(folded)
    given = (_labels(reading.split(), literals, syllables) for reading in entry.readings)
    readings = dict.fromkeys(filter(None, given), 0.0) if entry.readings else _usual_readings(folded, syllables)
    return _UserWord(entry, readings, literals)


def _labels(pieces: list[str], literals: list[str], syllables: Syllables) -> Reading | None:
    """A reading as labels, if the model has all its syllables. A missing tone is neutral: any tone fits it."""
    labels: list[int] = []
    for piece in pieces:
        base, tone = split_tone(piece)
        base = standard_base(base)
        if piece in literals or (base not in syllables.numbers and any(piece in literal for literal in literals)):
            labels += map(syllables.literal_label, piece)
        elif base in syllables.numbers:
            labels.append(syllables.label(base, tone or TONES))
        else:
            return None
    return tuple(labels)


def _usual_readings(word: str, syllables: Syllables) -> dict[Reading, float]:
    """How pypinyin reads the word's characters, with its letters and digits in their places. Signs are not typed."""
    parts = re.findall(f"{_LATIN.pattern}|{CLAUSE.pattern}", word)
    characters, speaker = "".join(CLAUSE.findall(word)), pronouncer()
    if not speaker.can_read(characters):
        return {}
    if characters == word and _has_installed_syllables(syllables):
        return speaker.costs(word, {})
    names, result = _syllable_names(), {}
    for reading, cost in speaker.costs(characters, {}).items():
        spoken = map(names.__getitem__, reading)
        pieces = [piece for part in parts for piece in ([part] if part.isascii() else [next(spoken) for _ in part])]
        if labels := _labels(pieces, _LATIN.findall(word), syllables):
            result[labels] = cost
    return result


@cache
def _syllable_names() -> dict[int, str]:
    return dict(pronouncer().syllables.names())


@lru_cache(1)
def _has_installed_syllables(syllables: Syllables) -> bool:
    """Whether a converter's labels are the pronouncer's, as they are unless it was built with another pypinyin."""
    return syllables.bases == pronouncer().syllables.bases
