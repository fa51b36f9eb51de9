"""Word lists as one distribution over words, which stands in wherever a text has too little to say."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from multigram.grammars.pinyin.readings import Reading, pronouncer
from multigram.grammars.pinyin.syllables import TONES, split_tone, standard_base
from multigram.io.lexicons.entries import Entry
from multigram.io.packaged import JIEBA_WORDS, packaged_file, wordfreq_words
from multigram.limits import MAX_WORD

# The share of each list, chosen on dev. wordfreq's counts are of today's text, and the other lists fill its gaps.
_WORDFREQ_SHARE, _JIEBA_SHARE, _PHRASES_SHARE, _CHARACTERS_SHARE = 0.75, 0.22, 0.01, 0.02
_SHARES_BESIDE_TEXT = 0.5, 0.47  # of the first two, where a text of the user's own already tells which words are common
# Counts are raised to a power below one, because a list's rare words are commoner in the next text than in its own.
_WORDFREQ_POWER, _JIEBA_POWER, _LEXICON_POWER = 0.9, 0.85, 0.75
_UNCOUNTED = 3.0  # the count of a lexicon's entry that has none
_ENTRY_SHARE = 2e-6  # what a lexicon gets for each entry: the probability of a word that every reader knows
_MOST_LEXICON_SHARE = 0.3
_GIVEN_READING = 10  # A reading in a lexicon counts as so many observations, to outweigh pypinyin's guess.
_COMMON_CHARACTERS = 1000  # Beyond this rank, a character that no word holds is taken to be ever rarer.


class Dictionary(NamedTuple):
    """Words that can be read. Every common character is one."""

    probabilities: dict[str, float]  # They sum to one.
    tags: dict[str, str]
    readings: dict[str, Counter[Reading]]  # those that a lexicon gives


def common_characters() -> list[str]:
    """The characters of Unicode's basic block that have a reading, simplified ones first."""
    characters = [character for character in pronouncer().usual if "\u4e00" <= character <= "\u9fff"]
    return sorted(characters, key=lambda character: not character.encode("gb2312", "ignore"))


def dictionary_of(lexicon: Sequence[Entry], installed: bool, text_words: Sequence[str] = ()) -> Dictionary:
    """A user's lexicon, and perhaps the `installed` lists. A text's words tell which characters are in use."""
    lexicon = [entry for entry in lexicon if pronouncer().can_read(entry.word) and len(entry.word) <= MAX_WORD]
    probabilities, tags = dict[str, float](), dict[str, str]()
    if installed:
        counts, tags = _jieba_words()
        wordfreq_share, jieba_share = _SHARES_BESIDE_TEXT if text_words else (_WORDFREQ_SHARE, _JIEBA_SHARE)
        _add(probabilities, _wordfreq_words(), wordfreq_share, _WORDFREQ_POWER)
        _add(probabilities, counts, jieba_share, _JIEBA_POWER)
        _add(probabilities, dict.fromkeys(pronouncer().phrases, 1), _PHRASES_SHARE)
    share = min(_ENTRY_SHARE * len(lexicon), _MOST_LEXICON_SHARE) if installed else _MOST_LEXICON_SHARE
    _add(probabilities, {entry.word: entry.frequency or _UNCOUNTED for entry in lexicon}, share, _LEXICON_POWER)
    _add(probabilities, _character_weights([*probabilities, *text_words]), _CHARACTERS_SHARE)
    total = sum(probabilities.values())
    tags |= {entry.word: entry.tags[0] for entry in lexicon if entry.tags}
    readings = {entry.word: _given_readings(entry) for entry in lexicon if entry.readings}
    return Dictionary({word: probability / total for word, probability in probabilities.items()}, tags, readings)


def _add(probabilities: dict[str, float], counts: Mapping[str, float], share: float, power: float = 1.0) -> None:
    weights = np.fromiter(counts.values(), float, len(counts)) ** power
    for word, probability in zip(counts, (share * weights / weights.sum()).tolist()):
        probabilities[word] = probabilities.get(word, 0.0) + probability


def _wordfreq_words() -> dict[str, float]:
    can_read = pronouncer().can_read
    return {word: share for word, share in wordfreq_words().items() if can_read(word)}


def _jieba_words() -> tuple[dict[str, float], dict[str, str]]:
    """Counts and tags. Every line of the file is `word count tag`."""
    fields, can_read = packaged_file(*JIEBA_WORDS).read_text("utf-8").split(), pronouncer().can_read
    counts = {word: float(count) for word, count in zip(fields[::3], fields[1::3]) if can_read(word)}
    return counts, dict(zip(fields[::3], fields[2::3]))


def _character_weights(words: list[str]) -> dict[str, float]:
    """A lone character is the likelier the more words hold it."""
    holders = Counter("".join(words))
    ranked = enumerate(common_characters())
    return {character: holders[character] + 1 / (1 + rank / _COMMON_CHARACTERS) for rank, character in ranked}


def _given_readings(entry: Entry) -> Counter[Reading]:
    """A missing tone is neutral. A reading with a syllable that pypinyin lacks is passed over."""
    syllables, readings = pronouncer().syllables, Counter[Reading]()
    for reading in entry.readings:
        parts = [(standard_base(base), tone) for base, tone in map(split_tone, reading.split())]
        if len(parts) == len(entry.word) and all(base in syllables.numbers for base, _ in parts):
            readings[tuple(syllables.label(base, tone or TONES) for base, tone in parts)] = _GIVEN_READING
    return readings
