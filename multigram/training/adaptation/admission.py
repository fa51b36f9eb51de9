"""Which strings of a raw corpus are words that a segmenter lacks.

In one sentence, a new word is hard to tell from its pieces. A corpus shows it many times: a word keeps varied company,
and its parts are seldom met apart. That evidence is weighed with the segmenter's own opinion, which holds the result to
the word standard that it was trained in. Likelihood alone would join every common phrase.
"""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.engine import EXACT
from multigram.parallel import Runner
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.segmentation.vocabulary.new_units import with_units
from multigram.segmentation.vocabulary.user_words import broadest_classes
from multigram.training.adaptation.candidates import Candidates, find_candidates
from multigram.training.adaptation.occurrences import PERSON, Occurrences, count_occurrences
from multigram.training.corpora.spool import Corpus

_BEAM = 9.5  # nats: wide, so that readings which the segmenter only just allows are seen. More only costs time.
_MOST_CANDIDATES = 300_000
_SPELT_TOGETHER = 500  # words
_FRAGMENT_SHARE = 0.8  # A string is a fragment if one longer new word holds this share of its occurrences.
# Peking University's standard cuts a full name in two, so its model takes a whole one for a place or an idiom. A word
# is a person's name if this share of its occurrences are read as one, in whatever parts.
_PERSONAL_SHARE = 0.3
# A string is a phrase, such as 本发明 "this invention", if the segmenter reads a function word at one end of it and
# seldom takes it whole. No frequency outweighs that: the commonest strings of a domain are often such phrases. The
# share that a string needs grows by so much for each nat of the function word's closedness, up to a limit.
_SHARE_FOR_EACH_NAT, _MOST_SHARE_NEEDED = 0.35, 0.7

# Any other string is admitted if the weighted sum of its evidence is above zero. The weights are those of a logistic
# regression on Chinese, Thai and Khmer text, in which a string counts by the errors that admitting it mends or makes.
# `python -m benchmarks.refit admission` fits them.
WEIGHTS = {
    "share": 1.34,
    "log share": 0.16,
    "bounded": 0.14,
    "attachment": -1.67,
    "need of the rarer part": 0.15,
    "need of the commonest part": 0.02,
    "common rival": -0.02,
    "long": -0.81,
    "bias": 0.95,
}


class NewWord(NamedTuple):
    """A word that a corpus has and a segmenter lacks."""

    text: str  # as most often written
    uses: float  # how often the corpus has it as a word
    classes: Counter[int]  # the segmenter's expected count of it in each class
    attachment: float  # see `Occurrences`


class Candidate(NamedTuple):
    """A string that may be a new word."""

    text: str
    keys: tuple[int, ...]  # its units, as they are looked up
    classes: Counter[int]


class Weighing(NamedTuple):
    """What a corpus says of some strings. Each array has an item for each."""

    candidates: list[Candidate]
    found: Occurrences
    evidence: dict[str, Array]  # by the names of `WEIGHTS`
    phrases: Array  # bool

    def word(self, at: int) -> NewWord:
        """The candidate of that number, as if it were admitted."""
        text, _, classes = self.candidates[at]
        return NewWord(
            text, float(max(classes.total(), self.found.bounded[at])), classes, float(self.found.attachment[at])
        )


def new_words(decoder: Decoder, corpus: Corpus, runner: Runner, fewest: int = 2) -> list[NewWord]:
    """The words that a corpus has in at least `fewest` places and the decoder lacks, the commonest first."""
    if (weighing := weigh_candidates(decoder, corpus, runner, fewest)) is None:
        return []
    candidates, found, evidence, phrases = weighing
    scores = sum(WEIGHTS[name] * values for name, values in evidence.items())
    admitted = np.flatnonzero((scores > 0) & ~phrases).tolist()
    fragments = _fragments({candidates[at].keys: found.total[at] for at in admitted})
    kept = [at for at in admitted if candidates[at].keys not in fragments]
    person = _person_class(decoder.segmenter)
    words = [
        weighing.word(at)._replace(classes=person) if found.personal[at] >= _PERSONAL_SHARE else weighing.word(at)
        for at in kept
    ]
    return sorted(words, key=lambda word: (-round(word.uses, 6), word.text))


