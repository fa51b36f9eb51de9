"""User dictionaries for conversion: one more branch of H ∘ M, with no retraining."""

import re
from dataclasses import replace

import numpy as np

from multigram.conversion.converter import Converter
from multigram.files.wordlist import Entry
from multigram.fst.errors import DataError
from multigram.grammars.homophones import phonetic_lexicon
from multigram.grammars.readings import Reading, pronouncer
from multigram.grammars.syllables import TONES, Syllables, split_tone

# An entry costs, out of context, no more than the commonest words of its length, and always a margin less than it did.
_COST, _PER_SYLLABLE, _MARGIN = 1.5, 1.0, 2.0
_SYLLABLE_END = re.compile(r"(?<=\d)|[\s'’-]+")


def with_user_words(converter: Converter, entries: list[Entry]) -> Converter:
    """The converter with the entries that have a reading, given or from the dictionary."""
    syllables = converter.reader.syllables
    found = [(entry.word, readings) for entry in entries if (readings := _readings(entry, syllables))]
    if not found:
        return converter
    words, numbers = [word for word, _ in found], {word: at for at, word in enumerate(converter.words)}
    stand_in = converter.labels[-1]  # That of the rarest character, which is in practice an unknown word.
    labels = np.array([converter.labels[numbers[word]] if word in numbers else stand_in for word in words], np.int32)
    rough = _COST + _PER_SYLLABLE * np.array([len(next(iter(readings))) for _, readings in found])
    costs = np.minimum(rough - converter.acceptor.priors[labels], -_MARGIN)[None].astype(np.float32)
    branch, entry_words = phonetic_lexicon((readings for _, readings in found), labels, costs)
    return replace(
        converter,
        words=[*converter.words, *words],
        labels=np.concatenate([converter.labels, labels]),
        costs=np.hstack([converter.costs, np.broadcast_to(costs, (len(converter.costs), len(words)))]),
        lexicon=converter.lexicon | branch,
        entry_words=np.concatenate([converter.entry_words, entry_words + len(converter.words)]),
        memm=converter.memm and converter.memm.extended(converter.memm.commonest[branch.labels]),
    )


def _readings(entry: Entry, syllables: Syllables) -> dict[Reading, float]:
    """The reading among the entry's tags, or else the dictionary's. A missing tone is neutral: any tone fits it."""
    speaker = pronouncer()
    given = [parts for reading in entry.readings if (parts := _parsed(reading, syllables, len(entry.word)))]
    if given:
        return {tuple(syllables.label(base, tone or TONES) for base, tone in parts): 0.0 for parts in given}
    for first in range(len(entry.tags)):
        parts = _parsed(" ".join(entry.tags[first:]), syllables, len(entry.word))
        if parts and (len(parts) == len(entry.word) or (len(parts) > 1 and not speaker.can_read(entry.word))):
            return {tuple(syllables.label(base, tone or TONES) for base, tone in parts): 0.0}
    if any(re.search(r"[a-z][1-5']|[^\0-\x7f]", tag) and split_tone(tag)[0].isascii() for tag in entry.tags):
        raise DataError(f"the reading of {entry.word!r} needs one syllable for each character, as in zhong1'guo2")
    if not speaker.can_read(entry.word):
        return {}
    names = dict(speaker.syllables.names())
    return {
        tuple(syllables.label(*split_tone(names[label])) for label in reading): cost
        for reading, cost in speaker.costs(entry.word, {}).items()
        if all(names[label][:-1] in syllables.numbers for label in reading)
    }


def _parsed(text: str, syllables: Syllables, size: int) -> list[tuple[str, int]]:
    parts = [split_tone(part) for part in _SYLLABLE_END.split(text) if part]
    if len(parts) == 1 and size > 1:
        return [(base, 0) for base in _cut(parts[0][0], syllables, size) or ()]
    parts = [(re.sub("(?<=[ln])ue", "ve", base), tone) for base, tone in parts]
    return parts if all(base in syllables.numbers for base, _ in parts) else []


def _cut(letters: str, syllables: Syllables, size: int) -> list[str] | None:
    """Run-together letters as `size` syllables, the longest first."""
    cuts: dict[int, list[str]] = {0: []}
    for _ in range(size):
        cuts = {
            end: [*done, letters[at:end]]
            for at, done in sorted(cuts.items())
            for end in range(at + 1, min(at + 6, len(letters)) + 1)
            if letters[at:end] in syllables.numbers
        }
    return cuts.get(len(letters))
