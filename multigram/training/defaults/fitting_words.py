"""Giving the default Chinese HMM the listed words that fit its word standard.

As evidence, a list only makes an unknown word likelier, and so does a run of two words that it lacks. An entry of the
lexicon has a frequency and a tag of its own. But the lists hold phrases too, which the standard cuts. So the model is
the judge: a listed word *fits* if a model with discriminative weights reads it whole where it stands alone.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array
from multigram.io.lines import batches
from multigram.lm.hmm.oov import spelling_costs
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.training.corpora.shards import SHARD
from multigram.training.defaults.chinese_lists import LONG, ChineseLists, Listing
from multigram.training.supervised.adding_words import class_tags, with_entries, with_one_trie


class Settings(NamedTuple):
    """Chosen on the dev halves."""

    least_uses: float = 1.0  # of a word in the lists' common scale
    least_lone_uses: float = 2.0  # of one that only the recent list has
    least_pair_uses: float = 3.0  # of one of two units that only the older lists have, as many are chance pairs
    # Nats in favour of reading a word of four units or more whole. Such a term must be an entry, or its pieces, which
    # are now entries, would win.
    long_bonus: float = 3.0
    # The same for a noun of two units that the recent list has so often. Alone, it is easily taken for a short clause.
    noun_bonus: float = 2.0
    common_uses: float = 20.0
    suffixed_uses: float = 8.0  # From this count, a noun such as 沐浴露 gets the bonus of a long word.
    other_bonus: float = -2.0  # For a verb, an adverb or the like. Many are phrases, such as 所述 and 灭掉.
    # A word's count is `scale * uses ** power`. The lists' counts are from other text, and so are flattened.
    scale: float = 0.06
    power: float = 0.75
    spelling_weight: float = 0.5  # of a word's spelling beside its listed tag, in choosing its classes
    rival_share: float = 0.5  # A word takes each class that is this likely beside its best. More slow the search.
    # Nats against an unknown word of three units or more. The lexicon now has many of those that the corpus foresees,
    # and the rest are mostly runs of shorter words.
    long_penalty: float = 1.3


SETTINGS = Settings()
_RARE = 3  # The corpus's words with a lower count show what a listed tag means for a new word.
_TAG_PRIOR = 0.02  # Added to each count of a listed tag in a class.
# Interjections, modal particles and imitations of sounds are written with the radical "mouth".
_SOUND = re.compile("[\u53e3-\u56d6]+")
_SOUND_TAGS = frozenset({"IJ", "SP", "ON"})
_MOST_REPEATS = 4


class _Senses(NamedTuple):
    """New entries. Each column has an item for each word in each of its classes."""

    words: list[str]
    labels: Array
    uses: Array  # of the word in its list
    shares: Array  # of those uses, that the class has


class Verdicts(NamedTuple):
    """What the judge makes of the lists."""

    words: list[str]  # those that fit, and that its lexicon lacks
    names: list[tuple[str, str]]  # full names, which the standard cuts into a surname and a given name


def judge_lists(judge: Segmenter, lists: ChineseLists, settings: Settings = SETTINGS) -> Verdicts:
    """Have a model with discriminative weights read each listed word by itself."""
    by_bonus = defaultdict[tuple[int, float], list[str]](list)
    for word in _candidates(lists, set(judge.spellings), settings):
        by_bonus[_bonus(word, lists.recent, settings)].append(word)
    verdicts, person = Verdicts([], []), judge.tags.index("nr")
    for (size, bonus), words in by_bonus.items():
        for word, entries, cut in _readings(_favouring(judge, size, bonus), words):
            if len(entries) == 1 and entries[0] < judge.cascade.oov.size:
                verdicts.words.append(word)
            elif len(entries) == 2 and lists.recent.tags.get(word) == "NR" and all(judge.entry_tags[entries] == person):
                verdicts.names.append((word[:cut], word[cut:]))
    return verdicts


def _candidates(lists: ChineseLists, known: set[str], settings: Settings) -> list[str]:
    recent, older = lists.recent.uses, lists.older.uses
    least, least_lone, least_pair = settings.least_uses, settings.least_lone_uses, settings.least_pair_uses
    words = [word for word, uses in recent.items() if uses >= (least if word in older else least_lone)]
    words += [word for word, uses in older.items() if uses >= (least if len(word) > 2 else least_pair)]
    return [word for word in dict.fromkeys(words) if len(word) > 1 and word not in known]


def _bonus(word: str, recent: Listing, settings: Settings) -> tuple[int, float]:
    """The size from which unknown words are favoured while this word is judged, and by how many nats."""
    tag = recent.tags.get(word) if word in recent.uses else None
    if len(word) >= LONG:
        return LONG, settings.long_bonus
    if len(word) == 2 and tag == "NN" and recent.uses[word] >= settings.common_uses:
        return 2, settings.noun_bonus
    if len(word) == 3 and tag in ("NN", "NR") and recent.uses[word] >= settings.suffixed_uses:
        ends_in_suffix = recent.uses.get(word[:2], 0) > recent.uses.get(word[1:], 0)
        return (3, settings.long_bonus) if ends_in_suffix else (2, 0.0)
    return 2, 0.0 if tag in (None, "NN", "NR", "JJ") else settings.other_bonus


def _favouring(segmenter: Segmenter, size: int, bonus: float) -> Segmenter:
    """The model in which unknown words of `size` units or more cost `bonus` nats less."""
    oov = segmenter.cascade.oov
    lengths = oov.lengths.copy()
    lengths[size - 1 : oov.longest] -= bonus
    return replace(segmenter, cascade=replace(segmenter.cascade, oov=replace(oov, lengths=lengths)))


def _readings(segmenter: Segmenter, words: list[str]) -> Iterator[tuple[str, list[int], int]]:
    """Each word with the entries of its best path, and the size of the first of those."""
    decoder = Decoder(segmenter)
    for batch in batches(words, SHARD):
        paths, steps = decoder.best(segmenter.read(batch))
        entries, sizes = steps["entry"].tolist(), (steps["end"] - steps["start"]).tolist()
        yield from ((batch[line], entries[first:last], sizes[first]) for line, first, last, _, _ in paths.tolist())


def with_listed_words(
    segmenter: Segmenter, verdicts: Verdicts, lists: ChineseLists, settings: Settings = SETTINGS
) -> Segmenter:
    """The segmenter with entries for the words that fit, for given names, and for the sounds of informal writing."""
    sounds = _sounds(segmenter, lists.recent)
    words = sorted(set(verdicts.words).difference(sounds.words))
    parts = [
        _senses(segmenter, [word for word in words if word in lists.recent.uses], lists.recent, settings),
        _senses(segmenter, [word for word in words if word not in lists.recent.uses], lists.older, settings),
        _given_names(segmenter, verdicts.names, lists.recent),
        sounds,
    ]
    spellings, *columns = zip(*parts)
    labels, uses, shares = map(np.concatenate, columns)
    spelt = [word for part in spellings for word in part]
    grown, entries = with_entries(segmenter, spelt, labels, class_tags(segmenter)[labels])
    emissions = grown.hmm.emissions.copy()
    emissions[entries] = grown.hmm.positional.spread(settings.scale * uses**settings.power * shares)
    return _favouring(with_one_trie(grown.with_hmm(replace(grown.hmm, emissions=emissions))), 3, -settings.long_penalty)


def _senses(segmenter: Segmenter, words: list[str], listed: Listing, settings: Settings) -> _Senses:
    """Each word takes the open classes that its listed tag and its spelling make likeliest."""
    cascade = segmenter.cascade
    opened = cascade.lexicon.labels[: cascade.oov.size]
    units, bounds = segmenter.reader.spell(words)
    costs = settings.spelling_weight * spelling_costs(cascade.oov, cascade.folds["row"][units], bounds[:-1], bounds[1:])
    tags, tag_of_word = np.unique([listed.tags.get(word, "") for word in words], return_inverse=True)
    costs -= np.log(_classes_of_tags(segmenter, tags.tolist(), opened, listed))[tag_of_word]
    odds = np.exp(costs.min(axis=1, keepdims=True) - costs)
    odds[odds < settings.rival_share] = 0
    rows, columns = np.nonzero(odds)
    spelt = [words[row] for row in rows.tolist()]
    uses = np.array([listed.uses[word] for word in spelt])
    return _Senses(spelt, opened[columns], uses, odds[rows, columns] / odds.sum(axis=1)[rows])


def _classes_of_tags(segmenter: Segmenter, tags: list[str], opened: Array, listed: Listing) -> Array:
    """[tags, open classes]: how many of the corpus's rare words have a listed tag and a class, after a prior."""
    counts = segmenter.hmm.positional.totals(segmenter.hmm.emissions)
    entries = zip(segmenter.spellings, segmenter.cascade.lexicon.labels.tolist(), counts.tolist())
    pairs = Counter(
        (listed.tags.get(word, ""), label)
        for word, label, count in entries
        if count < _RARE and len(word) > 1 and word in listed.uses
    )
    table = np.array([[pairs[tag, label] for label in opened.tolist()] for tag in tags])
    return table + _TAG_PRIOR + table.sum(axis=0) / table.sum()


