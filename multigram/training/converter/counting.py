"""What a converter learns from a text, counted shard by shard so that the text is never held."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from multigram.errors import DataError
from multigram.grammars.pinyin.readings import Reading, pronouncer
from multigram.lm.ngram.counts import Counts, end_to_end
from multigram.lm.ngram.disk.spill import summed
from multigram.lm.ngram.streams import count_stream, stream_of
from multigram.lm.ngram.words import SPECIAL, STOP, Numbering
from multigram.ngrams.counting import DEFAULT_MEMORY
from multigram.ngrams.scratch import scratch_folder
from multigram.training.converter.clauses import Clauses

ORDER = 3


class Tally(NamedTuple):
    """The counts of a text's clauses."""

    words: list[str]  # the special ones first
    counts: Counts  # of n-grams
    tags: dict[str, str]  # one of the tags of each word that has any
    readings: Counter[tuple[str, Reading]]  # how often its neighbours give a word another reading than it has alone

    def counts_over(self, numbering: Numbering) -> Counts:
        """The counts with the words renumbered, and so no longer sorted. `numbering` takes in the words."""
        numbers = np.append(numbering.numbers(self.words), np.int32(-1))  # -1 pads
        return Counts(numbers[self.counts.grams], self.counts.values)

    def frequencies(self) -> dict[str, int]:
        """How often each word occurs."""
        unigrams = self.counts.where(self.counts.sizes == 1)
        pairs = zip(unigrams.grams[:, 0].tolist(), unigrams.values[:, 0].tolist())
        return {self.words[word]: int(count) for word, count in pairs if word >= len(SPECIAL)}


def tally_of(clauses: Clauses) -> Tally:
    """The counts of clauses that are in memory."""
    ends = np.flatnonzero(clauses.stream == STOP)
    counts = count_stream(stream_of(clauses.stream, np.append(0, ends + 1)[:-1], ends), ORDER)
    return Tally(clauses.words, counts, _tags(clauses), _readings_in_context(clauses))


def _tags(clauses: Clauses) -> dict[str, str]:
    tags = np.full(len(clauses.words), -1)
    tags[clauses.stream] = clauses.tags
    names = [*clauses.tag_names, ""]
    return {word: names[tag] for word, tag in zip(clauses.words, tags.tolist()) if names[tag]}


def _readings_in_context(clauses: Clauses) -> Counter[tuple[str, Reading]]:
    """A phrase of the dictionary may reach across the ends of words: in 银 行, the second is read hang."""
    speaker, (characters, bounds) = pronouncer(), clauses.characters()
    in_context, alone = speaker.read_all(characters), speaker.read_all(characters, bounds)
    places = np.unique(np.searchsorted(bounds, np.flatnonzero(in_context != alone), "right") - 1)
    spans = zip(clauses.stream[places].tolist(), bounds[places].tolist(), bounds[places + 1].tolist())
    return Counter((clauses.words[word], tuple(in_context[first:last].tolist())) for word, first, last in spans)


def summed_tallies(tallies: Iterable[Tally]) -> Tally:
    """The counts of several texts together."""
    numbering, tags, readings = Numbering(), dict[str, str](), Counter[tuple[str, Reading]]()

    def renumbered() -> Iterator[Counts]:
        for tally in tallies:
            tags.update(tally.tags)
            readings.update(tally.readings)
            yield tally.counts_over(numbering)

    with scratch_folder() as folder:
        pieces = list(summed(renumbered(), DEFAULT_MEMORY, folder))
    if len(numbering) == len(SPECIAL):
        raise DataError("the text has no Chinese characters to learn a converter from")
    return Tally(list(numbering), end_to_end(pieces), tags, readings)


def seen_readings(tallies: Iterable[Tally]) -> dict[str, Counter[Reading]]:
    """How often each word of some texts is read in each way."""
    speaker, seen = pronouncer(), defaultdict[str, Counter[Reading]](Counter)
    for tally in tallies:
        usual = tally.frequencies()
        for (word, reading), count in tally.readings.items():
            seen[word][reading] += count
            usual[word] -= count
        for word, count in usual.items():
            if count:
                seen[word][speaker.read(word)] += count
    return dict(seen)
