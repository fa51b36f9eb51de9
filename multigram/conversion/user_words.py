"""User dictionaries for conversion: one more branch of H ∘ M, with no retraining."""

import logging
import re
import unicodedata
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multigram.conversion.converter import Converter
from multigram.grammars.pinyin.homophones import phonetic_lexicon
from multigram.grammars.pinyin.reader import PinyinReader
from multigram.grammars.pinyin.readings import CLAUSE, Reading, pronouncer
from multigram.grammars.pinyin.syllables import TONES, Syllables, split_tone
from multigram.io.lexicons.entries import Entry

# An entry costs, out of context, no more than the commonest words of its length, and always a margin less than it did.
_COST, _PER_SYLLABLE, _MARGIN = 1.5, 1.0, 2.0
_LATIN = re.compile("[a-z0-9]+")


class _UserWord(NamedTuple):
    word: str
    readings: dict[Reading, float]  # with their costs
    literals: list[str]  # its Latin letters and digits, which are typed as they stand


def with_user_words(converter: Converter, entries: list[Entry]) -> Converter:
    """The converter without the words whose count is 0, and with the others that can be typed."""
    if removed := {entry.word for entry in entries if entry.removes}:
        converter = _without(converter, removed)
    found = [_user_word(entry, converter.reader.syllables) for entry in entries if not entry.removes]
    if unread := [word for word, readings, _ in found if not readings and CLAUSE.search(word)]:
        logging.getLogger("multigram").warning(
            "%d of the user's words cannot be typed, such as %s; give each a reading in pinyin", len(unread), unread[0]
        )
    found = [word for word in found if word.readings]
    return _with(converter, found) if found else converter


def _without(converter: Converter, removed: set[str]) -> Converter:
    gone, never = np.array([word in removed for word in converter.words]), np.float32(np.inf)
    lexicon = replace(converter.lexicon, costs=np.where(gone[converter.entry_words], never, converter.lexicon.costs))
    return replace(converter, costs=np.where(gone, never, converter.costs), lexicon=lexicon)


def _with(converter: Converter, found: list[_UserWord]) -> Converter:
    words, numbers = [word.word for word in found], {word: at for at, word in enumerate(converter.words)}
    stand_in = converter.labels[converter.acceptor.priors[converter.labels].argmax()]  # the rarest word's
    labels = np.array([converter.labels[numbers[word]] if word in numbers else stand_in for word in words], np.int32)
    lookahead = _COST + _PER_SYLLABLE * np.array([len(next(iter(word.readings))) for word in found])
    costs = np.minimum(lookahead - converter.acceptor.priors[labels], -_MARGIN)[None].astype(np.float32)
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
    return _UserWord(entry.word, readings, literals)


def _labels(pieces: list[str], literals: list[str], syllables: Syllables) -> Reading | None:
    """A reading as labels, if the model has all its syllables. A missing tone is neutral: any tone fits it."""
    labels: list[int] = []
    for piece in pieces:
        base, tone = split_tone(piece)
        base = re.sub("(?<=^[ln])ue", "ve", base)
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
    names, result = dict(speaker.syllables.names()), {}
    for reading, cost in speaker.costs(characters, {}).items():
        spoken = map(names.__getitem__, reading)
        pieces = [piece for part in parts for piece in ([part] if part.isascii() else [next(spoken) for _ in part])]
        if labels := _labels(pieces, _LATIN.findall(word), syllables):
            result[labels] = cost
    return result