def _given_names(segmenter: Segmenter, names: list[tuple[str, str]], listed: Listing) -> _Senses:
    """A given name is used as often as all the full names that have it."""
    known, uses = _known_senses(segmenter), defaultdict[str, float](float)
    for surname, given in names:
        if (given, "nr") not in known:
            uses[given] += listed.uses.get(surname + given, 1)
    labels = np.where([len(given) > 1 for given in uses], *map(segmenter.classes.index, ("nr+", "nr")))
    return _Senses(list(uses), labels, np.fromiter(uses.values(), float), np.ones(len(uses)))


def _known_senses(segmenter: Segmenter) -> set[tuple[str, str]]:
    """Each word of the lexicon with each of its tags."""
    return set(zip(segmenter.spellings, map(segmenter.tags.__getitem__, segmenter.entry_tags.tolist())))


def _sounds(segmenter: Segmenter, listed: Listing) -> _Senses:
    """A newspaper has few sounds, so its model can neither judge nor tag them.

    One unit is a modal particle or an interjection, as its context has it. Several imitate a sound or are an
    interjection, and a unit that is listed twice in a row may be repeated further.
    """
    sounds = {
        word: (listed.uses[word], listed.tags[word])
        for word in filter(_SOUND.fullmatch, listed.uses)
        if listed.tags[word] in _SOUND_TAGS
    }
    for word, (uses, tag) in list(sounds.items()):
        if word == word[0] * 2:
            for repeats in range(3, _MOST_REPEATS + 1):
                sounds.setdefault(word[0] * repeats, (uses / repeats, tag))

    def classes(word: str, tag: str) -> tuple[str, ...]:
        if tag == "ON" or (len(word) > 1 and len(set(word)) == 1):
            return ("o+" if len(word) > 1 else "o",)
        return ("y", "e") if len(word) == 1 else ("e+",)

    known = _known_senses(segmenter)
    senses = [
        (word, segmenter.classes.index(name), uses)
        for word, (uses, tag) in sounds.items()
        for name in classes(word, tag)
        if (word, name.rstrip("+")) not in known
    ]
    words, labels, counts = zip(*senses)
    return _Senses(list(words), np.array(labels), np.array(counts), np.ones(len(words)))