def weigh_candidates(decoder: Decoder, corpus: Corpus, runner: Runner, fewest: int = 2) -> Weighing | None:
    """The evidence on each string that may be a new word, or None if there is none. It reads the corpus twice."""
    wide = Decoder(decoder.segmenter, decoder.engine_name, max(decoder.beam, _BEAM))
    seen = find_candidates(wide, corpus("looking for new words"), runner)
    spellings = [word for word, places in seen.places.most_common(_MOST_CANDIDATES) if places >= fewest]
    spellings = _unlisted(decoder, [word for word in spellings if "·" not in word])
    if not spellings:
        return None
    decoder = Decoder(with_units(decoder.segmenter, spellings), decoder.engine_name, decoder.beam)
    candidates = _candidates(decoder, spellings, seen)
    found = count_occurrences(decoder, [word.text for word in candidates], corpus("weighing new words"), runner)

    expected = np.array([word.classes.total() for word in candidates])
    evidence = _evidence(expected, np.array([len(word.keys) for word in candidates]), found)
    phrases = evidence["share"] < np.minimum(_SHARE_FOR_EACH_NAT * found.rivals[:, 0], _MOST_SHARE_NEEDED)
    return Weighing(candidates, found, evidence, phrases)


def _person_class(segmenter: Segmenter) -> Counter[int]:
    """The class of new people, if it has one."""
    labels = broadest_classes(segmenter, len(segmenter.tags)).tolist()
    return Counter(label for tag, label in zip(segmenter.tags, labels) if tag == PERSON)


def _unlisted(decoder: Decoder, words: list[str]) -> list[str]:
    """Without words of the lexicon, which may have been read as unknown where their own entries were pruned."""
    segmenter, listed = decoder.segmenter, set[str]()
    for first in range(0, len(words), _SPELT_TOGETHER):
        batch = words[first : first + _SPELT_TOGETHER]
        lattice = decoder.lattice(segmenter.read_words([[word] for word in batch]), EXACT)
        known = np.flatnonzero(lattice.edges["entry"] >= segmenter.cascade.oov.size)
        listed.update(batch[line] for line in (np.searchsorted(lattice.firsts, known, "right") - 1).tolist())
    return [word for word in words if word not in listed]


def _candidates(decoder: Decoder, spellings: list[str], seen: Candidates) -> list[Candidate]:
    """Spellings that fold alike are one candidate, under the first of them."""
    reader = decoder.segmenter.reader
    labels, bounds = reader.spell(spellings)
    keys = reader.alphabet.keys[labels].tolist()
    by_keys: dict[tuple[int, ...], Candidate] = {}
    by_spelling = {}
    for spelling, (first, last) in zip(spellings, pairwise(bounds.tolist())):
        if last - first > 1:
            spelt = tuple(keys[first:last])
            by_spelling[spelling] = by_keys.setdefault(spelt, Candidate(" ".join(spelling.split()), spelt, Counter()))
    for (spelling, label), count in seen.expected.items():
        if spelling in by_spelling:
            by_spelling[spelling].classes[label] += count
    return list(by_keys.values())


def _evidence(expected: Array, sizes: Array, found: Occurrences) -> dict[str, Array]:
    """A string's *share* is the part of its occurrences that the segmenter expects to be one word."""
    share = np.minimum(expected / found.total, 1)
    return {
        "share": share,
        "log share": np.log(share + 0.001),
        "bounded": np.log(found.bounded / found.total + 0.02),
        "attachment": found.attachment,
        "need of the rarer part": np.log(found.total / (found.rarer_part + 1)),
        "need of the commonest part": np.log(found.total / (found.commonest_part + 1)),
        "common rival": found.rivals[:, 1],
        "long": sizes > 3,
        "bias": np.ones(len(sizes)),
    }


def _fragments(totals: dict[tuple[int, ...], float]) -> set[tuple[int, ...]]:
    """Those of the words that are hardly met outside one of the others."""
    inside = defaultdict[tuple[int, ...], float](float)
    for word, total in totals.items():
        parts = {word[first:last] for first in range(len(word)) for last in range(first + 2, len(word) + 1)}
        for part in (parts & totals.keys()) - {word}:
            inside[part] = max(inside[part], total)
    return {part for part, total in inside.items() if total >= _FRAGMENT_SHARE * totals[part]}
